/** Workers beside a single process, on a real broker: the changelog's cost, scaling, and failover. */
import { join } from 'node:path';
import kafkajs from 'kafkajs';
import { encodeFrame, findTopic, KafkaSource } from '../src/ingest/index.ts';
import { createClient } from '../src/ingest/kafka/client.ts';
import { Random } from '../src/ingest/simulator/random.ts';
import { Fleet, type Member, SHORT_SESSIONS } from '../test/support/fleet.ts';
import { sighting } from '../test/support/kafka-frames.ts';
import { KafkaNode } from '../test/support/kafka-node.ts';
import { interleave, large, report, scale, spread, target, timeMs } from './measure.ts';

const PARTITIONS = 6;
const FRAME_SIZE = 100;
/** Over all worlds, however many there are. */
const ENTITIES = 100_000;
const SWEEPS = Math.ceil(2 * scale);
const FRAMES_PER_REQUEST = 100;
const SESSION_MS = 2000;
const ROUNDS = large ? 1 : 3;
/** Until each of the four sources has seen every entity. */
const WARM_UP_SWEEPS = 4;

const broker = await KafkaNode.start({ settings: SHORT_SESSIONS });
const connection = { brokers: [broker.address()] };
const { kafka, destroy } = createClient(connection, { retries: 10 });
const producer = kafka.producer({
  transactionalId: 'orrery-bench',
  createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
});
const fleets: Fleet[] = [];

const random = new Random(1);
const sweeps = new Map<string, kafkajs.Message[]>();

/** One of four sources sees every entity once. Contenders with the same worlds get the same frames. */
function framesOf(worlds: readonly string[], sweep: number): kafkajs.Message[] {
  const seen = { source: `cam-${sweep % 4}`, timeUs: Date.UTC(2025, 0, 1) * 1000 + sweep * 25_000 };
  const frameAt = (frame: number) => {
    const key = worlds[frame % worlds.length];
    const observations = Array.from({ length: FRAME_SIZE }, (_, index) => {
      const position = {
        geodetic: false,
        x: random.between(0, 100),
        y: random.between(0, 100),
        z: null,
      };
      return sighting(`e${frame * FRAME_SIZE + index}`, { ...seen, confidence: 0.9, position });
    });
    return { key, value: Buffer.from(encodeFrame(observations, key)) };
  };
  const name = `${worlds.length} ${sweep}`;
  const frames =
    sweeps.get(name) ?? Array.from({ length: ENTITIES / FRAME_SIZE }, (_, at) => frameAt(at));
  sweeps.set(name, frames);
  return [...frames];
}

/** Some processes, their topic, and what they have been fed. */
class Contender {
  readonly cpuUs: number[] = [];
  readonly #worlds: string[];
  #sweeps = 0;

  /** With no workers, a daemon reads the topic. */
  static async start(workers: number, worlds: number): Promise<Contender> {
    const fleet = new Fleet(broker.address(), ['--session-timeout', `${SESSION_MS}ms`]);
    fleets.push(fleet);
    await findTopic(connection, fleet.topic, { partitions: PARTITIONS });
    for (let index = 0; index < workers; index++) fleet.worker(`worker-${index}`);
    if (workers > 0) await fleet.settled(fleet.members, PARTITIONS);
    else {
      const listen = ['--http', '0', '--socket', join(fleet.folder, 'daemon.sock')];
      await fleet.start('daemon', ['daemon', '--topic', fleet.topic, ...listen]).url();
    }
    return new Contender(fleet, worlds);
  }

  private constructor(
    readonly fleet: Fleet,
    worlds: number,
  ) {
    this.#worlds = Array.from({ length: worlds }, (_, index) => `world-${index}`);
  }

  get fed(): number {
    return this.#sweeps * ENTITIES;
  }

  /** Observations a second. The input is one transaction, so producing it is outside the time. */
  async round(sweepCount: number): Promise<number> {
    const observations = sweepCount * ENTITIES;
    const transaction = await producer.transaction();
    for (let sweep = 0; sweep < sweepCount; sweep++) {
      const frames = framesOf(this.#worlds, this.#sweeps++);
      while (frames.length > 0) {
        const messages = frames.splice(0, FRAMES_PER_REQUEST);
        await transaction.send({ topic: this.fleet.topic, messages });
      }
    }
    const cpuBeforeS = await this.#total('cpu_seconds_total');
    await transaction.commit();
    const elapsedMs = await timeMs(() => this.caughtUp(this.fleet.members[0]));
    this.cpuUs.push((1e6 * ((await this.#total('cpu_seconds_total')) - cpuBeforeS)) / observations);
    if ((await this.#total('observations_total')) !== this.fed) throw new Error(this.fleet.logs);
    return (1000 * observations) / elapsedMs;
  }

  /** Until the last frames are durable: those of the last 50 worlds, which cover every partition. */
  async caughtUp(member: Member): Promise<void> {
    const min_seq = this.fed / this.#worlds.length;
    // A fleet waits for `min_seq`. A daemon ignores it, and is asked until it is there.
    for (const world of this.#worlds.slice(-50)) {
      const read = () => member.query(world, 'RETURN 1', { min_seq });
      // A busy server can close an idle connection just as it is used again.
      await member.until(() =>
        read().then(
          ({ seq }) => seq >= min_seq,
          () => false,
        ),
      );
    }
  }

  /** From the death of a worker until each of its worlds has taken a write. */
  async failoverMs(): Promise<number> {
    const [survivor, ...others] = this.fleet.members.filter(({ isRunning }) => isRunning);
    const held = await Promise.all(others.map((worker) => worker.partitions()));
    const lost = held.map((partitions) => partitions.flatMap(({ worlds }) => worlds));
    const victim = lost.findIndex((worlds) => worlds.length > 0);
    const write = (world: string) =>
      survivor.until(async () => (await survivor.query(world, 'MERGE (:Mark)')).status === 200);
    await others[victim].stop('SIGKILL');
    return timeMs(() => Promise.all(lost[victim].map(write)));
  }

  async #total(metric: string): Promise<number> {
    const figures = await Promise.all(this.fleet.members.map((member) => member.metric(metric)));
    return figures.reduce((sum, figure) => sum + figure);
  }
}

async function changelogBytes({ changelog }: Fleet): Promise<number> {
  const options = { ...connection, topics: [changelog], untilEnd: true };
  let bytes = 0;
  for await (const { records } of new KafkaSource(options, { position: () => undefined })) {
    for (const { value } of records) bytes += value.length;
  }
  return bytes;
}

try {
  await producer.connect();
  const [single, one, three, many] = await Promise.all([
    Contender.start(0, 10),
    Contender.start(1, 10),
    Contender.start(3, 10),
    Contender.start(1, 1000),
  ]);
  const contenders = Object.entries({
    'a single process, 10 worlds': single,
    'one worker, 10 worlds': one,
    'three workers, 10 worlds': three,
    'one worker, 1,000 worlds': many,
  });
  for (const [, each] of contenders) await each.round(WARM_UP_SWEEPS);
  const turns = contenders.map(([name, each]) => [name, () => each.round(SWEEPS)] as const);
  const rates = await interleave(Object.fromEntries(turns), { rounds: ROUNDS, warmUps: 0 });
  const title = `${SWEEPS * ENTITIES} observations from Kafka until durable, frames of ${FRAME_SIZE}`;
  report(title, 'observations/s', rates);
  const [alone, worker] = Object.values(rates);
  target('A worker over a single process', worker.median / alone.median, { atLeast: 0.6 });

  const cpu = ({ cpuUs }: Contender) => spread(cpuUs.slice(-ROUNDS));
  const costs = Object.fromEntries(contenders.map(([name, each]) => [name, cpu(each)]));
  report("CPU of Orrery's processes, all threads", 'µs/observation', costs);
  target('Three workers over one', cpu(three).median / cpu(one).median, { atMost: 1.25 });
  target('1,000 worlds over 10', cpu(many).median / cpu(one).median, { atMost: 1.25 });
  await Promise.all([single.fleet.close(), many.fleet.close()]);

  const bytes = (await changelogBytes(one.fleet)) / one.fed;
  report('The changelog', 'bytes/observation', { uncompressed: bytes });
  const replica = one.fleet.replica('replica');
  await replica.url();
  const restoreMs = await timeMs(() => one.caughtUp(replica));
  report('Restoring', 'observations/s', { 'from the changelog': (1000 * one.fed) / restoreMs });
  await one.fleet.close();

  const coldMs = await three.failoverMs();
  // One worker's wish for standbys holds for the group.
  three.fleet.worker('newcomer', '--standbys', '1');
  const workers = three.fleet.members.filter(({ isRunning }) => isRunning);
  await three.fleet.settled(workers, PARTITIONS);
  await workers[0].until(async () => {
    const warm = await Promise.all(workers.map((each) => each.partitions('follower')));
    return warm.flat().length === PARTITIONS;
  });
  report(`Failover after kill -9, with a session timeout of ${SESSION_MS} ms (one run)`, 'ms', {
    'from the changelog': coldMs,
    'to a standby that has caught up': await three.failoverMs(),
  });
} finally {
  destroy();
  await Promise.all(fleets.map((fleet) => fleet.close()));
  await broker.stop();
}
