import { describe, expect, test } from 'vitest';
import { Session } from './session.ts';

const count = (session: Session, pattern: string) =>
  session.value(`MATCH ${pattern} RETURN count(*)`);

test('a key repeated in one UNWIND gives one node, two rows, one create and one match', () => {
  const session = new Session();
  const rows = session.rows(`UNWIND [7, 7] AS k MERGE (n:N {k: k})
    ON CREATE SET n.created = coalesce(n.created, 0) + 1
    ON MATCH SET n.matched = coalesce(n.matched, 0) + 1
    RETURN id(n), n.created, n.matched`);
  expect(rows).toEqual([
    [0, 1, 1],
    [0, 1, 1],
  ]);
  expect(count(session, '(:N)')).toBe(1);
});

test('three equal rows give one relationship and stay three rows', () => {
  const session = new Session('CREATE (:A), (:B)');
  const query = 'UNWIND [1, 1, 1] AS i MATCH (a:A), (b:B) MERGE (a)-[:R]->(b) RETURN count(*)';
  expect(session.value(query)).toBe(3);
  expect(count(session, '()-->()')).toBe(1);
  expect(count(session, '()')).toBe(2);
});

test('rows survive CREATE, collect and MERGE in one query', () => {
  const session = new Session();
  const rows = session.rows(`UNWIND [1, 2] AS k CREATE (n:N {k: k}) WITH collect(n) AS made
    MERGE (found:N {k: 2}) RETURN size(made), found IN made`);
  expect(rows).toEqual([[2, true]]);
  expect(count(session, '(:N)')).toBe(2);
});

describe.each([
  ['node', (key: string) => `MERGE (:N {k: ${key}})`],
  ['relationship', (key: string) => `MERGE (a)-[:R {k: ${key}}]->(a)`],
])('a %s key that equals nothing is an error, and undoes the statement', (_, merge) => {
  test.each(['null', '$nothing', 'row.absent', '0.0 / 0.0', '[1, 0.0 / 0.0]'])('%s', (key) => {
    const session = new Session();
    const query = `CREATE (a:Before) WITH a, {present: 1} AS row ${merge(key)}`;
    expect(session.error(query, { nothing: null }).kind?.detail).toBe('MergeReadOwnWrites');
    expect(count(session, '()')).toBe(0);
    expect(session.store.seq).toBe(0);
  });
});

test('a null key is an error also when it is read from the pattern itself', () => {
  const error = new Session().error('MERGE (a:A {x: 1})-[:R]->(b:B {k: a.absent})');
  expect(error.kind?.detail).toBe('MergeReadOwnWrites');
});

test('a stored NaN is found by no lookup, indexed or not, yet is one group', () => {
  const session = new Session('UNWIND [1, 2] AS i CREATE (:N {k: 0.0 / 0.0})');
  for (let lookup = 0; lookup < 3; lookup++) {
    expect(count(session, '(:N {k: 0.0 / 0.0})')).toBe(0);
    expect(count(session, '(n:N) WHERE n.k IN [0.0 / 0.0]')).toBe(0);
  }
  expect(session.value('MATCH (n:N) RETURN count(DISTINCT n.k)')).toBe(1);
});

test('DISTINCT loses no row whose parts only look alike when joined', () => {
  const rows = `[['a', 'bc'], ['ab', 'c'], ['1', 1], [1, '1'], [[1], [2]], [[1, 2], []], [null, 'null'],
    ['null', null], ['1"a', ''], ['', '1"a'], ['Aa', 'BB'], ['BB', 'Aa'], [{a: 1}, {}], [{}, {a: 1}]]`;
  const session = new Session();
  expect(session.rows(`UNWIND ${rows} + ${rows} AS r RETURN DISTINCT r[0], r[1]`)).toHaveLength(14);
});

test.each(['n.v = null', 'n += {v: null}'])(
  'ON MATCH SET %s removes it, and history keeps it',
  (set) => {
    const session = new Session('CREATE (:N {k: 1, v: 5})');
    expect(session.value(`MERGE (n:N {k: 1}) ON MATCH SET ${set} RETURN keys(n)`)).toEqual(['k']);
    expect(session.value('MATCH (n:N) AS OF seq 1 RETURN n.v')).toBe(5);
  },
);

test('a MERGE that changes nothing takes no seq', () => {
  const load = `UNWIND range(1, 3) AS k MERGE (n:N {k: k}) SET n.v = k * 1.5
    MERGE (hub:Hub) MERGE (n)-[r:TO]->(hub) SET r += {w: k}`;
  const session = new Session(load);
  session.rows(load);
  expect(session.store.seq).toBe(1);
});

test('a key is evaluated once, for both the match and the creation', () => {
  const session = new Session('UNWIND range(1, 200) AS i MERGE (:N {k: toInteger(rand() * 5)})');
  expect(session.value('MATCH (n:N) RETURN count(n) = count(DISTINCT n.k)')).toBe(true);
});

test('a load into an empty graph does constant work for each row', () => {
  const load = `UNWIND range(1, $n) AS k MERGE (a:N {k: k}) MERGE (b:N {k: k + 1}) MERGE (a)-[:R]->(b)`;
  const work = (n: number) => new Session().work(load, { n });
  expect(work(1000)).toBeLessThan(work(100) * 10.5);
});

test('relating a node that is missing is an error, and creates none', () => {
  const session = new Session('CREATE (:A)');
  const error = session.error('MATCH (a:A) OPTIONAL MATCH (b:B) MERGE (a)-[:R]->(b)');
  expect(error.code).toBe('ENTITY_NOT_FOUND');
  expect(count(session, '()')).toBe(1);
});
