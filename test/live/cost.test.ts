import { expect, test } from 'vitest';
import { openInMemory } from '../../src/database/index.ts';

const START_MS = 1_700_000_000_000;

/** People on a line, each knowing the next, and all of them in one hall. */
function crowd(size: number) {
  const db = openInMemory({ rules: { halfLifeMs: 1000 } });
  const claim = { label: 'Person', source: 's', time: START_MS };
  db.observe(
    Array.from({ length: size }, (_, i) => [
      { ...claim, id: `p${i}`, x: i, y: 0, score: i, team: i % 3, confidence: i === 5 ? 0.6 : 1 },
      { ...claim, id: `p${i}`, relation: 'KNOWS', target: `p${i + 1}`, target_label: 'Person' },
      { ...claim, id: `p${i}`, relation: 'IN', target: 'hall', target_label: 'Zone' },
    ]).flat(),
  );
  return db;
}

const QUERIES = [
  'MATCH (p:Person) WHERE p.score > 3 RETURN p.id, p.x',
  'MATCH (z:Zone)<-[:IN]-(p:Person) RETURN z.id, count(p), sum(p.x), avg(p.score), min(p.x), max(p.score)',
  'MATCH (z:Zone) OPTIONAL MATCH (z)<-[:IN]-(p) RETURN z.id, count(DISTINCT p.score)',
  'MATCH (z:Zone) WHERE EXISTS { MATCH (z)<-[:IN]-(p) WHERE p.score < 0 } RETURN z.id',
  'MATCH (a:Person), (b:Person {score: a.score + 1}) RETURN a.id, b.id',
  'MATCH (p:Person) RETURN DISTINCT p.team',
  'MATCH (p:Person)-[:KNOWS]->(f) RETURN p.id, collect(f.score)',
  'MATCH (p:Person) RETURN p.id ORDER BY p.score LIMIT 5',
  'MATCH (a:Person)-[:KNOWS*1..3]->(b) RETURN a.id, b.score',
  'MATCH (a:Person), (b:Person) WHERE distance(a, b) < 2 RETURN a.id, b.id',
  'MATCH (p:Person) WHERE point.withinPolygon(p, [[0, -1], [12, -1], [12, 1], [0, 1]]) RETURN p.id',
  'MATCH (p:Person) WHERE p._confidence > 0.5 RETURN p.id',
];

function workOfOneChange(size: number): Record<string, number> {
  using db = crowd(size);
  for (const query of QUERIES) db.subscribe(query, () => {});
  const before = db.views();
  const claim = { label: 'Person', id: 'p10', source: 's', time: START_MS + 1 };
  db.observe([
    { ...claim, x: 20.5, y: 0, score: -1, team: 7 },
    { ...claim, relation: 'KNOWS', target: 'p20', target_label: 'Person' },
    { ...claim, id: 'new', relation: 'IN', target: 'hall', target_label: 'Zone' },
  ]);
  return Object.fromEntries(db.views().map(({ query, work }, i) => [query, work - before[i].work]));
}

test('one change costs the same in a graph 100 times larger', () => {
  const small = workOfOneChange(40);
  expect(workOfOneChange(4000)).toEqual(small);
  for (const query of QUERIES) expect(small[query], query).toBeGreaterThan(0);
});

test('fading removes a row at the very microsecond, and the ticks before cost nothing', () => {
  using db = crowd(1000);
  const removed = [];
  db.subscribe('MATCH (p:Person) WHERE p._confidence > 0.5 RETURN p.id AS id', (delta) =>
    removed.push(...delta.removed),
  );
  const workAt = (ageUs: number) => {
    const [{ work }] = db.views();
    db.observe([{ label: 'Clock', id: 'c', source: 's', time: START_MS * 1000 + ageUs }]);
    return db.views()[0].work - work;
  };
  // 0.6 falls to 0.5 after log2(1.2) = 0.2630344 half-lives.
  expect([100_000, 200_000, 263_000].map(workAt)).toEqual([0, 0, 0]);
  workAt(263_034);
  expect(removed).toEqual([]);
  expect(workAt(263_035)).toBeLessThan(5);
  expect(removed).toEqual([{ id: 'p5' }]);
  expect(workAt(999_000)).toBe(0);
  workAt(1_000_000);
  expect(removed).toHaveLength(1000);
});

test('the state that a view counts is given back when its rows go', () => {
  using db = openInMemory();
  for (const query of QUERIES) db.subscribe(query, () => {});
  const empty = db.views().map(({ stateBytes }) => stateBytes);
  db.mutate(`CREATE (z:Zone) WITH z UNWIND range(1, 30) AS i
    CREATE (z)<-[:IN]-(:Person {id: i, x: i, y: 0, score: i})-[:KNOWS]->(:Person)`);
  expect(db.views().every(({ stateBytes }, i) => stateBytes > empty[i])).toBe(true);
  db.mutate('MATCH (n) DETACH DELETE n');
  expect(db.views().map(({ stateBytes }) => stateBytes)).toEqual(empty);
});
