import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { open, openInMemory } from '../../src/index.ts';
import { failureOf, rowsOf } from '../support/observations.ts';
import { scratch } from '../support/scratch.ts';

const SENSOR = { label: 'Sensor', keys: ['site', 'code'] };
const WATCHES = { type: 'WATCHES', from: SENSOR, to: { label: 'Zone', keys: 'id' } };

test('rows that describe one thing differently add up, and ids come in row order', () => {
  using database = openInMemory();
  const ids = database.mergeNodes('Sensor', SENSOR.keys, [
    { site: 'a', code: 1, model: 'x' },
    { site: 'b', code: 1 },
    { site: 'a', code: 1, height: 3 },
  ]);
  expect([ids[0] === ids[2], ids[0] === ids[1]]).toEqual([true, false]);
  expect(
    rowsOf(database, 'MATCH (n) WHERE id(n) = $id RETURN properties(n) AS p', { id: ids[0] }),
  ).toEqual([{ p: { site: 'a', code: 1, model: 'x', height: 3 } }]);
});

test('running a loader again takes no seq and writes nothing', () => {
  const directory = scratch();
  using database = open(directory);
  const load = () => [
    database.mergeNodes('Zone', 'id', [{ id: 'hall', area: 1.5 }]),
    database.mergeRelationships({ ...WATCHES, createMissing: true }, [
      { from: ['a', 1], to: 'hall', properties: { angle: 4 } },
    ]),
    database.batchMutate([
      "MERGE (p:Person {id: 'p1', name: 'Ada'})",
      'MATCH (a:Person) MATCH (b:Zone) MERGE (a)-[:IN]->(b)',
    ]),
    database.seq,
    readFileSync(join(directory, 'wal.log'), 'utf8'),
  ];
  expect(load()).toEqual(load());
  expect(database.stats()).toMatchObject({ nodes: 3, relationships: 2, seq: 3 });
});

test('missing endpoints are reported and not invented', () => {
  using database = openInMemory();
  database.mutate("CREATE (:Sensor {site: 'a', code: 1}), (:Zone {id: 'hall'})");
  const { ids, missing } = database.mergeRelationships(WATCHES, [
    { from: { site: 'a', code: 1 }, to: 'hall' },
    { from: ['a', 2], to: 'roof' },
  ]);
  expect(ids).toEqual([expect.any(Number), null]);
  expect(missing).toEqual([
    { row: 1, end: 'from', key: ['a', 2] },
    { row: 1, end: 'to', key: 'roof' },
  ]);
  expect(database.stats()).toMatchObject({ nodes: 2, relationships: 1 });
});

test('keys tell parallel relationships apart', () => {
  using database = openInMemory();
  const rows = ['day', 'night', 'day'].map((shift) => ({
    from: ['a', 1],
    to: 'hall',
    properties: { shift },
  }));
  const { ids } = database.mergeRelationships(
    { ...WATCHES, keys: 'shift', createMissing: true },
    rows,
  );
  expect([ids[0] === ids[2], database.stats().relationships]).toEqual([true, 2]);
});

test.each([[{}], [{ id: null }], [{ id: Number.NaN }]])(
  'the key of %j is refused, naming row and key',
  (row) => {
    using database = openInMemory();
    expect(failureOf(() => database.mergeNodes('Zone', 'id', [{ id: 1 }, row]))).toMatchObject({
      message: "Row 1: key 'id' is missing, null or NaN",
      field: 'id',
    });
  },
);

test('a key that several nodes have is refused rather than guessed at', () => {
  using database = openInMemory();
  database.mutate('CREATE (:Zone {id: 1}), (:Zone {id: 1})');
  expect(failureOf(() => database.mergeNodes('Zone', 'id', [{ id: 1 }])).code).toBe(
    'CONSTRAINT_VIOLATION',
  );
});

test('MERGE upserts with parameters, and relating two nodes makes no new ones', () => {
  using database = openInMemory();
  const upsert =
    'MERGE (n:Cart {id: $id}) ON CREATE SET n.name = $name ON MATCH SET n.lastSeen = $ts';
  for (const ts of [1, 1_797_832_562_979]) database.mutate(upsert, { id: 'c1', name: "it's", ts });
  const relate = "MATCH (a:Cart {id: 'c1'}) MATCH (b:Dock {id: 'd1'}) MERGE (a)-[:AT]->(b)";
  expect(database.batchMutate(["MERGE (:Dock {id: 'd1', free: true})", relate, relate])).toBe(3);
  const read = 'MATCH (c {id: $id})-->(d {free: $free}) RETURN c.name, c.lastSeen';
  expect(rowsOf(database, read, { id: 'c1', free: true })).toEqual([
    { 'c.name': "it's", 'c.lastSeen': 1_797_832_562_979 },
  ]);
  expect(database.stats()).toMatchObject({ nodes: 2, relationships: 1 });
});

test('NaN answers alike with an index, without one, and after a restore', () => {
  using database = openInMemory();
  database.mutate('CREATE CONSTRAINT FOR (n:N) REQUIRE n.v IS UNIQUE');
  database.mutate('UNWIND [0.0 / 0.0, 0.0 / 0.0, 1] AS v CREATE (:N {v: v})');
  const answers = () => [
    rowsOf(database, 'MATCH (n:N {v: 0.0 / 0.0}) RETURN count(n) AS n'),
    rowsOf(database, 'MATCH (n:N) RETURN count(DISTINCT n.v) AS n'),
    failureOf(() => database.mutate('MERGE (:N {v: 0.0 / 0.0})')).code,
  ];
  const first = answers();
  expect(first.slice(0, 2)).toEqual([[{ n: 0 }], [{ n: 2 }]]);
  expect(answers()).toEqual(first);
  database.restore(JSON.stringify(database.snapshot()));
  expect(answers()).toEqual(first);
});
