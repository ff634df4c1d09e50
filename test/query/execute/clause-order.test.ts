import fc from 'fast-check';
import { expect, test } from 'vitest';
import { OrreryError } from '../../../src/core/index.ts';
import { Session } from './session.ts';

const SETUP = `CREATE (a:A {k: 1, v: 0}), (b:A {k: 2, v: 0}), (c:B {k: 3, v: 1}),
  (a)-[:R]->(b), (b)-[:R]->(c), (c)-[:S]->(a)`;

/** Each may follow any other. `#` becomes the clause's position, to keep variables apart. */
const CLAUSES = [
  'MATCH (x#:A)',
  'MATCH (x#:B {v: 1})',
  'MATCH (n)-[:R]->(x#)',
  'OPTIONAL MATCH (n)-[:S]-(x#)',
  'OPTIONAL MATCH (x#:C)',
  'WITH *, n.v AS x#',
  'WITH *, labels(m) AS x#',
  'WITH *, m {.*} AS x#',
  'WITH *, COUNT { (m)--() } AS x#',
  'WITH * WHERE n:A',
  'WITH * LIMIT 2',
  'CREATE (:A {k: 9, v: i})',
  'CREATE (:C)',
  'CREATE (n)-[:R]->(m)',
  'MERGE (x#:C {k: i})',
  'MERGE (x#:B {v: i}) ON MATCH SET x#.k = x#.k + 1',
  'MERGE (n)-[:S]->(m)',
  'SET n.v = i',
  'SET m.v = n.k',
  'SET m += {v: 1}',
  'SET m:B',
  'REMOVE n:A',
  'REMOVE m.v',
  'FOREACH (j IN [1, 2] | SET n.v = n.v + j)',
  'CALL (n) { MATCH (n)-[r:R]->() DELETE r }',
  'CALL () { MATCH (c:C) RETURN count(c) AS x# }',
  'CALL () { MATCH (c:C) DETACH DELETE c }',
];

function outcome(query: string) {
  const session = new Session(SETUP);
  try {
    const rows = session.rows(query).map((row) => row.map((cell) => JSON.stringify(cell, dropIds)));
    const nodes = session.bag('MATCH (n) RETURN labels(n), n.k, n.v');
    const edges = session.bag('MATCH (a)-[r]->(b) RETURN a.k, type(r), b.k');
    return { rows: rows.map(String).sort(), nodes, edges };
  } catch (error) {
    if (error instanceof OrreryError && error.code === 'ENTITY_NOT_FOUND') return error.code;
    throw error;
  }
}

function dropIds(key: string, value: unknown) {
  return key === 'id' ? undefined : value;
}

test('each clause acts as if the one before had finished with every row', () => {
  const sequences = fc.array(fc.constantFrom(...CLAUSES), { minLength: 2, maxLength: 4 });
  const property = fc.property(sequences, (chosen) => {
    const clauses = [
      'UNWIND [1, 2] AS i MATCH (n)-->(m)',
      ...chosen.map((clause, position) => clause.replaceAll('#', String(position))),
      'RETURN *',
    ];
    // A stable sort on a constant holds every row back, and changes nothing else.
    const oneAtATime = clauses.join(' WITH * ORDER BY 0 ');
    expect(outcome(clauses.join(' WITH * '))).toEqual(outcome(oneAtATime));
  });
  fc.assert(property, { numRuns: Number(process.env.CLAUSE_RUNS ?? 250), seed: 11 });
});

test.each([
  'UNWIND $rows AS r MERGE (n:A {k: r.k}) SET n.v = r.v, n.w = r.w',
  'UNWIND $rows AS r MATCH (a:A {k: r.a}) MATCH (b:A {k: r.b}) MERGE (a)-[e:R]->(b) SET e.w = r.w',
  'MATCH (n:A) CREATE (:A)',
  'MATCH (n:A) WHERE n.k > 1 SET n.v = 2 RETURN n.k',
  'CREATE (n:A {v: 1}) SET n.v = 2 RETURN n.v',
])('no rows are held back in %s', (query) => {
  expect(new Session(SETUP).plan(query)).not.toContain('Eager');
});

test('a LIMIT after a write does not cut the write short', () => {
  const session = new Session();
  expect(session.rows('UNWIND range(1, 5) AS i CREATE (n:N) RETURN i LIMIT 1')).toEqual([[1]]);
  expect(session.value('MATCH (n:N) RETURN count(n)')).toBe(5);
});

test.each([
  ['SET n.a = n.b, n.b = n.a', [2, 1]],
  ['SET n.a = n.b SET n.b = n.a', [2, 2]],
  ['SET n.a = 5, n:L, n.b = n.a', [5, 5]],
  ['MERGE (m {a: 1}) ON MATCH SET m.a = m.b, m.b = m.a', [2, 1]],
])('neighbouring items on one variable read the values from before: %s', (set, expected) => {
  expect(new Session().rows(`CREATE (n {a: 1, b: 2}) ${set} RETURN n.a, n.b`)).toEqual([expected]);
});
