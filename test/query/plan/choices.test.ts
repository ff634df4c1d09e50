import { expect, test } from 'vitest';
import { Session } from '../execute/session.ts';

const session = new Session(`UNWIND range(0, 2) AS i CREATE (:City {id: i});
  UNWIND range(0, 599) AS i MATCH (c:City {id: i % 3}) CREATE (:Person {id: i, age: i % 50})-[:IN]->(c);
  UNWIND range(0, 4) AS i MATCH (p:Person {id: i}) SET p:Mayor`);

test.each([
  ['MATCH (p:Person)-[:IN]->(c:City) RETURN p', 'Scan (c:City)'],
  ['MATCH (p:Person:Mayor) RETURN p', 'Scan (p:Mayor)'],
  ['MATCH (p) WHERE p:Mayor RETURN p', 'Scan (p:Mayor)'],
  ['MATCH (c:City)<-[:IN]-(p:Person {id: 7}) RETURN c', 'IndexSeek (p:Person) id = 7'],
  ['MATCH (p:Person) WHERE p.age > 1 AND $id = p.id RETURN p', 'IndexSeek (p:Person) id = $id'],
  ['MATCH (p:Person {age: 3}) WHERE p.id IN [1, 2] RETURN p', 'IndexSeek (p:Person) id IN [1, 2]'],
  ['MATCH (p:Person) WITH p WHERE p.id = 1 RETURN p', 'IndexSeek (p:Person) id = 1'],
  ['MATCH (p:Person) MATCH (p)-->(c) WHERE id(c) = 1 RETURN p', 'IdSeek c by 1'],
  ['MATCH ()-[r:IN {since: 1}]->() RETURN r', 'IndexSeek [r:IN] since = 1'],
  ['MATCH (p:Person) RETURN count(p)', 'Count (:Person)'],
  ['MATCH ()-[:IN]->() RETURN count(*)', 'Count [:IN]'],
])('%s starts with %s', (query, first) => {
  expect(session.plan(query)[0]).toBe(first);
});

test.each([
  'MATCH (a:Person), (b:Person), (c:Person) RETURN a LIMIT 3',
  'MATCH (c:City {id: 1})<-[:IN]-(p:Person {id: 7}) RETURN p',
  'MATCH (c:City) WHERE EXISTS { (c)<--() } RETURN c',
  'MATCH (m:Mayor), (p:Person) WHERE p.id = m.id + 1 RETURN p',
  'MATCH (m:Mayor)-[:IN]->(c)<-[:IN]-(p) WHERE m.age > 99 RETURN p',
])('%s looks at a handful of rows', (query) => {
  expect(session.work(query)).toBeLessThan(30);
});

test('an element is found by its id or element id, and by nothing that only resembles one', () => {
  const [[id, elementId]] = session.rows('MATCH (p:Person {id: 300}) RETURN id(p), elementId(p)');
  const find = (where: string, x: unknown) =>
    session.column(`MATCH (p) WHERE ${where} RETURN p.id`, { x });
  expect(find('id(p) = $x', id)).toEqual([300]);
  expect(find('id(p) IN $x', [id, id, -1, 0.5, null, 2 ** 40])).toEqual([300]);
  expect(find('elementId(p) = $x', elementId)).toEqual([300]);
  expect(find('id(p) = $x', String(id))).toEqual([]);
});

test('a cached plan is made again when the counts have drifted far', () => {
  const drifting = new Session(
    'CREATE (:A {i: 1})-[:R]->(:B {i: 2}), (:A {i: 2})-[:R]->(:B {i: 1})',
  );
  const query = 'MATCH (a:A)-[:R*1]->(b:B) RETURN a.i';
  drifting.rows(
    'MATCH (b:B {i: 2}) DETACH DELETE b WITH 1 AS one MATCH (a:A {i: 1}) CREATE (a)-[:R]->(:B)',
  );
  // Rows come in the order of the end that the plan starts from.
  expect(drifting.column(query)).toEqual([1, 2]);
  drifting.rows('UNWIND range(1, 5) AS i CREATE (:A)');
  expect(drifting.column(query)).toEqual([1, 2]);
  drifting.rows('UNWIND range(1, 200) AS i CREATE (:A)');
  expect(drifting.column(query)).toEqual([2, 1]);
});

test('PROFILE gives a tree of operators with the rows of each', () => {
  const query =
    'PROFILE MATCH (m:Mayor) WHERE m.id < 2 OPTIONAL MATCH (m)-[:IN]->(c {id: 0}) RETURN c';
  const rows = session
    .rows(query)
    .map(([id, parent, operator, , , rows]) => [id, parent, operator, rows]);
  expect(rows).toEqual([
    [0, null, 'Result', 2],
    [1, 0, 'Projection', 2],
    [2, 1, 'Optional', 2],
    [3, 2, 'Filter', 1],
    [4, 3, 'Expand', 2],
    [5, 4, 'Reuse', 2],
    [6, 2, 'Filter', 2],
    [7, 6, 'Scan', 5],
  ]);
});

test('the cache of prepared scripts is bounded', () => {
  const { engine } = new Session();
  expect(engine.prepare('RETURN 0')).toBe(engine.prepare('RETURN 0'));
  for (let i = 1; i <= 1200; i++) engine.prepare(`RETURN ${i}`);
  expect(engine.cacheStats()).toEqual({ entries: 1000, hits: 1, misses: 1201 });
});
