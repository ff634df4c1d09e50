import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { openInMemory, openWorlds } from '../../src/database/index.ts';
import { RedisModel } from '../../src/sinks/index.ts';
import { PATIENT } from '../support/patience.ts';
import { needsRedis, type RedisService, startRedis } from '../support/redis.ts';
import { freshRows, rowsAfter } from '../support/view-rows.ts';
import { modelOf } from './redis-state.ts';

const seen = (id: string, rest: object = {}) => ({ id, source: 'gps', time: 1.7e12, ...rest });

describe.runIf(needsRedis())('the Redis read model', () => {
  let service: RedisService;
  beforeAll(async () => {
    service = await startRedis();
  });
  afterAll(() => service.stop());

  it('keeps each entity as a hash, and removes what has gone', async () => {
    const { model, caughtUp, entities } = await modelOf(service.url);
    const database = openInMemory();
    database.observe([seen('r1', { label: 'Robot', x: 1.5, y: 2, confidence: 0.5, load: 'box' })]);
    model.follow(database);
    database.mutate(`CREATE (:Zone:Area {id: 7, tags: ['a', 'b'], open: true, big: 9007199254740993,
      since: date('2024-02-29'), at: point({x: 1, y: 2})}), (:Note {text: 'has no id'})`);
    await caughtUp(database);
    const at = '{"x":1,"y":2,"crs":"cartesian"}';
    const big = '9007199254740993';
    const zone = { id: '7', tags: '["a","b"]', open: 'true', big, since: '2024-02-29', at };
    const robot = expect.objectContaining({ x: '1.5', y: '2.0', _confidence: '0.5', load: 'box' });
    expect(await entities()).toEqual({ 'Robot:r1': robot, 'Zone:#7': zone, 'Area:#7': zone });

    database.observe([seen('r1', { label: 'Robot', retract: true })]);
    database.mutate("MATCH (z:Zone) REMOVE z:Area SET z = {id: 'dock'}");
    await caughtUp(database);
    expect(await entities()).toEqual({ 'Zone:dock': { id: 'dock' } });
  });

  it('gives every entity and world keys of its own', async () => {
    const { redis, model, key, caughtUp, entities } = await modelOf(service.url);
    const worlds = openWorlds(null);
    worlds.onOpen((each) => model.follow(each));
    const database = worlds.get();
    const ids = ['a:b', 'a%3Ab', '#1', 1, '1', '{a}', '\ud800', '\ud801', '\ufffd', '\0', '', '😀'];
    database.mutate('UNWIND $ids AS id CREATE (:T {id: id})', { ids });
    database.mutate("CREATE (:`T:a` {id: 'b'})");
    worlds.get('default}:entity:T').mutate("CREATE (:T {id: 'other'})");
    await caughtUp(database);
    expect(Object.keys(await entities())).toHaveLength(ids.length + 1);
    const other = key('entity:T:other', 'default%7D%3Aentity%3AT');
    await expect.poll(() => redis.exists(other), PATIENT).toBe(1);
  });

  it('keeps geodetic positions in a GEO set, as far as Redis can', async () => {
    const { redis, model, key, caughtUp, entities } = await modelOf(service.url);
    const database = openInMemory();
    model.follow(database);
    const near = (longitude: number, latitude: number) =>
      redis.geosearch(key('geo'), 'FROMLONLAT', longitude, latitude, 'BYRADIUS', 5, 'km');
    database.observe([
      seen('ship', { latitude: 85, longitude: 10 }),
      seen('buoy', { latitude: 0, longitude: 180 }),
      seen('pole', { latitude: -90, longitude: 0 }),
      seen('cart', { x: 10, y: 85 }),
    ]);
    await caughtUp(database);
    expect(await near(10, 85)).toEqual(['Entity:ship']);
    expect(await near(-179.99, 0)).toEqual(['Entity:buoy']);

    database.observe([seen('ship', { latitude: 85.06, longitude: 10, time: 1.7e12 + 5000 })]);
    await caughtUp(database);
    expect(await redis.zrange(key('geo'), 0, '-1')).toEqual(['Entity:buoy']);
    expect((await entities())['Entity:ship'].latitude).toBe('85.06');
  });

  it('shows the hashes and streams of exactly the seq in meta', async () => {
    const { redis, model, key, deltas, caughtUp } = await modelOf(service.url);
    const database = openInMemory();
    database.mutate(`UNWIND range(1, 1000) AS id CREATE (:Cell {id: id, seq: 1});
      CREATE LIVE VIEW least AS MATCH (c:Cell) RETURN min(c.seq) AS seq`);
    model.follow(database);
    await caughtUp(database);
    const seqsRead = new Set<unknown>();
    while (seqsRead.size < 5) {
      database.mutate('MATCH (c:Cell) SET c.seq = $seq', { seq: database.seq + 1 });
      const read = redis.multi().hget(key('meta'), 'seq');
      for (const id of [1, 1000]) read.hget(key(`entity:Cell:#${id}`), 'seq');
      const replies = (await read.xrevrange(key('view:least'), '+', '-', 'COUNT', 1).exec()) ?? [];
      const [seq, first, last, entry] = replies.map(([, reply]) => reply);
      expect([first, last, (entry as string[][][])[0][1][1]]).toEqual([seq, seq, seq]);
      seqsRead.add(seq);
    }
    await caughtUp(database);
    const everySeq = Array.from({ length: database.seq }, (_, at) => at + 1);
    expect((await deltas('least')).map(({ seq }) => seq)).toEqual(everySeq);
  });

  it('mends what an earlier process left', async () => {
    const first = await modelOf(service.url);
    const database = openInMemory();
    database.mutate("CREATE (:A {id: 'old'}); CREATE LIVE VIEW `a:b` AS MATCH (a:A) RETURN a.id");
    await first.model.follow(database).stop();
    database.mutate("MATCH (a:A) SET a.id = 'new'; DROP LIVE VIEW `a:b`");

    const { model, entities, deltas } = await modelOf(service.url, first.prefix);
    await model.follow(database).stop();
    expect(Object.keys(await entities())).toEqual(['A:new']);
    const notice = { reset: true, added: [], error: expect.stringContaining("'a:b'") };
    expect(await deltas('a%3Ab')).toMatchObject([{ added: [{ 'a.id': 'old' }] }, notice]);
  });

  it('trims a stream to the reset before the last', async () => {
    const { redis, model, key, deltas, caughtUp } = await modelOf(service.url);
    const database = openInMemory();
    model.follow(database);
    for (const n of [1, 2, 3]) {
      database.mutate(`CREATE OR REPLACE LIVE VIEW v AS RETURN ${n} AS n`);
      await caughtUp(database);
    }
    const kept = await deltas('v');
    expect(kept.map(({ added }) => added)).toEqual([[{ n: 2 }], [{ n: 3 }]]);
    expect(await redis.hget(key('meta'), 'view:v')).toBe(kept[1].id);
  });

  it('writes a world that is too large for one script', async () => {
    const { redis, model, key } = await modelOf(service.url);
    const database = openInMemory();
    const wide = Object.fromEntries(Array.from({ length: 5000 }, (_, at) => [`p${at}`, at]));
    database.mutate("CREATE (w:Wide {id: 'w'}) SET w += $wide", { wide });
    const text = 'x'.repeat(100_000);
    database.mutate('UNWIND range(1, 100) AS id CREATE (:Page {id: id, text: $text})', { text });
    await model.follow(database).stop();
    expect(await redis.scard(key('entities'))).toBe(101);
    expect(await redis.hlen(key('entity:Wide:w'))).toBe(5001);
  });

  const QUERY = 'MATCH (n:A) RETURN n.id AS id, n.n AS n';
  const change = fc.record({
    query: fc.constantFrom(
      'CREATE (:A {id: $id, n: $n})',
      'MATCH (n {id: $id}) SET n.n = $n, n:B',
      'MATCH (n {n: $n}) SET n.id = $id',
      'MATCH (n {n: $n}) REMOVE n:A, n.n',
      'MATCH (n {id: $id}) WITH n LIMIT 1 DELETE n',
    ),
    id: fc.constantFrom('a', 'b', 'c'),
    n: fc.nat(2),
  });

  it.each([0, undefined])('equals the graph, with %s bytes of history', async (historyBytes) => {
    const { model, caughtUp, entities, deltas } = await modelOf(service.url);
    const database = openInMemory({ historyBytes });
    database.mutate(`CREATE LIVE VIEW v AS ${QUERY}`);
    model.follow(database);
    const rounds = fc.array(change, { minLength: 1, maxLength: 6 });
    for (const changes of fc.sample(rounds, { seed: 7, numRuns: 30 })) {
      for (const { query, ...params } of changes) {
        database.mutate(query, params);
        await nextTurn();
      }
      await caughtUp(database);
      const expected: Record<string, object> = {};
      for (const { labels, properties } of database.export().nodes) {
        const fields = Object.entries(properties).map(([name, value]) => [name, String(value)]);
        for (const label of labels) {
          expected[`${label}:${properties.id}`] ??= Object.fromEntries(fields);
        }
      }
      expect(await entities()).toEqual(expected);
      expect(rowsAfter(await deltas('v'))).toEqual(freshRows(database, QUERY));
    }
  });
});

it.each(['secret', 'http://:secret@a', 'redis://:secret%@a', 'redis://:secret@a/b', 'redis://'])(
  'refuses the URL %s without repeating it',
  async (url) => {
    const error = await RedisModel.open({ url }).catch((thrown) => thrown);
    expect(error.code).toBe('INVALID_OPTION');
    expect(JSON.stringify(error)).not.toContain('secret');
  },
);
