/**
 * The real daemon through `orrery/client`, beside Redis Streams through `ioredis`, both on Unix
 * sockets. Then a point query's latency under ingest, and the CPU that an idle daemon takes.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { lastValueFrom, take } from 'rxjs';
import { type Client, connect } from '../src/client/index.ts';
import { createClient } from '../src/ingest/kafka/client.ts';
import { Random } from '../src/ingest/simulator/random.ts';
import { startBroker } from '../test/support/kafka-broker.ts';
import { RedisProcess } from '../test/support/redis.ts';
import { type Daemon, withDaemon } from './daemon/daemon-process.ts';
import {
  interleave,
  large,
  onSchedule,
  percentile,
  report,
  scale,
  target,
  timeMs,
} from './measure.ts';

const ROUNDS = { rounds: 3, warmUps: 1 };
/** What a reader catches up on. */
const EVENTS = Math.ceil(20 * scale) * 1000;
/** What a turn publishes. Two contests of four turns must add up to `EVENTS`. */
const TURN_EVENTS = large ? Math.ceil(EVENTS / 5000) * 1000 : EVENTS;
const ROUND_TRIPS = 400;
const INGEST_S = large ? 8 : 5;
const IN_FLIGHT = 1000;
const BATCH = 100;
const PAGE = 1000;
const DATA = { frame_no: 1234, camera: 'cam-north-2', x: 12.345, y: 67.891, label: 'forklift' };
const FIELDS = Object.entries(DATA).flat();

/** Events a second, when `step` handles `size` of them and waits for every reply. */
async function rate(events: number, size: number, step: () => Promise<unknown>): Promise<number> {
  const elapsedMs = await timeMs(async () => {
    for (let done = 0; done < events; done += size) await step();
  });
  return (events / elapsedMs) * 1000;
}

function many(count: number, call: () => Promise<unknown>): Promise<unknown> {
  return Promise.all(Array.from({ length: count }, call));
}

/** Reads `EVENTS` events from the start. `page` gives how many it read. */
async function catchUp(page: () => Promise<number>): Promise<number> {
  return rate(EVENTS, PAGE, async () => {
    if ((await page()) !== PAGE) throw new Error('A page came short');
  });
}

async function beside(title: string, client: Client, redis: Redis): Promise<void> {
  await client.call('topic.create', { name: 't' });
  const publish = () => client.publish('t', DATA);
  const events = Array.from({ length: BATCH }, () => ({ data: DATA }));
  const pipeline = (count: number) => {
    const commands = redis.pipeline();
    for (let i = 0; i < count; i++) commands.xadd('t', '*', ...FIELDS);
    return commands.exec();
  };
  let readers = 0;
  const contests = {
    'one round trip at a time': {
      Orrery: () => rate(ROUND_TRIPS, 1, publish),
      Redis: () => rate(ROUND_TRIPS, 1, () => redis.xadd('t', '*', ...FIELDS)),
    },
    [`pipelined, ${IN_FLIGHT} at a time`]: {
      Orrery: () => rate(TURN_EVENTS, IN_FLIGHT, () => many(IN_FLIGHT, publish)),
      Redis: () => rate(TURN_EVENTS, IN_FLIGHT, () => pipeline(IN_FLIGHT)),
    },
    [`batches of ${BATCH}`]: {
      Orrery: () =>
        rate(TURN_EVENTS, BATCH, () => client.call('topic.publish_batch', { topic: 't', events })),
      Redis: () => rate(TURN_EVENTS, BATCH, () => pipeline(BATCH)),
    },
    [`catching up in pages of ${PAGE}`]: {
      Orrery() {
        let after_seq = 0;
        return catchUp(async () => {
          const page = await client.call('topic.events_after', {
            topic: 't',
            after_seq,
            limit: PAGE,
          });
          after_seq = page.events[PAGE - 1].sequence;
          return page.events.length;
        });
      },
      Redis() {
        let after = '0';
        return catchUp(async () => {
          const page = await redis.xrange('t', `(${after}`, '+', 'COUNT', PAGE);
          after = page[PAGE - 1][0];
          return page.length;
        });
      },
    },
    'catching up as a consumer that acknowledges on delivery': {
      Orrery() {
        const events = client.subscribe({ topic: 't', consumer: `c${++readers}` });
        return rate(EVENTS, EVENTS, () => lastValueFrom(events.pipe(take(EVENTS))));
      },
      async Redis() {
        const group = `g${++readers}`;
        await redis.xgroup('CREATE', 't', group, 0);
        return catchUp(async () => {
          const words = ['GROUP', group, 'c', 'COUNT', PAGE, 'NOACK', 'STREAMS', 't', '>'];
          const [[, page]] = (await redis.call('XREADGROUP', words)) as [string, unknown[]][];
          return page.length;
        });
      },
    },
  };
  for (const [name, contenders] of Object.entries(contests)) {
    const figures = await interleave(contenders, ROUNDS);
    report(`${title}: ${name}`, 'events/s', figures);
    const ratio = figures.Orrery.median / figures.Redis.median;
    if (!name.startsWith('one')) target('Orrery / Redis', ratio, { atLeast: 1 });
  }
}

async function versusRedis(title: string, flags: string[], appendfsync: string): Promise<void> {
  const server = await RedisProcess.start({ appendonly: 'yes', appendfsync });
  const redis = new Redis({ path: server.socket });
  try {
    await withDaemon(flags, ({ client }) => beside(title, client, redis));
  } finally {
    redis.disconnect();
    await server.stop();
  }
}

async function idleCpu(what: string, { metric }: Daemon): Promise<void> {
  await metric('cpu_seconds_total');
  await sleep(1000);
  const before = await metric('cpu_seconds_total');
  const elapsedMs = await timeMs(() => sleep(3000));
  const percent = (((await metric('cpu_seconds_total')) - before) * 100_000) / elapsedMs;
  report('An idle daemon, with the cost of one scrape', '% of a core', { [what]: percent });
}

async function underIngest(daemon: Daemon): Promise<void> {
  const { client } = daemon;
  const [subscribers, entities, perSecond] = [1000, Math.ceil(10 * scale) * 1000, 20_000];
  await client.call('topic.create', { name: 'quiet' });
  for (let n = 0; n < subscribers; n++) {
    const params = () => ({ name: `c${n}`, topic: 'quiet' });
    await new Promise((resolve) => client.stream('consumer.subscribe', params).subscribe(resolve));
  }
  await idleCpu(`with ${subscribers} subscribers`, daemon);

  const random = new Random(1);
  const feeder = await connect(client.path);
  const observe = (frame: number) => {
    const rows = Array.from({ length: BATCH }, (_, i) => ({
      id: `e${(frame * BATCH + i) % entities}`,
      time: Date.now(),
      x: random.between(0, 100),
      y: random.between(0, 100),
      confidence: 0.9,
    }));
    return feeder.observe(rows, { source: `cam-${frame % 3}` });
  };
  const lookUp = async (n: number) => {
    const id = `e${(n * 7919) % entities}`;
    const { row_count } = await client.query('MATCH (e:Entity {id: $id}) RETURN e._confidence', {
      id,
    });
    if (row_count !== 1) throw new Error(`${id} was not found`);
  };
  for (let frame = 0; frame < (2 * entities) / BATCH; frame++) await observe(frame);
  await onSchedule(500, 0.5, lookUp);

  const before = await daemon.metric('observations_total');
  const startMs = performance.now();
  const [latencies] = await Promise.all([
    onSchedule(200, INGEST_S, lookUp),
    onSchedule(perSecond / BATCH, INGEST_S, observe),
  ]);
  const elapsedS = (performance.now() - startMs) / 1000;
  const ingested = (await daemon.metric('observations_total')) - before;
  await feeder.close();
  const [p50, p99] = [0.5, 0.99].map((fraction) => percentile(latencies, fraction));
  const title = `A point query, beside ${subscribers} idle subscribers and ingest of ${entities} entities`;
  report(title, 'ms', { p50, p99, max: Math.max(...latencies) });
  target('p99 in ms', p99, { atMost: 25 });
  target('observations/s', ingested / elapsedS, { atLeast: perSecond * 0.99 });
}

async function idleOnKafka(): Promise<void> {
  const broker = await startBroker();
  const admin = createClient({ brokers: broker.address.split(',') }, { retries: 12 }).kafka.admin();
  const topic = `orrery-bench-${crypto.randomUUID()}`;
  try {
    await admin.createTopics({ topics: [{ topic, numPartitions: 4 }], waitForLeaders: false });
    await withDaemon(['--brokers', broker.address, '--topic', topic], async (daemon) => {
      for (let tries = 0; (await daemon.metric('kafka_connected')) !== 1; tries++) {
        if (tries === 100) throw new Error('The daemon did not reach Kafka');
        await sleep(200);
      }
      await idleCpu('with Kafka connected', daemon);
    });
    await admin.deleteTopics({ topics: [topic] });
  } finally {
    await admin.disconnect();
    await broker.stop();
  }
}

console.log(
  `A turn makes ${ROUND_TRIPS} round trips, publishes ${TURN_EVENTS} events or reads ${EVENTS}`,
);
await versusRedis('Synced before the reply', [], 'always');
const everySecond = ['--wal-flush-count', '1000000000', '--wal-flush-interval', '1s'];
await versusRedis('Synced every second', ['--durability', 'async', ...everySecond], 'everysec');
await withDaemon([], underIngest);
await idleOnKafka();
