import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, onTestFailed, onTestFinished, test } from 'vitest';
import { partitionOf } from '../../src/cluster/placement.ts';
import { KafkaSource } from '../../src/ingest/index.ts';
import { orrery } from '../support/cli.ts';
import { DocFolder, serviceBlocks } from '../support/doc-blocks.ts';
import { Fleet, type Member } from '../support/fleet.ts';
import {
  adminOf,
  createTopic,
  needsKafka,
  producerOf,
  sharedBroker,
  topicName,
} from '../support/kafka.ts';
import { messageOf } from '../support/kafka-frames.ts';
import { freePorts } from '../support/ports.ts';
import { needsRedis, type RedisService, startRedis } from '../support/redis.ts';

const COUNT = 'MATCH (n) RETURN count(n)';
/** A world for each of two partitions. */
const HOMES = [0, 1].map((partition) =>
  [...'abcdefgh'].map((name) => `Halle/${name} ü`).find((w) => partitionOf(w, 2) === partition),
) as string[];

describe.runIf(needsKafka() && needsRedis())('a fleet', () => {
  let broker: string;
  let redis: RedisService;
  beforeAll(async () => {
    [broker, redis] = await Promise.all([sharedBroker(), startRedis()]);
  });
  afterAll(() => redis.stop());

  async function fleetOf(numPartitions: number, ...flags: string[]): Promise<Fleet> {
    const fleet = new Fleet(broker, flags);
    onTestFinished(() => fleet.close());
    onTestFailed(() => console.log(fleet.logs));
    await createTopic(broker, { topic: fleet.topic, numPartitions });
    return fleet;
  }

  async function failure(member: Member): Promise<string> {
    expect(await member.exited).toBeGreaterThan(0);
    return member.output;
  }

  test('answers for any world at any worker, under the token of the caller', async () => {
    const fleet = await fleetOf(2, '--redis', redis.url, '--read-token', 'reader');
    const workers = [fleet.worker('a'), fleet.worker('b')];
    await fleet.settled(workers, 2);
    const post = (worker: Member, path: string, body: string | Buffer, type = 'application/json') =>
      worker.fetch(path, { method: 'POST', body, headers: { 'content-type': type } });

    for (const [index, worker] of workers.entries()) {
      for (const world of HOMES) {
        const inUrl = `?world=${encodeURIComponent(world)}`;
        const row = { id: `r${index}`, source: 'cam', time: 1, world: 'a property' };
        const rpc = { id: 1, method: 'cypher.execute', params: { world, query: 'CREATE ()' } };
        await post(worker, `/v1/observe${inUrl}`, JSON.stringify(row));
        const frame = messageOf(`f${index}`, world).value;
        await post(worker, '/v1/observe', frame, 'application/x-protobuf');
        await post(worker, '/v1/rpc', JSON.stringify(rpc));
        await post(worker, `/query${inUrl}`, 'CREATE ()', 'text/plain');
        expect((await worker.query(world, 'CREATE ()', {}, 'reader')).code).toBe('FORBIDDEN');
        expect((await worker.query(world, COUNT, {}, 'wrong')).code).toBe('UNAUTHORIZED');
        expect((await worker.query(world, COUNT, {}, 'reader')).rows).toEqual([[4 * (index + 1)]]);
      }
      expect((await worker.query('nowhere', COUNT)).code).toBe('WORLD_NOT_FOUND');
      expect((await worker.fetch('/readyz')).status).toBe(200);
    }

    const where = ['--redis', redis.url, '--group', fleet.group, '--json'];
    const ask = (query: string) =>
      orrery(['fleet', 'query', query, ...where, '--token', fleet.token]);
    await workers[0].until(async () => {
      const { rows } = (await orrery(['fleet', 'status', ...where])).json();
      const served = rows?.filter((row: { worlds: unknown[] | null }) => row.worlds?.length === 1);
      return served?.length === HOMES.length;
    });
    expect(await (await workers[0].fetch('/console/worlds')).json()).toEqual(HOMES.toSorted());
    const [all, write] = await Promise.all([ask(`${COUNT} AS n`), ask('CREATE ()')]);
    expect(all.json().rows).toEqual(HOMES.toSorted().map((world) => ({ world, n: 8 })));
    expect(write.json().code).toBe('FORBIDDEN');

    const [{ worlds: lost }] = await workers[1].partitions();
    // With the other held still, nobody takes over before the query has run.
    await workers[1].stop('SIGKILL');
    workers[0].signal('SIGSTOP');
    const partial = await orrery(['fleet', 'query', COUNT, ...where, '--timeout', '300ms']);
    expect(partial.code).toBe(2);
    expect(partial.stderr).toContain(`world '${lost[0]}' did not answer`);
    expect(partial.json().unanswered).toHaveLength(2);
  });

  test('streams live views from owner, forwarder and replica, and mirrors to Redis', async () => {
    const fleet = await fleetOf(1, '--redis', redis.url, '--redis-model');
    const prefix = ['--redis-prefix', fleet.group];
    const workers = [fleet.worker('a', ...prefix), fleet.worker('b', ...prefix)];
    await fleet.settled(workers, 1);
    const members = [...workers, fleet.replica('r')];
    const producer = await producerOf(broker);
    const send = (id: string) =>
      producer.send({ topic: fleet.topic, messages: [messageOf(id, 'w')] });
    await send('first');

    const q = encodeURIComponent('MATCH (e:Entity) RETURN e.id AS id');
    const path = `/v1/sse/view?world=w&min_seq=1&q=${q}`;
    const streams = await Promise.all(members.map((member) => member.fetch(path)));
    await send('second');
    for (const { body } of streams) {
      let text = '';
      for await (const chunk of body?.pipeThrough(new TextDecoderStream()) ?? []) {
        text += chunk;
        if (text.includes('second')) break;
      }
      expect(text).toMatch(/"id":"first".*"added":\[\{"id":"second"\}\]/s);
    }

    const client = new Redis(redis.url);
    onTestFinished(() => client.disconnect());
    await workers[0].until(async () => (await client.keys(`${fleet.group}*second`)).length > 0);
  });

  test('publishes each event of a trigger once, beside a standby and a replica and across a handover', async () => {
    const fleet = await fleetOf(1, '--standbys', '1');
    const workers = [fleet.worker('a'), fleet.worker('b')];
    await fleet.settled(workers, 1);
    const replica = fleet.replica('r');
    const [owner, standby] =
      (await workers[0].partitions()).length > 0 ? workers : workers.toReversed();
    const create = (worker: Member, from: number, to: number) =>
      worker.read('w', `UNWIND range(${from}, ${to}) AS n CREATE (:Note {n: n, text: $text})`, {
        params: { text: 'x'.repeat(1000) },
      });
    await owner.read(
      'w',
      `CREATE TRIGGER noted ON :Note WHEN CREATED PUBLISH TO notes;
       CREATE TRIGGER echo ON :Note WHEN CREATED RUN { CREATE (:Echo) }`,
    );
    await create(owner, 1, 1500);
    await create(owner, 1501, 1501);
    await owner.stop();
    await fleet.settled([standby], 1);
    const { seq } = await create(standby, 1502, 1502);

    const echoes = await replica.read('w', 'MATCH (e:Echo) RETURN count(e)', { min_seq: seq });
    expect(echoes.rows).toEqual([[1502]]);
    const topics = [`${fleet.group}-triggers`];
    const source = new KafkaSource(
      { brokers: [broker], topics, untilEnd: true },
      { position: () => undefined },
    );
    const numbers: number[] = [];
    for await (const { records } of source) {
      numbers.push(...records.map(({ value }) => JSON.parse(Buffer.from(value).toString()).data.n));
    }
    expect(numbers).toEqual(Array.from({ length: 1502 }, (_, i) => i + 1));
  });

  test('makes dead letters of frames on the wrong partition, and commits its offsets', async () => {
    const fleet = await fleetOf(2);
    const messages = [
      { ...messageOf('stray', HOMES[0]), partition: 1 },
      { value: Buffer.from('no frame'), partition: 1 },
      { ...messageOf('there', HOMES[1]), partition: 1 },
      { ...messageOf('home', HOMES[0]), key: HOMES[0] },
    ];
    await (await producerOf(broker)).send({ topic: fleet.topic, messages });
    const worker = fleet.worker('a');

    const ids = (world: string) => worker.read(world, 'MATCH (n) RETURN n.id', { min_seq: 1 });
    expect((await ids(HOMES[0])).rows).toEqual([['home']]);
    expect((await ids(HOMES[1])).rows).toEqual([['there']]);
    const letters = 'CALL db.deadLetters() YIELD offset, reason RETURN offset, reason';
    expect((await worker.read('_dead-letters-1', letters)).rows).toEqual([
      [0, expect.stringContaining('belongs on partition 0, not 1')],
      [1, expect.stringContaining('not an orrery.v1.Frame')],
    ]);
    const admin = await adminOf(broker);
    await worker.until(async () => {
      const [read] = await admin.fetchOffsets({ groupId: fleet.group, topics: [fleet.topic] });
      return String(read.partitions.map(({ offset }) => offset).sort()) === '1,3';
    });

    await admin.createPartitions({ topicPartitions: [{ topic: fleet.topic, count: 3 }] });
    expect(await failure(worker)).toContain('has 3 partitions, but the fleet has 2');
    expect(await failure(fleet.worker('a'))).toContain('has 3 partitions, but the fleet has 2');
  });

  test('replicates policies and commits of any size, and a replica waits for a seq', async () => {
    const fleet = await fleetOf(1, '--half-life', '1s');
    const configEntries = [{ name: 'max.message.bytes', value: '20000' }];
    await createTopic(broker, { topic: fleet.changelog, configEntries });
    const [worker, replica] = [fleet.worker('a'), fleet.replica('r')];
    await fleet.settled([worker], 1);

    const waiting = replica.read('w', 'MATCH (n:Big) RETURN count(n)', { min_seq: 3 });
    await worker.query('w', 'CREATE DECAY POLICY p HALF_LIFE 30 SECONDS');
    const big = await worker.query('w', 'UNWIND range(1, 30000) AS i CREATE (:Big {r: rand()})');
    expect([big.seq, (await waiting).rows]).toEqual([3, [[30_000]]]);
    for (const query of ['CALL db.fingerprint()', 'CALL db.decayPolicies()']) {
      expect((await replica.read('w', query)).rows).toEqual((await worker.read('w', query)).rows);
    }
    expect((await replica.query('w', 'CREATE ()')).code).toBe('READ_ONLY');
    const early = await replica.query('w', COUNT, { min_seq: 4, wait_ms: 50 });
    expect([early.status, early.message]).toEqual([503, expect.stringContaining('not yet 4')]);
  });

  test('hands over to a standby, and restores from a checkpoint past retention', async () => {
    const fleet = await fleetOf(1, '--standbys', '1', '--checkpoint-interval', '200ms');
    const shared = ['--checkpoint-dir', join(fleet.folder, 'shared')];
    const first = fleet.worker('a');
    await fleet.settled([first], 1);
    const standby = fleet.worker('b', ...shared);
    for (let count = 0; count < 3; count++) await first.query('w', 'CREATE ()');
    await standby.until(async () => (await standby.partitions('follower'))[0]?.commit >= 4);
    expect(await first.stop()).toBe(0);
    await fleet.settled([standby], 1);
    expect((await standby.query('w', 'CREATE ()')).seq).toBe(4);

    const [{ commit }] = await standby.partitions();
    const published = join(shared[1], fleet.group, '0', String(commit).padStart(12, '0'));
    await standby.until(() => existsSync(published));
    await standby.stop();
    const partitions = [{ partition: 0, offset: '-1' }];
    const admin = await adminOf(broker);
    // kafkajs needs the topic's metadata first.
    await admin.fetchTopicOffsets(fleet.changelog);
    await admin.deleteTopicRecords({ topic: fleet.changelog, partitions });

    expect(await failure(fleet.replica('blind'))).toMatch(/STREAM_GAP.*--checkpoint-dir/s);
    const stale = fleet.worker('a', ...shared);
    expect((await stale.read('w', COUNT, { as_of: 2 })).rows).toEqual([[2]]);
    expect((await stale.query('w', 'CREATE ()')).seq).toBe(5);
    await stale.stop();

    await admin.deleteTopics({ topics: [fleet.changelog] });
    await createTopic(broker, { topic: fleet.changelog });
    expect(await failure(fleet.worker('a'))).toContain('STREAM_REPLACED');
  });

  test('keeps a worker whose restore blocks for longer than its session', async () => {
    const fleet = await fleetOf(1, '--session-timeout', '6s');
    const shared = join(fleet.folder, 'shared');
    const pipe = join(shared, fleet.group, '0', '000000000001', 'progress.json');
    mkdirSync(dirname(pipe), { recursive: true });
    execFileSync('mkfifo', [pipe]);
    const worker = fleet.worker('a', '--checkpoint-dir', shared);
    // This opens once the worker is reading, and that blocks its main thread until it is closed.
    const writer = await open(pipe, 'w');
    await sleep(8000);
    const { groups } = await (await adminOf(broker)).describeGroups([fleet.group]);
    await writer.close();

    expect([groups[0].state, groups[0].members.length]).toEqual(['Stable', 1]);
    expect((await worker.query('w', 'CREATE ()')).seq).toBe(1);
    expect(worker.output.match(/generation/g)).toHaveLength(1);
  });

  test('runs the examples of its manual', async () => {
    const [port] = await freePorts(1);
    const env = { BROKERS: broker, REDIS: redis.url, FLEET: topicName(), PORT: String(port) };
    const [{ code }] = serviceBlocks('docs/fleets.md');
    const script = `trap 'kill $(jobs -p) 2> /dev/null || true; wait' EXIT\n${code}`;
    const { code: exitCode, stdout, stderr } = await new DocFolder(env).shell(script).finished;
    expect(exitCode, stderr).toBe(0);
    expect(stdout).toMatch(/venue-\d\D+\d+/);
    expect(stdout).toContain('"rows":[["d1"]]');
  });
});
