import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/algorithms/index.ts';
import { ADAPTERS, needsLlvmpipe } from '../gpu/adapters.ts';
import { orrery } from '../support/cli.ts';
import { scratch } from '../support/scratch.ts';
import { clusters } from './clusters.ts';
import { details, inMemory, live, type Querier, rows } from './history.ts';

const SCORES = {
  cosine: 'vector.similarity.cosine(n.v, $v)',
  euclidean: 'vector.similarity.euclidean(n.v, $v)',
  dotProduct: 'reduce(sum = 0.0, i IN range(0, size($v) - 1) | sum + n.v[i] * $v[i])',
};
const SEARCH =
  "CALL algo.vectorSearch('v', $v, 10, $options) YIELD node, score RETURN node.k AS k, score";
const LOAD = 'UNWIND range(0, size($all) - 1) AS k CREATE (:Item {k: k, v: $all[k]})';

function schema(dimensions: number, similarity = 'cosine') {
  return `CREATE VECTOR INDEX v FOR (n:Item) ON (n.v) OPTIONS {dimensions: ${dimensions}, similarity: '${similarity}'}`;
}

function search(database: Querier, v: unknown, options = {}) {
  return rows(database, SEARCH, { v, options });
}

function large(similarity = 'cosine') {
  const draw = clusters(seededRandom(3), 20, 16);
  const all = Array.from({ length: 4000 }, draw);
  const database = inMemory(`${schema(16, similarity)}; ${LOAD}`, { all });
  const work = (options = {}) => details(database, 'ProcedureCall', SEARCH, { v: draw(), options });
  return { database, draw, all, work };
}

function recall(database: Querier, draw: () => number[], options = {}) {
  let found = 0;
  for (let round = 0; round < 30; round++) {
    const v = draw();
    const truth = search(database, v, { ...options, exact: true }).map(({ k }) => k);
    found += search(database, v, options).filter(({ k }) => truth.includes(k)).length;
  }
  return found / 300;
}

test.each(Object.entries(SCORES))('%s equals a scan through any history', (similarity, score) => {
  const random = seededRandom(similarity.length);
  const draw = clusters(random, 3, 5);
  const scan = `MATCH (n:Item) WHERE size(n.v) = 5 RETURN n.k AS k, ${score} AS score ORDER BY score DESC LIMIT 10`;
  live({
    random,
    schema: schema(5, similarity),
    size: 30,
    properties: () => ({ v: random() < 0.1 ? [1, 2] : draw() }),
    check(database) {
      const v = draw();
      const close = rows(database, scan, { v }).map(({ k, score }) => ({
        k,
        score: expect.closeTo(Number(score), 10),
      }));
      expect(search(database, v)).toEqual(close);
    },
  });
});

describe('a large index', () => {
  test.each(Object.keys(SCORES))('finds the nearest by %s among few vectors', (similarity) => {
    const { database, draw, work } = large(similarity);
    database.query("CALL db.awaitIndex('v')");
    expect(Number(/approximate, (\d+) of 4000/.exec(work())?.[1])).toBeLessThan(1000);
    expect(work({ exact: true })).toContain('exact, 4000 vectors');
    expect(recall(database, draw)).toBeGreaterThanOrEqual(0.95);
  });

  test('is not linked by one search, but bit by bit by later ones', () => {
    const { database, draw, work } = large();
    expect([work(), work()]).toEqual([
      expect.stringContaining('exact'),
      expect.stringContaining('exact'),
    ]);
    expect(recall(database, draw)).toBeGreaterThanOrEqual(0.95);
    for (let round = 0; round < 150; round++) search(database, draw());
    expect(work()).toMatch(/approximate, \d{3} of/);
  });

  test('follows writes and the past without being built again', () => {
    const { database, draw, all, work } = large();
    database.query('CALL db.awaitIndexes()');
    const before = database.seq;
    const v = draw();
    database.mutate('MATCH (n:Item) WHERE n.k % 3 = 0 DELETE n');
    database.mutate('MATCH (n:Item {k: 1}) SET n.v = $v', { v });
    expect(search(database, v)[0].k).toBe(1);
    expect(search(database, all[3]).filter(({ k }) => Number(k) % 3 === 0)).toEqual([]);
    expect(search(database.at(before), all[3])[0].k).toBe(3);
    expect(search(database, all[1], { asOfSeq: before })[0].k).toBe(1);
    expect(search(database, v, { asOfSeq: 0 })).toEqual([]);
    expect(work()).toMatch(/approximate, \d{3} of/);
    expect(recall(database, draw)).toBeGreaterThanOrEqual(0.95);
  });

  test('gives a full answer when a filter leaves few', () => {
    const { database, draw } = large();
    database.mutate('MATCH (n:Item) WHERE n.k < 12 SET n:Rare; CALL db.awaitIndexes()');
    expect(recall(database, draw, { labels: 'Rare' })).toBe(1);
    expect(search(database, draw(), { labels: 'Rare' }).every(({ k }) => Number(k) < 12)).toBe(
      true,
    );
  });

  test('is not trapped by many copies of one vector', () => {
    const { database, draw, all } = large();
    database.mutate('MATCH (n:Item) WHERE n.k % 4 = 0 SET n.v = $v', { v: all[0] });
    database.query('CALL db.awaitIndexes()');
    const others = all.filter((_, k) => k % 4 === 1).slice(0, 200);
    const own = others.filter((v) => Number(search(database, v)[0].score) > 1 - 1e-9);
    expect(own.length).toBeGreaterThanOrEqual(198);
    expect(search(database, draw())).toHaveLength(10);
  });

  test('keeps what a build had done when its time ran out', async () => {
    const { database, work } = large();
    const build = () => database.queryAsync('CALL db.awaitIndexes()', {}, { timeoutMs: 5 });
    await expect(build()).rejects.toMatchObject({ code: 'QUERY_TIMEOUT' });
    let tries = 0;
    while (tries++ < 4000 && !(await build().catch(() => false)));
    expect(work()).toMatch(/approximate, \d{3} of/);
  });

  test('answers queries that take turns, each for its own moment', async () => {
    const { database, draw } = large();
    database.mutate('MATCH (n:Item) SET n.v = reverse(n.v)');
    const v = draw();
    const asked = [1, 2, 1, 2].map((asOfSeq) => ({ v, options: { asOfSeq } }));
    const results = await Promise.all(asked.map((each) => database.queryAsync(SEARCH, each)));
    const scan = `MATCH (n:Item) RETURN n.k AS k ORDER BY ${SCORES.cosine} DESC LIMIT 1`;
    expect(results.map((result) => result.rows[0].get('k'))).toEqual(
      asked.map(({ options }) => rows(database.at(options.asOfSeq), scan, { v })[0].k),
    );
  });
});

test('a vector may be JSON, and what is no vector is left out with a warning', () => {
  const all = [[1, 0], '[0.6, 0.8]', [0, 0], [1, 2, 3], 'north', null];
  const database = inMemory(`${schema(2)}; ${LOAD}`, { all });
  expect(search(database, '[1, 0]')).toEqual([
    { k: 0, score: 1 },
    { k: 1, score: 0.8 },
  ]);
  const result = database.query("CALL algo.vectorSearch('v', [1, 0], 1)");
  expect(result.columns).toEqual(['nodeId', 'node', 'name', 'labels', 'score']);
  expect(result.warnings).toEqual([expect.stringContaining('leaves out 3 nodes')]);
});

test("Neo4j's procedures and options work, on relationships too", () => {
  const config =
    '{indexConfig: {`vector.dimensions`: 2, `vector.similarity_function`: "EUCLIDEAN", `vector.hnsw.m`: 16}}';
  const database = inMemory(`
    CREATE VECTOR INDEX n FOR (n:A) ON n.v OPTIONS ${config};
    CREATE VECTOR INDEX r FOR ()-[r:R]-() ON r.v OPTIONS ${config};
    CREATE (:A {v: [0, 1]})-[:R {v: [0, 2]}]->(:A {v: [9, 9]})`);
  expect(rows(database, "CALL db.index.vector.queryNodes('n', 1, [0, 0])")).toMatchObject([
    { node: { properties: { v: [0, 1] } }, score: 0.5 },
  ]);
  expect(rows(database, "CALL db.index.vector.queryRelationships('r', 5, [0, 0])")).toMatchObject([
    { relationship: { type: 'R' }, score: 0.2 },
  ]);
});

test.each([
  [
    "CALL algo.vectorSearch('v', [1, 2, 3])",
    'VECTOR_DIM_MISMATCH',
    'has 2 dimensions, but the vector has 3',
  ],
  ["CALL algo.vectorSearch('v', [])", 'VECTOR_DIM_MISMATCH', 'the vector has 0'],
  ["CALL algo.vectorSearch('v', [0, 0])", 'INVALID_ARGUMENT', 'no direction'],
  ["CALL algo.vectorSearch('v', [1, null])", 'INVALID_ARGUMENT', 'a list of numbers'],
  ["CALL algo.vectorSearch('v', [1, 1e300])", 'INVALID_ARGUMENT', 'a list of numbers'],
  ["CALL algo.vectorSearch('v', '[1, 2')", 'INVALID_ARGUMENT', 'a list of numbers'],
  ["CALL algo.vectorSearch('v', [1, 2], -1)", 'INVALID_ARGUMENT', 'limit must be'],
  ["CALL algo.vectorSearch('w', [1, 2])", 'INDEX_NOT_FOUND', "named 'w'"],
  ["DROP INDEX v; CALL algo.vectorSearch('v', [1, 2])", 'INDEX_NOT_FOUND', "named 'v'"],
  ['CREATE VECTOR INDEX FOR (n:B) ON n.v', 'INVALID_ARGUMENT', 'must give dimensions'],
  [
    'CREATE VECTOR INDEX FOR (n:B) ON n.v OPTIONS {dimensions: 4097}',
    'INVALID_ARGUMENT',
    '1 to 4096',
  ],
  ['CREATE VECTOR INDEX FOR (n:B) ON n.v OPTIONS {dimension: 4}', 'INVALID_ARGUMENT', 'no option'],
  [
    "CREATE VECTOR INDEX FOR (n:B) ON n.v OPTIONS {dimensions: 1, similarity: 'l1'}",
    'INVALID_ARGUMENT',
    'one of',
  ],
])('%s is refused', (text, code, words) => {
  expect(() => inMemory(schema(2)).mutate(text)).toThrow(
    expect.objectContaining({ code, message: expect.stringContaining(words) }),
  );
});

test.runIf(needsLlvmpipe())('WebGPU finds what the CPU does', async () => {
  const args = ['query', '--json', '--data-dir', scratch()];
  const load = 'UNWIND range(1, 300) AS k CREATE (:Item {k: k, v: [sin(k), cos(k), k / 300.0]})';
  const on = (backend: string) =>
    `CALL algo.vectorSearch('v', [0.3, 1, 0.5], 5, {backend: '${backend}'}) YIELD node RETURN node.k AS k`;
  const cpu = await orrery([...args, `${schema(3)}; ${load}; ${on('cpu')}`]);
  const gpu = await orrery([...args, on('webgpu')], { env: ADAPTERS.llvmpipe });
  expect(cpu.json().rows).toHaveLength(5);
  expect(gpu.json().rows).toEqual(cpu.json().rows);
});
