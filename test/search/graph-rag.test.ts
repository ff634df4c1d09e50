import { expect, test } from 'vitest';
import { seededRandom } from '../../src/algorithms/index.ts';
import { inMemory, type Querier, rows } from './history.ts';

function ask(database: Querier, query: unknown, options = {}) {
  return rows(database, 'CALL algo.graphRAG($query, $options)', { query, options });
}

function names(database: Querier, query: unknown, options = {}) {
  return ask(database, query, options).map(({ name }) => name);
}

function warehouse() {
  const database = inMemory();
  const time = 1_700_000_000;
  const link = { time, label: 'Robot', id: 'r1', relation: 'NEAR', target_label: 'Person' };
  database.observe([
    {
      time,
      label: 'Robot',
      id: 'r1',
      source: 'lidar',
      confidence: 0.8,
      note: 'leaking oil',
      v: [1, 0],
    },
    { time, label: 'Robot', id: 'r2', source: 'lidar', note: 'charging', v: [0, 1] },
    { time, label: 'Person', id: 'p1', source: 'camera', confidence: 0.5, class: 'inferred' },
    { time, label: 'Person', id: 'p2', source: 'badge' },
    { ...link, source: 'radar', confidence: 0.9, target: 'p1' },
    { ...link, source: 'radar', confidence: 0.6, target: 'p2' },
  ]);
  return database;
}

test('a question needs no index, and answers come with confidence and sources', () => {
  const close = (number: number) => expect.closeTo(number, 10);
  expect(ask(warehouse(), 'What is "leaking (now?')).toMatchObject([
    { name: 'r1', hops: 0, score: close(0.8), sources: ['lidar'], observation_class: 'observed' },
    { name: 'p2', hops: 1, score: close(0.24), confidence: close(0.48), labels: ['Person'] },
    {
      name: 'p1',
      confidence: close(0.36),
      observation_class: 'inferred',
      sources: ['lidar', 'radar', 'camera'],
      path: { relationships: [{ type: 'NEAR' }] },
    },
  ]);
});

test('options choose the seeds and the way', () => {
  const database = warehouse();
  expect(names(database, 'oil', { minConfidence: 0.55 })).toEqual(['r1', 'p2']);
  expect(names(database, 'oil', { minConfidence: 0.7 })).toEqual(['r1']);
  expect(names(database, 'oil', { limit: 2 })).toEqual(['r1', 'p2']);
  for (const options of [
    { maxDepth: 0 },
    { direction: 'in' },
    { types: [] },
    { labels: 'Robot' },
    { asOfSeq: 4 },
  ]) {
    expect(names(database, 'oil', options)).toEqual(['r1']);
  }
  expect(names(database, 'robot', { seeds: 1 })).toEqual(['r2']);
  expect(names(database, 'nothing')).toEqual([]);
  expect(() => ask(database, 'oil', { backend: 'webgpu' })).toThrow('on the CPU only');
});

test('declared indexes give the seeds', () => {
  const database = warehouse();
  expect(() => ask(database, [1, 0])).toThrow('no vector index');
  database.mutate(`CREATE VECTOR INDEX v FOR (n:Robot) ON n.v OPTIONS {dimensions: 2};
    CREATE FULLTEXT INDEX t FOR (n:Robot) ON EACH [n.note]`);
  expect(names(database, [0, 1], { seeds: 1 })).toEqual(['r2']);
  expect(names(database, '[1, 0.1]', { seeds: 1, index: 'v' })).toEqual(['r1', 'p2', 'p1']);
  expect([names(database, 'charging'), names(database, 'p1')]).toEqual([['r2'], []]);
  expect(() => ask(database, [1, 2, 3])).toThrow(
    expect.objectContaining({ code: 'VECTOR_DIM_MISMATCH' }),
  );
});

test('confidence has decayed', () => {
  const database = warehouse();
  database.mutate(
    'CREATE DECAY POLICY p HALF_LIFE 10 SECONDS; ALTER LABEL Robot SET DECAY POLICY p',
  );
  database.observe([{ time: 1_700_000_010, id: 'clock', source: 's' }]);
  expect(ask(database, 'oil')[0].confidence).toBeCloseTo(0.4);
});

test.each([1, 2, 3, 4, 5])(
  'each score is that of the best of all short paths (seed %i)',
  (seed) => {
    const random = seededRandom(seed);
    const end = () => Math.floor(random() * 25);
    const database = inMemory(
      `UNWIND range(0, 24) AS k CREATE (:N {k: k, word: CASE k WHEN 0 THEN 'start' END});
    UNWIND $links AS link MATCH (a:N {k: link[0]}), (b:N {k: link[1]})
    CREATE (a)-[:R {_confidence: link[2]}]->(b)`,
      { links: [[0, 1, 0.5], ...Array.from({ length: 40 }, () => [end(), end(), random() ** 3])] },
    );
    const paths = `MATCH (:N {k: 0})-[way*0..3]-(n)
    RETURN id(n) AS nodeId, max(reduce(s = 1.0, r IN way | s * r._confidence * 0.5)) AS score
    ORDER BY score DESC`;
    expect(ask(database, 'start', { maxDepth: 3, limit: 25 })).toMatchObject(rows(database, paths));
  },
);
