import { expect, test } from 'vitest';
import { Session } from './session.ts';

function history(): Session {
  const session = new Session(
    "CREATE (:R {id: 'a', x: 1})-[:IN]->(:Zone {id: 'dock'}), (:R {id: 'b', x: 5})",
  );
  session.rows(
    "MATCH (a:R {id: 'a'})-[r]->() SET a.x = 2 DELETE r CREATE (a)-[:IN]->(:Zone {id: 'bay'})",
  );
  session.rows(
    "MATCH (a:R {id: 'a'}), (b:R {id: 'b'}) SET a.x = 4 DELETE b CREATE (:R {id: 'c', x: 9})",
  );
  return session;
}

test.each([
  ['MATCH (r:R) AS OF seq 0 RETURN count(r)', [[0]]],
  [
    'MATCH (r:R) AS OF seq 1 RETURN r.id, r.x',
    [
      ['a', 1],
      ['b', 5],
    ],
  ],
  [
    "UNWIND [1, 2, 3] AS s MATCH (r:R {id: 'a'})-->(z) AS OF seq s RETURN r.x, z.id",
    [
      [1, 'dock'],
      [2, 'bay'],
      [4, 'bay'],
    ],
  ],
  ["UNWIND [3, 1] AS s MATCH (r:R {id: 'a'}) AS OF seq s WITH r ORDER BY s RETURN r.x", [[1], [4]]],
  [
    'MATCH (old:R) AS OF seq 1 MATCH (new:R {id: old.id}) RETURN new.x - old.x, old = new',
    [[3, true]],
  ],
  ['MATCH (r:R) AS OF seq 1 WITH r, r.x AS was MATCH (r) RETURN was, r.x', [[1, 4]]],
  [
    'MATCH (r:R) WITH r, r.x AS now MATCH (r)-->(z) AS OF seq 1 RETURN now, r.x, z.id',
    [[4, 1, 'dock']],
  ],
  [
    'MATCH (r:R) OPTIONAL MATCH (r) AS OF seq 1 RETURN r.id, r.x',
    [
      ['a', 1],
      ['c', 9],
    ],
  ],
  [
    'MATCH (r:R) OPTIONAL MATCH (old) AS OF seq 1 WHERE old = r RETURN r.x, old.x',
    [
      [4, 1],
      [9, null],
    ],
  ],
  ["MATCH (r:R) AS OF seq 1 WHERE (r)-->(:Zone {id: 'dock'}) RETURN r.id", [['a']]],
  ['MATCH (r:R) AS OF seq 1 WITH r WHERE NOT EXISTS { MATCH (r) } RETURN r.id', [['b']]],
  ['MATCH ()-[e]->() AS OF seq 1 MATCH ()-[e]->() RETURN count(e)', [[0]]],
  [
    "MATCH p = shortestPath((:R {id: 'a'})-[*]->(:Zone)) AS OF seq 1 RETURN [n IN nodes(p) | n.id]",
    [[['a', 'dock']]],
  ],
  ['MATCH (old:R) AS OF seq 1 MATCH (r) WHERE r = old SET r.x = old.x RETURN r.x', [[1]]],
])('%s', (query, expected) => {
  expect(history().rows(query)).toEqual(expected);
});

test.each([
  ['seq 99', 'SEQ_OUT_OF_RANGE'],
  ['seq $text', 'TYPE_MISMATCH'],
  ['seq $nothing', 'TYPE_MISMATCH'],
  ['TIME $nothing', 'TYPE_MISMATCH'],
])('AS OF %s is refused', (moment, code) => {
  const error = history().error(`MATCH (r) AS OF ${moment} RETURN r`, { text: 'x', nothing: null });
  expect([error.code, error.line]).toEqual([code, 1]);
});

test('AS OF TIME takes a datetime or epoch milliseconds', () => {
  const session = history();
  const asked: unknown[] = [];
  function* at(moment: object) {
    asked.push(moment);
    yield;
    return session.store.graph;
  }
  session.settings = { at };
  session.rows("MATCH (r) AS OF TIME datetime('1970-01-01T01:00:02.000005+01:00') RETURN r");
  session.rows('MATCH (r) AS OF seq 2 TIME 1.5 RETURN r');
  expect(asked).toEqual([{ timeUs: 2_000_005 }, { seq: 2, timeUs: 1500 }]);
});

test('a node that has gone since cannot be written', () => {
  expect(history().error("MATCH (b {id: 'b'}) AS OF seq 1 SET b.x = 0").code).toBe(
    'ENTITY_NOT_FOUND',
  );
});
