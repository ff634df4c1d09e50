import { expect, test } from 'vitest';
import { Session } from './session.ts';

const SETUP = `CREATE (ann:P {name: 'Ann', age: 30}), (bob:P {name: 'Bob', age: 40}), (:P {name: 'Cy'}),
  (ann)-[:KNOWS]->(bob), (ann)-[:OWNS]->(:Car {seats: 2}), (ann)-[:OWNS]->(:Car {seats: 5})`;

test.each([
  ['RETURN COUNT { (p)-->() }', [3, 0, 0]],
  ['RETURN EXISTS { (p)--(:P) }', [true, true, false]],
  ['RETURN COLLECT { MATCH (p)-->(c:Car) RETURN c.seats ORDER BY c.seats DESC }', [[5, 2], [], []]],
  ['RETURN COUNT { MATCH (p)-->(x) RETURN x UNION MATCH (p)-[:KNOWS]-(x) RETURN x }', [3, 1, 0]],
  [
    'RETURN COLLECT { MATCH (p)-->() WITH count(*) AS n RETURN p.name + n }',
    [['Ann3'], ['Bob0'], ['Cy0']],
  ],
  ['RETURN [(p)-->(c) WHERE c.seats > 2 | c.seats]', [[5], [], []]],
  ['RETURN [x IN [p] | COUNT { (x)-[:OWNS]->() }]', [[2], [0], [0]]],
  ['CALL (p) { MATCH (p)-->(c) RETURN count(c) AS n } RETURN n', [3, 0, 0]],
  ['CALL { WITH p MATCH (p)-->(c:Car) RETURN c ORDER BY c.seats LIMIT 1 } RETURN c.seats', [2]],
  ['CALL { MATCH (p:Car) RETURN count(p) AS n } RETURN n', [2, 2, 2]],
  ['CALL (p) { RETURN p.age AS x UNION RETURN 30 AS x } RETURN x', [30, 40, 30, null, 30]],
  [
    'OPTIONAL CALL (p) { MATCH (p)-[:KNOWS]->() RETURN p AS q } RETURN [p.name, q.name]',
    [
      ['Ann', 'Ann'],
      ['Bob', null],
      ['Cy', null],
    ],
  ],
  ['CALL (p) { UNWIND [1, 2] AS i CREATE (:Made) } RETURN p.name', ['Ann', 'Bob', 'Cy']],
  [
    'CALL () { CREATE (:Made) WITH 1 AS one MATCH (m:Made) RETURN count(m) AS n } RETURN n',
    [1, 2, 3],
  ],
  [
    'WITH p, 1 AS one LIMIT 1 RETURN p {.name, one, cars: COUNT { (p)-->(:Car) }, .absent}',
    [{ name: 'Ann', one: 1, cars: 2, absent: null }],
  ],
  ['WITH p LIMIT 1 RETURN p {.*, age: 0}', [{ name: 'Ann', age: 0 }]],
  ['OPTIONAL MATCH (p)-[:KNOWS]->(q) RETURN q {.name}', [{ name: 'Bob' }, null, null]],
  ['RETURN p.age IS :: INTEGER NOT NULL', [true, true, false]],
  ['RETURN coalesce(p.name, 1 / 0)', ['Ann', 'Bob', 'Cy']],
  ['MATCH (p)-[:!KNOWS]->(c:Car&!P WHERE c.seats < 3) RETURN c.seats', [2]],
])('MATCH (p:P) %s', (rest, expected) => {
  expect(new Session(SETUP).column(`MATCH (p:P) ${rest}`)).toEqual(expected);
});

test('FOREACH runs its clauses for one item after another, and keeps the row', () => {
  const session = new Session();
  const query = `CREATE (n {log: ''})
    FOREACH (i IN [1, 2] | SET n.log = n.log + i FOREACH (j IN ['a', 'b'] | SET n.log = n.log + j))
    FOREACH (i IN null | SET n.log = 'lost')
    RETURN n.log`;
  expect(session.column(query)).toEqual(['1ab2ab']);
});

test('a later statement of a script sees the earlier ones', () => {
  expect(new Session().value('CREATE (:N); CREATE (:N); MATCH (n:N) RETURN count(n)')).toBe(2);
});

test('a long sort is stable', () => {
  const sorted = new Session().column('UNWIND range(0, 9999) AS i RETURN i ORDER BY i % 7 DESC');
  const expected = Array.from({ length: 10000 }, (_, i) => i).sort((a, b) => (b % 7) - (a % 7));
  expect(sorted).toEqual(expected);
  const page = 'UNWIND range(0, 9999) AS i RETURN i ORDER BY i % 7 DESC SKIP 1425 LIMIT 9';
  expect(new Session().column(page)).toEqual(expected.slice(1425, 1434));
});

test('two runs of one plan keep their state apart', () => {
  const session = new Session();
  const query = 'UNWIND range(1, 5000) AS i WITH DISTINCT i % $n AS k RETURN k SKIP 1';
  const first = session.steps(query, { n: 3000 })[Symbol.iterator]();
  let rows = first.next().value.length;
  expect(session.rows(query, { n: 10 })).toHaveLength(9);
  for (let step = first.next(); !step.done; step = first.next()) rows += (step.value as []).length;
  expect(rows).toBe(2999);
});

test('an error while running points at its place', () => {
  const error = new Session().error('UNWIND [1, 0] AS n\nRETURN 1 + 6 / n');
  expect([error.code, error.line, error.column]).toEqual(['ARITHMETIC_ERROR', 2, 12]);
});

test('a map projection is named after its variable, which it then stands for', () => {
  const session = new Session("CREATE ({name: 'b', age: 1}), ({name: 'a', age: 2})");
  expect(session.run('MATCH (p) RETURN DISTINCT p {.name} ORDER BY p.name')).toEqual({
    columns: ['p'],
    rows: [[new Map([['name', 'a']])], [new Map([['name', 'b']])]],
  });
  expect(session.column('MATCH (p) WITH p {.name} RETURN p.age')).toEqual([null, null]);
  expect(session.column('CALL { MATCH (p) RETURN p {.age} } RETURN sum(p.age)')).toEqual([3]);
  expect(session.error('MATCH (p) RETURN p, p {.name}').message).toBe("Two columns are named 'p'");
});
