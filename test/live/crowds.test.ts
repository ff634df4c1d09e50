import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openInMemory } from '../../src/database/index.ts';

const START_MS = 1_700_000_000_000;
const texts = (rows) => rows.map((row) => JSON.stringify(row));
const freshRows = (db, query) => texts(db.query(query).rows.map((row) => row.toObject()));

function latest(db, query) {
  let last = { current: [] };
  db.subscribe(query, (delta) => {
    last = delta;
  });
  return () => texts(last.current);
}

/** Whole coordinates put many nodes exactly on a rim, an edge or the border of a cell. */
const PLACES = {
  plane: fc.record({ x: fc.integer({ min: -12, max: 12 }), y: fc.integer({ min: -12, max: 12 }) }),
  globe: fc.record({
    longitude: fc.integer({ min: -18, max: 18 }).map((n) => n * 10),
    latitude: fc.integer({ min: -9, max: 9 }).map((n) => n * 10),
  }),
};

test.each([
  ['plane', 'distance(a, b) < 5'],
  ['plane', '5 >= distance(point({x: b.y, y: b.x}), a)'],
  ['plane', 'distance(a, b) < 20'],
  ['plane', 'distance(a, b) <= a.reach'],
  ['globe', 'distance(a, b) < 2500000'],
  ['plane', 'point.withinBBox(b, a, point({x: a.x + a.reach, y: a.y + 4}))'],
  ['plane', 'point.withinPolygon(b, [[a.x, a.y], [a.x + 8, a.y], [a.x, a.y - a.reach]])'],
  ['globe', 'distance(a, b) <= a.reach * 700000'],
  ['globe', 'point.withinBBox(b, a, point({longitude: a.longitude + a.reach * 10, latitude: 90}))'],
  [
    'globe',
    'point.withinPolygon(b, [[a.longitude, a.latitude], [a.longitude + 50, 0], [a.longitude - 40, 10]])',
  ],
])('on the %s, the index finds the pairs that trying every pair does: %s', (space, condition) => {
  using db = openInMemory();
  const pairs = (where) => `MATCH (a:A), (b:A) WHERE ${where} RETURN a.id AS a, b.id AS b`;
  expect(
    db
      .query(`EXPLAIN LIVE ${pairs(condition)}`)
      .rows.at(-1)
      .get('details'),
  ).toContain('spatial index');
  const current = latest(db, pairs(condition));
  const sighting = fc.tuple(
    PLACES[space],
    fc.record({ id: fc.nat({ max: 39 }).map(String), reach: fc.nat({ max: 5 }) }),
  );
  const batches = fc.sample(fc.array(sighting, { minLength: 10, maxLength: 10 }), {
    seed: 3,
    numRuns: 15,
  });
  for (const [i, batch] of batches.entries()) {
    db.observe(
      batch.map(([place, rest]) => ({
        label: 'A',
        source: 's',
        time: START_MS + i,
        ...place,
        ...rest,
      })),
    );
    expect(current().sort()).toEqual(freshRows(db, pairs(`coalesce(${condition}, false)`)).sort());
  }
  expect(current().length).toBeGreaterThan(20);
});

test('a pair view fails and recovers as a fresh run does, over positions that are odd or missing', () => {
  using db = openInMemory();
  const pairs = (where) => `MATCH (a:A), (b:B) WHERE ${where} RETURN a.id AS a, b.id AS b`;
  db.mutate(`CREATE LIVE VIEW v AS ${pairs('distance(a, b) < 3')}`);
  db.mutate('UNWIND range(0, 1) AS i CREATE (:A {id: i}), (:B {id: i + 2}), (:A:B {id: i + 4})');
  const outcome = (query) => {
    try {
      return freshRows(db, query).sort();
    } catch (error) {
      expect(error.message).toContain("'x' must be a finite number");
      return 'fails';
    }
  };
  const x = fc.constantFrom(0, 0, 0.5, 1, 1, 2, 3, 3, 4, 1e200, null, null, 'bad');
  const change = fc.record({ id: fc.nat(5), x, z: fc.constantFrom(null, null, null, 1) });
  const seen = new Set();
  for (const changes of fc.sample(fc.array(change, { maxLength: 4 }), { seed: 5, numRuns: 150 })) {
    db.mutate('UNWIND $changes AS c MATCH (n {id: c.id}) SET n.x = c.x, n.y = 0, n.z = c.z', {
      changes,
    });
    const fresh = outcome(pairs('coalesce(distance(a, b) < 3, false)'));
    expect(outcome('MATCH (row) FROM VIEW v RETURN row.a AS a, row.b AS b')).toEqual(fresh);
    seen.add(fresh === 'fails');
  }
  expect(seen.size).toBe(2);
});

test('orders and extremes stay right over thousands of rows', () => {
  using db = openInMemory();
  const queries = [
    'MATCH (a:A) RETURN a.i AS i ORDER BY a.n DESC SKIP 300 LIMIT 300',
    'MATCH (a:A) RETURN a.i % 2 AS g, min(a.n) AS least, max(a.n) AS most, sum(a.n / 7.0) AS total, collect(a.i) AS all',
  ];
  const views = queries.map((query) => latest(db, query));
  for (const write of [
    'UNWIND range(1, 2000) AS i CREATE (:A {i: i, n: i * 7919 % 1009})',
    'MATCH (a:A) WHERE a.i % 3 = 0 SET a.n = a.n * 31 % 2003',
    'MATCH (a:A) WHERE a.n < 400 OR a.i < 600 DELETE a',
  ]) {
    db.mutate(write);
    expect(views.map((current) => current())).toEqual(queries.map((query) => freshRows(db, query)));
  }
});
