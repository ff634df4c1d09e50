import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DEFAULT_LIMITS } from '../../../src/query/index.ts';
import { Session } from './session.ts';

const CLIQUE = `UNWIND range(1, 12) AS i CREATE (:N {i: i}) WITH count(*) AS made
  MATCH (a:N), (b:N) WHERE a.i < b.i CREATE (a)-[:R]->(b)`;

function limited(limits: object): Session {
  const session = new Session(CLIQUE);
  session.settings = { limits: { ...DEFAULT_LIMITS, ...limits } };
  return session;
}

describe('past the memory limit', () => {
  const session = limited({ memoryBytes: 2 ** 20 });
  const product = 'MATCH (a), (b), (c), (d), (e), (f), (g), (h)';
  test.each([
    'RETURN range(1, 10000000000)',
    'RETURN size(range(1, 1000000))',
    `${product} RETURN *`,
    `${product} RETURN a.i ORDER BY h.i`,
    `${product} WITH DISTINCT a, b, c, d, e, f, g, h RETURN count(*)`,
    `${product} RETURN size(collect(h))`,
    `${product} WITH a, b, c, d, e, f, g, h, count(*) AS n RETURN max(n)`,
    `${product} RETURN count(DISTINCT [a, b, c, d, e, f, g, h])`,
    `${product} CREATE (:Made)`,
    `${product} SET a.text = toString(rand())`,
    `RETURN size(COLLECT { ${product} RETURN h })`,
    'MATCH p = (a)-[*]-(b) RETURN p',
    'MATCH (a {i: 1}) RETURN size([p = (a)-[*]-() | p])',
    "RETURN reduce(s = 'x', i IN range(1, 100) | s + s)",
    'RETURN reduce(l = [1], i IN range(1, 100) | l + l)',
    'RETURN reduce(l = [1], i IN range(1, 100) | [l, l]) = []',
    'RETURN reduce(m = {}, i IN range(1, 100) | {a: m, b: m})',
    'RETURN reduce(l = [], i IN range(1, 20000) | [l])',
    'RETURN size([a IN range(1, 1000) | [b IN range(1, 1000) | range(1, 1000)]])',
    `WITH ${Array.from({ length: 50 }, (_, i) => `range(0, 50000) AS a${i}`)} RETURN 1`,
  ])('%s', (query) => {
    expect(session.error(query).code).toBe('LIMIT_EXCEEDED');
    expect(session.store.seq).toBe(1);
  });

  test('a returned node counts with its properties', () => {
    const wide = limited({ memoryBytes: 2 ** 20 });
    const query = 'MATCH (a), (b) RETURN a';
    expect(wide.rows(query)).toHaveLength(144);
    wide.rows('MATCH (n) SET n.vector = range(1, 2000)');
    expect(wide.error(query).code).toBe('LIMIT_EXCEEDED');
  });

  test('only what is held at once counts', () => {
    const rows = 'UNWIND range(1, 300) AS i UNWIND range(1, 300) AS j';
    expect(session.column(`${rows} RETURN i * j AS p ORDER BY p DESC LIMIT 2`)).toEqual([
      90000, 89700,
    ]);
    const sorts = `UNWIND range(1, 100) AS i
      CALL () { UNWIND range(1, 500) AS j RETURN j ORDER BY j } RETURN count(j)`;
    expect(session.value(sorts)).toBe(50000);
    expect(session.value('UNWIND range(1, 50) AS i RETURN sum(size(range(i, i + 9999)))')).toBe(
      500000,
    );
  });

  test('a result that the caller streams is not held', () => {
    const streaming = limited({ memoryBytes: 2 ** 16 });
    streaming.settings = { ...streaming.settings, streaming: true };
    expect(streaming.rows('MATCH (a), (b), (c) RETURN a.i')).toHaveLength(12 ** 3);
  });
});

describe('past the time limit', () => {
  const session = limited({ timeoutMs: 20 });
  const many = 'range(1, 2000)';
  test.each([
    'MATCH (a), (b), (c), (d), (e), (f), (g), (h), (i), (j) RETURN count(*)',
    'MATCH (a)-[*]-(b) RETURN count(*)',
    'MATCH (a)-[*100..]-(b) RETURN b',
    'MATCH (a {i: 1}) RETURN COUNT { (a)-[*]-() }',
    'MATCH p = shortestPath((a {i: 1})-[*]-(b {i: 2})) WHERE length(p) > 99 RETURN p',
    `RETURN all(a IN ${many} WHERE all(b IN ${many} WHERE all(c IN ${many} WHERE c > 0)))`,
    `RETURN reduce(s = 0, a IN ${many} | reduce(t = s, b IN ${many} | size([c IN ${many} WHERE false])))`,
    `FOREACH (a IN ${many} | FOREACH (b IN ${many} | FOREACH (c IN ${many} | FOREACH (d IN [] | CREATE ()))))`,
    `WITH range(1, 200000) AS l UNWIND l AS i WITH l WHERE l <> l RETURN 1`,
  ])('%s', (query) => {
    expect(session.error(query).code).toBe('QUERY_TIMEOUT');
  });

  test('time spent paused is free', () => {
    let nowMs = 0;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
    onTestFinished(() => clock.mockRestore());
    let rows = 0;
    for (const step of limited({ timeoutMs: 150 }).steps('UNWIND range(1, 3000) AS i RETURN i')) {
      nowMs += 200;
      rows += (step as unknown[]).length;
    }
    expect(rows).toBe(3000);
    expect(nowMs).toBeGreaterThan(200);
  });
});

const MANY = 'range(1, 50000)';
const ENDLESS = 'COUNT { (a)-[*]-() }';

test.each([
  'MATCH (a), (b), (c), (d), (e), (f), (g), (h), (i), (j) RETURN count(*)',
  'MATCH (a)-[*100..]-(b) RETURN b',
  'MATCH (a) OPTIONAL MATCH (a)-[*100..]-(b) RETURN b',
  'MATCH (a) CALL (a) { MATCH (a)-[*]-(b) RETURN count(*) AS n } RETURN n',
  'MATCH (a), (b), (c), (d), (e), (f), (g), (h), (i), (j) MATCH (x:N {i: -j.i}) RETURN x',
  `RETURN size([a IN ${MANY} WHERE size([b IN ${MANY} WHERE b > a]) < 0])`,
  `RETURN 1 + reduce(s = 0, a IN ${MANY} | reduce(t = s, b IN ${MANY} | t + 1))`,
  `RETURN false OR all(a IN ${MANY} WHERE none(b IN ${MANY} WHERE b < 0))`,
  'RETURN size(range(1, 9000000))',
  `MATCH (a) WHERE CASE WHEN a.i > 0 THEN ${ENDLESS} END > 0 RETURN a`,
  'MATCH (a) WHERE EXISTS { (a)-[*100..]-() } RETURN a',
  'MATCH (a) RETURN [(a)-[*100..]-(b) | b]',
  `MATCH (a) RETURN coalesce(a.nothing, ${ENDLESS})`,
  `MATCH (a) RETURN a {n: ${ENDLESS}}`,
  `MATCH (a) RETURN sum(${ENDLESS})`,
  `MATCH (a) RETURN a ORDER BY ${ENDLESS}`,
  `MATCH (a) UNWIND [${ENDLESS}] AS n RETURN n`,
  `MATCH (a) MATCH (b:N {i: ${ENDLESS}}) RETURN b`,
  `MATCH p = shortestPath((a {i: 1})-[*]-({i: 2})) WHERE length(p) < ${ENDLESS} RETURN p`,
  `MATCH (a) SET a.n = ${ENDLESS}`,
  `MATCH (a) CREATE ({n: ${ENDLESS}})`,
  `MATCH (a) MERGE (:M) ON CREATE SET a.n = ${ENDLESS}`,
  `MATCH (a) MERGE (:N) ON MATCH SET a.n = ${ENDLESS}`,
])('work that gives no rows still lets the caller stop it: %s', (query) => {
  let turns = 0;
  const session = new Session(CLIQUE);
  session.settings = { writer: session.store.begin() };
  for (const step of session.steps(query)) {
    expect(step).toEqual([]);
    if (++turns === 3) break;
  }
  expect(turns).toBe(3);
});

test.each([
  ['RETURN false AND FAILS = 1', false],
  ['RETURN true OR FAILS = 1', true],
  ['RETURN coalesce(1, FAILS)', 1],
  ['RETURN CASE 1 WHEN 1 THEN 2 WHEN FAILS THEN FAILS ELSE FAILS END', 2],
  ['OPTIONAL MATCH (n) RETURN n {a: FAILS}', null],
  ['OPTIONAL MATCH (n) SET n.a = FAILS RETURN n', null],
])('a loop whose value is not needed does not run: %s', (query, value) => {
  const fails = 'reduce(s = 1, x IN [0] | s / x)';
  expect(new Session().value(query.replaceAll('FAILS', fails))).toBe(value);
});

test.each([
  `MATCH (a {i: 1})-[r*1..2]->() WHERE all(x IN r WHERE ${ENDLESS} > 0) RETURN 1`,
  `RETURN 1 LIMIT reduce(s = 0, a IN ${MANY} | reduce(t = s, b IN ${MANY} | t))`,
  ...["split(s, 'a')", "replace(s, 'a', '')", 'reverse(s)', "trim(s, 'a')"].map(
    (call) => `WITH reduce(s = 'a', i IN range(1, 19) | s + s) AS s RETURN ${call}`,
  ),
  `WITH ${MANY} AS l RETURN DISTINCT [i IN range(1, 11) | l]`,
])('a step that cannot pause is refused when it grows long: %s', (query) => {
  expect(new Session(CLIQUE).error(query).code).toBe('LIMIT_EXCEEDED');
});

test('a cross product that cannot fit is refused before its first row', () => {
  const session = limited({ memoryBytes: 2 ** 20 });
  expect(() => session.steps('MATCH (a), (b), (c), (d) RETURN a')).toThrow(/of memory/);
  expect(session.rows('MATCH (a), (b), (c), (d) RETURN a LIMIT 5')).toHaveLength(5);
});

describe('length is no burden on the call stack', () => {
  test('a path of 20,000 relationships', () => {
    const session =
      new Session(`UNWIND range(0, 20000) AS i CREATE (n:N {id: i}) WITH collect(n) AS all
      UNWIND range(1, 20000) AS i WITH all[i - 1] AS a, all[i] AS b CREATE (a)-[:R]->(b)`);
    const ends = '(:N {id: 0})-[*]->(:N {id: 20000})';
    expect(session.value(`MATCH p = ${ends} RETURN length(p)`)).toBe(20000);
    expect(session.value(`MATCH p = shortestPath(${ends}) RETURN length(p)`)).toBe(20000);
    expect(session.value('MATCH (:N {id: 0})-[*]-(n) RETURN count(DISTINCT n)')).toBe(20000);
  });

  test('thousands of CREATE clauses', () => {
    const clauses = Array.from({ length: 5000 }, (_, i) => `CREATE (n${i + 1})<-[:R]-(n${i})`);
    const session = new Session(`CREATE (n0) ${clauses.join('\n')}`);
    expect(session.value('MATCH ()-->() RETURN count(*)')).toBe(5000);
  });

  test('hundreds of clauses of every other kind', () => {
    const session = new Session();
    const step = 'UNWIND [n + 1] AS m MERGE (:N {k: m}) WITH m AS n ORDER BY n ';
    expect(session.value(`WITH 0 AS n ${step.repeat(200)} RETURN n`)).toBe(200);
    const merges = Array.from({ length: 480 }, (_, k) => `MERGE (:N {k: ${k}})`).join(' ');
    expect(session.value(`${merges} RETURN 1`)).toBe(1);
  });
});

test('__proto__ is ordinary data', () => {
  const session = new Session();
  const given = JSON.parse('{"__proto__": 1, "constructor": 2}');
  session.rows('CREATE (n:__proto__) SET n += $given', { given });
  const query = `MATCH (__proto__:__proto__ {__proto__: 1})
    RETURN __proto__.__proto__, __proto__ {.*}, {}.__proto__, {}['toString']`;
  expect(JSON.stringify(session.rows(query))).toBe(JSON.stringify([[1, given, null, null]]));
});
