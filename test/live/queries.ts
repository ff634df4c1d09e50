/** `ordered`: ORDER BY or a pattern of one node defines the order of all rows, so it must match too. */
export interface Case {
  readonly query: string;
  readonly ordered?: boolean;
  readonly rerun?: boolean;
}

const unordered = [
  'MATCH (p:Person) RETURN p',
  'MATCH (p:Person) WHERE p.score > 2 RETURN p.score AS s',
  'MATCH (n) WHERE n:Robot OR n:Flagged RETURN labels(n) AS l, keys(n) AS k',
  "MATCH (p:Person {team: 'a'}) RETURN p.id AS id, p {.x, .score} AS m",
  "MATCH (p:Person) WHERE p.id IN ['p1', 'p2', 'p1', null] RETURN p.id AS id, p.x AS x",
  'MATCH (p:Person), (r:Robot) WHERE r.team = p.team RETURN p.id AS p, r.id AS r',
  'MATCH (p:Person), (r:Robot) WHERE r.score < p.score RETURN p.id AS p, r.id AS r',
  'MATCH (a)-[k:KNOWS]->(b) RETURN a.id AS a, k, b.id AS b',
  'MATCH (a:Person)-[:KNOWS|NEAR]-(b)-[r]-(c) RETURN a.id AS a, b.id AS b, c.id AS c, type(r) AS t',
  'MATCH (a)-->(b)--(c), (a)--(c) RETURN a.id AS a, b.id AS b, c.id AS c',
  'MATCH (a)-[r]->(a) RETURN a.id AS a, r.weight AS w',
  'MATCH ()-[r:KNOWS {weight: 1}]-() RETURN startNode(r).id AS a',
  'MATCH path = (a:Person)-[:KNOWS]->(b) RETURN path',
  'MATCH (p:Person) OPTIONAL MATCH (p)-[:KNOWS]->(f) WHERE f.score > 1 RETURN p.id AS p, f.id AS f',
  `MATCH (p:Person) OPTIONAL MATCH (p)-[:KNOWS]->(f) OPTIONAL MATCH (f)-[:NEAR]-(g)
   RETURN p.id AS p, f.id AS f, g.id AS g`,
  `MATCH (p:Person) OPTIONAL MATCH (p)-[k:KNOWS]->(f) WITH p, count(f) AS n, sum(k.weight) AS w
   RETURN p.team AS team, sum(n) AS friends, avg(w) AS weight, max(n) AS most`,
  'OPTIONAL MATCH (r:Robot {score: 1}) RETURN r.id AS id',
  'MATCH (p:Person) WHERE (p)-[:KNOWS]->(:Person) RETURN p.id AS id',
  'MATCH (p) WHERE NOT EXISTS { MATCH (p)-[:KNOWS]-(f) WHERE f.score > p.score } RETURN p.id AS id',
  `MATCH (p:Person) WHERE p.score = 0 OR EXISTS { MATCH (p)-->(f) WHERE NOT (f)-[:NEAR]->() }
   RETURN p.id AS id, COUNT { (p)--() } AS degree`,
  `MATCH (p:Person) OPTIONAL MATCH (p)-->(f) WHERE EXISTS { MATCH (f)-->(g) OPTIONAL MATCH (g)-->(h)
   WITH h WHERE h IS NULL } RETURN p.id AS p, f.id AS f`,
  'MATCH (p:Person) RETURN p.id AS id, size([(p)-[:KNOWS]->(f) WHERE f.score > 0 | f]) AS n',
  'MATCH (p:Person) RETURN p.id AS id, CASE WHEN p.score > 1 THEN EXISTS { (p)-->() } END AS e',
  `MATCH (p:Person) CALL (p) { MATCH (r:Robot) WHERE r.score >= p.score RETURN count(r) AS n }
   RETURN p.id AS id, n`,
  `MATCH (p:Person) OPTIONAL CALL (p) { MATCH (r:Robot {team: p.team}) RETURN r ORDER BY r.id LIMIT 1 }
   RETURN p.id AS p, r.id AS r`,
  'MATCH (p) RETURN DISTINCT p.team AS team, p.score > 1 AS high',
  'MATCH (p:Person) RETURN count(*) AS n',
  'MATCH ()-[r]->() RETURN type(r) AS t, count(*) AS n, count(DISTINCT r.weight) AS d',
  'MATCH (p:Person) RETURN sum(p.x) AS s, avg(p.y) AS a, min(p.x) AS lo, max(p.id) AS hi',
  `MATCH (p:Person) RETURN p.team AS team, sum(p.score) / 2 AS s, sum(DISTINCT p.score) AS d,
   collect(p.id) AS ids, collect(DISTINCT p.score) AS scores, percentileDisc(p.x, 0.5) AS m, stDev(p.x) AS v`,
  'MATCH (p:Person) WITH p.team AS team, count(*) AS n WHERE n > 1 RETURN team, n',
  'MATCH (p:Person) WITH p ORDER BY p.x DESC, p.id RETURN collect(p.id) AS ids',
  'MATCH (p:Person) WITH collect(p) AS all UNWIND all AS q RETURN q.id AS id, size(all) AS n',
  'MATCH (p:Person) WITH p ORDER BY p.x, p.id LIMIT 2 MATCH (p)--(f) RETURN p.id AS p, f.id AS f',
  'MATCH (p:Person) UNWIND range(1, toInteger(coalesce(p.score, 0))) AS i RETURN i',
  'MATCH (a:Person)-[:KNOWS*1..3]->(b) RETURN a.id AS a, b.id AS b',
  'MATCH (a:Robot)-[*0..2]-(b:Person) RETURN DISTINCT a.id AS a, b.id AS b',
  'MATCH (a:Person)-[rs*2 {weight: 1}]-(b) RETURN a.id AS a, size(rs) AS n, b.score AS s',
  `MATCH (a:Person {id: 'p0'}), (b:Robot), p = shortestPath((a)-[*..4]-(b))
   RETURN b.id AS b, length(p) AS hops`,
  'MATCH (p:Person) RETURN p.team AS t UNION MATCH (r:Robot) RETURN r.team AS t',
  'MATCH (p:Person) RETURN count(p) AS n UNION ALL MATCH (r:Robot) RETURN r.score AS n',
  'MATCH (a:Person), (b:Person) WHERE distance(a, b) < 4 AND a.id < b.id RETURN a.id AS a, b.id AS b',
  `MATCH (a:Robot), (b:Person {team: 'a'}) WITH a, b, point.distance(point(a), point({x: b.x, y: b.y})) AS d
   WHERE d <= 5 RETURN a.id AS a, b.id AS b, d`,
  'MATCH (p:Person), (r:Robot) WHERE r.score * 2 > distance(p, r) RETURN p.id AS p, r.id AS r',
  'MATCH (p:Person) WHERE point.withinPolygon(p, [[0, 0], [9, 1], [4, 8]]) RETURN p.id AS id',
  `MATCH (p:Person), (r:Robot) WHERE point.withinPolygon(p, [r, point({x: 0, y: 9}), point({x: 9, y: 9})])
   RETURN r.id AS r, count(p) AS n`,
  `MATCH (r:Robot) OPTIONAL MATCH (p:Person) WHERE point.withinBBox(p, point({x: 0, y: 0}), r)
   RETURN r.id AS r, count(p) AS n`,
  'MATCH (r:Robot) WHERE NOT EXISTS { MATCH (p:Person) WHERE distance(p, r) < 3 } RETURN r.id AS id',
  'MATCH (p:Person) WHERE distance(p, point({x: 4, y: 4})) < 3 RETURN p.id AS id',
  'OPTIONAL MATCH (r:Robot) MATCH (p:Person) WHERE distance(p, r) < 3 RETURN r.id AS r, p.id AS p',
  `MATCH (r:Robot) UNWIND range(0, toInteger(r.score)) AS i WITH r AS q, i
   MATCH (p:Person) WHERE distance(q, p) < 4 RETURN q.id AS r, i, p.id AS p`,
  'MATCH (a:Ship), (b:Ship) WHERE distance(a, b) < 400000 RETURN a.id AS a, b.id AS b',
  'MATCH (s:Ship) WHERE point.withinPolygon(s, [[178, 80], [-178, 80], [-178, 88], [178, 88]]) RETURN s.id AS id',
  `MATCH (s:Ship) WHERE point.withinBBox(s, point({longitude: 177, latitude: 0}),
   point({longitude: -179, latitude: 89})) RETURN s.id AS id`,
  'MATCH (p) WHERE p._confidence > 0.5 RETURN p.id AS id',
  'MATCH (p:Person) WHERE 0.2 < confidence(p) <= 0.45 OR p._confidence = 0.1 RETURN p.id AS id',
  'MATCH (a)-[r]->(b) WHERE r._confidence < b._confidence RETURN a.id AS a, b.id AS b',
  'MATCH ()-[r:KNOWS]->() WHERE r._confidence >= r.weight / 4.0 RETURN count(*) AS n',
  'MATCH (p:Person {_confidence: 0.9}) RETURN p.id AS id',
  'MATCH (p:Person) RETURN sum(p._confidence) AS c',
  `MATCH (p:Robot) WHERE decay_with_half_life(1.0, p._timestamp_ms, duration('PT1S')) < 0.5 RETURN p.id AS id`,
  'MATCH (p:Person) RETURN 6 / (p.score - 3) AS risky',
];

const ordered = [
  'MATCH (p:Person) RETURN p.id AS id ORDER BY p.x DESC, id',
  'MATCH (p:Person) RETURN p.id AS id, p.score AS s ORDER BY s LIMIT 3',
  'MATCH (p:Person) RETURN p.id AS id ORDER BY p.score DESC SKIP 1 LIMIT 2',
  'MATCH (p:Person) RETURN p.id AS id ORDER BY p._confidence SKIP 2',
  'MATCH (p:Person) RETURN p.id AS id LIMIT 2',
  "MATCH (p:Person {team: 'a'}) RETURN collect(p.id) AS ids",
  "MATCH (p:Person) WHERE p.id IN ['p4', 'p0', 'p2', 'p1'] RETURN p.id AS id LIMIT 2",
  'MATCH (p:Person) RETURN p.id AS id LIMIT 0',
  'MATCH (p:Person) RETURN p.team AS team, count(*) AS n ORDER BY n DESC LIMIT 2',
];

const rerun = [
  'CALL algo.connectedComponents() YIELD component RETURN count(DISTINCT component) AS n',
  'MATCH (row) FROM VIEW v1 RETURN sum(row.s) AS total',
  'MATCH (row) FROM VIEW v0 WITH row.p AS p MATCH (p)-->(f) RETURN p.id AS p, f.id AS f',
  'MATCH (p:Person) OPTIONAL MATCH (q:Person {id: p.id}) AS OF seq 0 RETURN p.id AS p, q',
];

export const CASES: readonly Case[] = [
  ...unordered.map((query) => ({ query })),
  ...ordered.map((query) => ({ query, ordered: true })),
  ...rerun.map((query) => ({ query, rerun: true })),
];
