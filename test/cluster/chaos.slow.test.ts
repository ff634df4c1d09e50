import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFailed, onTestFinished, test } from 'vitest';
import { CommitAssembler, recordsOf } from '../../src/cluster/changelog.ts';
import { openWorlds, type Worlds } from '../../src/database/index.ts';
import {
  decodeFrames,
  encodeFrame,
  KafkaSource,
  openPublisher,
  type Publisher,
  Venue,
} from '../../src/ingest/index.ts';
import { seqCount } from '../../src/log/index.ts';
import { mergeInto, paced } from '../../src/projector/index.ts';
import { orrery } from '../support/cli.ts';
import { Fleet, type Member, SHORT_SESSIONS } from '../support/fleet.ts';
import { needsPrivateKafka } from '../support/kafka.ts';
import { KafkaNode } from '../support/kafka-node.ts';
import { needsPrivateRedis, RedisProcess } from '../support/redis.ts';

const PARTITIONS = 6;
const WORLDS = Array.from({ length: 30 }, (_, index) => `venue-${index + 1}`);
const FINGERPRINT = 'CALL db.fingerprint()';
const NOTE = 'CREATE (:Note {n: $n})';
const PAST = 'MATCH (n) RETURN count(n), sum(toInteger(n.x * 1000)), sum(n.n)';

/** Feeds every world, and sends Cypher writes to whichever workers are said to be up, until stopped. */
class Traffic {
  targets: Member[] = [];
  /** For each write that was acknowledged, its number and the seq that it was given. */
  readonly acknowledged: { world: string; n: number; seq: number }[] = [];
  /** What was read, and at which seq, while it all went on. */
  readonly seen: { world: string; seq: number; rows: unknown }[] = [];
  readonly #venues = WORLDS.map((_, seed) => new Venue({ seed, people: 4, robots: 1 }));
  readonly #loops: Promise<void>[];
  #written = 0;
  #isOver = false;

  constructor(private readonly publisher: Publisher) {
    this.#loops = [this.#feed(), this.#write(), this.#write(), this.#write(), this.#write()];
  }

  /** Resolves once some more writes have been acknowledged. */
  async flows(): Promise<void> {
    const goal = this.acknowledged.length + WORLDS.length;
    await this.targets[0].until(() => this.acknowledged.length >= goal);
  }

  async stop(): Promise<void> {
    this.#isOver = true;
    await Promise.all(this.#loops);
  }

  async #feed(): Promise<void> {
    for (; !this.#isOver; await sleep(250)) {
      const records = WORLDS.flatMap((key, index) =>
        this.#venues[index].step().reports.map((each) => ({ key, value: encodeFrame(each, key) })),
      );
      // What is lost or sent twice in the broker's restart is so for the single process too.
      await this.publisher.send(records).catch(() => {});
    }
  }

  async #write(): Promise<void> {
    for (; !this.#isOver; await sleep(30)) {
      const n = ++this.#written;
      const world = WORLDS[n % WORLDS.length];
      const target = this.targets[(n >> 1) % this.targets.length];
      const ask = (query: string) =>
        target?.query(world, query, { params: { n }, wait_ms: 2000 }).catch(() => undefined);
      const written = await ask(NOTE);
      if (written?.status === 200) this.acknowledged.push({ world, n, seq: written.seq });
      const read = n % 7 === 0 ? await ask(PAST) : undefined;
      if (read?.status === 200) this.seen.push({ world, seq: read.seq, rows: read.rows });
    }
  }
}

function topicSource(fleet: Fleet, topic: string): KafkaSource {
  const options = { brokers: [fleet.broker], topics: [topic], untilEnd: true };
  return new KafkaSource(options, { position: () => undefined });
}

async function singleProcessRun(fleet: Fleet): Promise<Worlds> {
  const worlds = openWorlds(null);
  onTestFinished(() => worlds.close());
  const batches = paced(topicSource(fleet, fleet.topic), worlds).pipe(decodeFrames());
  await batches.pipe(mergeInto(worlds)).forEach(() => {});
  return worlds;
}

/** Each world's last seq in the changelog, which must give out every seq once and in order. */
async function changelogSeqs(fleet: Fleet): Promise<Map<string, number>> {
  const seqs = new Map<string, number>();
  const assemblers = new Map<string | undefined, CommitAssembler>();
  for await (const { position, records } of topicSource(fleet, fleet.changelog)) {
    const assembler = assemblers.get(position?.stream) ?? new CommitAssembler();
    assemblers.set(position?.stream, assembler);
    for (const entry of records.flatMap(({ value }) => assembler.add(value, '')?.entries ?? [])) {
      for (const record of recordsOf(entry)) {
        expect(record.seq - seqCount(record)).toBe(seqs.get(entry.world) ?? 0);
        seqs.set(entry.world, record.seq);
      }
    }
  }
  return seqs;
}

describe.runIf(needsPrivateKafka() && needsPrivateRedis())('a fleet under failures', () => {
  test('ends as a single process does, having lost nothing that it acknowledged', async () => {
    const kafka = await KafkaNode.start({ settings: SHORT_SESSIONS });
    onTestFinished(() => kafka.stop());
    const redis = await RedisProcess.start();
    onTestFinished(() => redis.stop());
    const fleet = new Fleet(kafka.address(), ['--redis', redis.url, '--session-timeout', '3s']);
    onTestFinished(() => fleet.close());
    onTestFailed(() => console.log(fleet.logs));
    const shared = [
      '--checkpoint-dir',
      join(fleet.folder, 'shared'),
      '--checkpoint-interval',
      '3s',
    ];
    const { topic, broker } = fleet;
    const publisher = await openPublisher({ brokers: [broker], topic, partitions: PARTITIONS });
    onTestFinished(() => publisher.close());

    const traffic = new Traffic(publisher);
    onTestFinished(() => traffic.stop());
    const carryOn = async (...workers: Member[]) => {
      traffic.targets = workers;
      await fleet.settled(workers, PARTITIONS);
      await traffic.flows();
    };
    const a = fleet.worker('a', ...shared);
    // This one has room for only a few of its worlds at a time.
    const b = fleet.worker('b', ...shared, '--world-memory', '1MiB');
    const c = fleet.worker('c', ...shared);
    await carryOn(a, b, c);
    const replica = fleet.replica('early');

    await c.stop('SIGKILL');
    await carryOn(a, b);
    const revived = fleet.worker('c', ...shared);
    await carryOn(a, b, revived);

    const [{ worlds: held }] = await a.partitions();
    a.signal('SIGSTOP');
    const lateWrite = a.query(held[0], NOTE, { params: { n: 0 } }).catch(() => undefined);
    await carryOn(b, revived);
    a.signal('SIGCONT');
    await carryOn(a, b, revived);
    const late = await lateWrite;
    if (late?.status === 200) traffic.acknowledged.push({ world: held[0], n: 0, seq: late.seq });

    const added = fleet.worker('d', '--standbys', '1');
    await carryOn(a, b, revived, added);

    await b.stop('SIGKILL');
    rmSync(b.dataDir, { recursive: true });
    const wiped = fleet.worker('b', ...shared);
    await carryOn(a, wiped, revived, added);

    await Promise.all([kafka.kill(), redis.restart()]);
    await kafka.launch();
    await carryOn(a, wiped, revived, added);
    await traffic.stop();

    const single = await singleProcessRun(fleet);
    const lateReplica = fleet.replica('late');
    for (const world of WORLDS) {
      const expected = single.get(world);
      const observed = expected.seq;
      expect(observed).toBeGreaterThan(100);
      const notes = (await a.read(world, 'MATCH (n:Note) RETURN n.n')).rows.flat();
      for (const n of notes) expected.mutate(NOTE, { n });
      expect(new Set(notes).size).toBe(notes.length);

      const min_seq = observed + notes.length;
      for (const member of [wiped, replica, lateReplica]) {
        const { rows, seq } = await member.read(world, FINGERPRINT, { min_seq });
        expect([world, rows[0][0], seq]).toEqual([world, expected.fingerprint(), min_seq]);
      }
    }
    expect(await changelogSeqs(fleet)).toEqual(
      new Map(WORLDS.map((world) => [world, single.get(world).seq])),
    );

    const counted = (seq: string) => `MATCH (n:Note {n: $n}) AS OF seq ${seq} RETURN count(n) AS c`;
    const madeAtSeq = `${counted('$seq - 1')} UNION ALL ${counted('$seq')}`;
    for (const { world, n, seq } of traffic.acknowledged) {
      const { rows } = await lateReplica.read(world, madeAtSeq, { params: { n, seq } });
      expect([world, n, rows]).toEqual([world, n, [[0], [1]]]);
    }
    expect(traffic.seen.length).toBeGreaterThan(10);
    for (const { world, seq, rows } of traffic.seen) {
      expect((await a.read(world, PAST, { as_of: seq })).rows).toEqual(rows);
    }

    const where = ['--redis', redis.url, '--group', fleet.group, '--token', fleet.token];
    const all = await orrery(['fleet', 'query', FINGERPRINT, ...where, '--json']);
    expect(
      all
        .json()
        .rows.map(Object.values)
        .map((row: unknown[]) => row.slice(0, 2)),
    ).toEqual(WORLDS.map((world) => [world, single.get(world).fingerprint()]));
    expect(fleet.logs).not.toContain('setting the copy aside');
    for (const member of [a, wiped, revived, added, replica]) expect(await member.stop()).toBe(0);
  }, 600_000);
});
