/** Queries in the forms that people type and the generators do not: unnamed columns, shorthands, recipes. */
export const SITE =
  `CREATE (hall:Zone {name: 'hall', size: 40}), (dock:Zone {name: 'dock', size: 12.5}),
  (:Zone:Closed {name: 'yard'}),
  (ada:Person {name: 'Ada', age: 36, tags: ['staff', 'night'], hired: date('2020-02-29')}),
  (bo:Person {name: 'Bo', age: 22, tags: [], at: point({x: 3, y: 4})}), (cy:Person {name: 'Cy'}),
  (r:Robot {name: 'r1', battery: 0.5, at: point({x: 0, y: 0})}),
  (ada)-[:IN {since: 3}]->(hall), (bo)-[:IN {since: 9}]->(hall), (r)-[:IN]->(dock),
  (ada)-[:KNOWS {weight: 2}]->(bo), (bo)-[:KNOWS {weight: 5}]->(cy), (cy)-[:KNOWS {weight: 1}]->(ada),
  (hall)-[:NEXT]->(dock)`.replaceAll('\n', ' ');

const COLUMN_NAMES = `
MATCH (p:Person) RETURN p.name, p . age, (p.age + 1), p['name'], toUpper( p.name )
MATCH (p:Person) RETURN count(*), COUNT(p), count(DISTINCT p.age), max(p.age)-min(p.age)
MATCH (\`the one\`:Robot) RETURN \`the one\`, \`the one\`.\`name\`
MATCH (p:Robot) RETURN (p)
MATCH (p:Robot) WITH (p) RETURN p.name
RETURN 1, -1, 1.50, 'a', "b", null, TRUE, [1,2], {a:1}
RETURN 1 /* one */ + 2, 3 /* three */
MATCH (p:Robot) RETURN p:Robot, p.battery IS NULL, NOT p.battery > 1
MATCH (p:Robot) RETURN CASE WHEN p.battery < 1 THEN 'low' END
MATCH (p:Robot)-[r]->(z) RETURN *
MATCH (z:Robot)-[r]->(a) RETURN *, a.name AS b, z.name
MATCH (p:Person) RETURN p {.name}
MATCH (p:Person) RETURN p {.*, adult: p.age > 30}, p.name
MATCH (p:Person) RETURN p {.name} ORDER BY p.name DESC
MATCH (p:Person) RETURN p {.name} ORDER BY p.age, p.name
MATCH (p:Person) RETURN DISTINCT p {.name} ORDER BY p.name
MATCH (p:Person) RETURN p, p {.name}
MATCH (p:Person) WITH p {.name} RETURN p
MATCH (p:Person) WITH p {.name} WHERE p.name > 'B' RETURN p.name, p.age
MATCH (z:Zone)<-[:IN]-(p) RETURN z {.name, people: count(p)}
MATCH (z:Zone)<-[:IN]-(p) WITH z, count(p) AS people RETURN z {.name, people}
MATCH (z:Zone) RETURN z {.name, people: size([(p)-[:IN]->(z) | p {.name}])}
CALL { MATCH (p:Robot) RETURN p {.name} } RETURN p
MATCH (p:Robot) RETURN p {.name} UNION MATCH (p:Zone) RETURN p {.name}
MATCH (p:Robot) RETURN p.name UNION ALL MATCH (p:Zone) RETURN p.name
MATCH (p:Robot) RETURN p.name AS a, 1 AS b UNION MATCH (z:Zone) RETURN 2 AS b, z.name AS a
MATCH (z:Zone) RETURN z.name, COUNT { (z)<--() }, EXISTS { (z)-->() }
CALL db.labels() YIELD label RETURN count(label) > 0`;

const READS = `
MATCH (n) RETURN labels(n)[0] IS NULL, count(*)
MATCH (n) UNWIND labels(n) AS label RETURN label, count(*) ORDER BY count(*) DESC, label
MATCH ()-[r]->() RETURN type(r), count(*) ORDER BY type(r)
MATCH (n) UNWIND keys(n) AS key RETURN DISTINCT key ORDER BY key
MATCH (n) WHERE NOT (n)--() RETURN n.name
MATCH (n) WHERE NOT exists((n)-[:IN]->()) AND n:Person RETURN n.name
MATCH (p:Person) WHERE p.name =~ '(?i)a.*' RETURN p.name
MATCH (p:Person) WHERE 'staff' IN p.tags OR isEmpty(p.tags) RETURN p.name
MATCH (p:Person) WHERE 20 < p.age <= 36 RETURN p.name ORDER BY p.age DESC SKIP 1 LIMIT 1
MATCH (p:Person) RETURN p.name, coalesce(p.age, -1) AS age ORDER BY age
MATCH (p:Person) RETURN p.name ORDER BY p.age IS NULL, p.age DESC
MATCH (p:Person) WITH p ORDER BY p.name DESC RETURN collect(p.name)[..2], head(collect(p)).name
MATCH (p:Person) WITH p.age / 10 * 10 AS decade, count(*) AS n RETURN decade, n ORDER BY decade
MATCH (p:Person) RETURN sum(CASE WHEN p.age > 30 THEN 1 ELSE 0 END) * 100.0 / count(*)
MATCH (p:Person) WITH collect(p) AS people, avg(p.age) AS mean UNWIND people AS p WITH * WHERE p.age > mean RETURN p.name
MATCH (z:Zone) OPTIONAL MATCH (z)<-[:IN]-(p:Person) RETURN z.name, count(p), size(collect(p.name))
MATCH (z:Zone) CALL { WITH z MATCH (z)<-[i:IN]-(p) RETURN p ORDER BY i.since DESC LIMIT 1 } RETURN z.name, p.name
MATCH (z:Zone) CALL (z) { MATCH (z)<--(p) RETURN count(p) AS n } RETURN z.name, n
MATCH (z:Zone) OPTIONAL CALL (z) { MATCH (z)-->(next) RETURN next } RETURN z.name, next.name
MATCH (z:Zone) WHERE COUNT { (z)<-[:IN]-(:Person) } >= 2 RETURN z.name
MATCH (z:Zone) WHERE NOT EXISTS { MATCH (z)<-[:IN]-(p) WHERE p.age > 30 } RETURN z.name
MATCH (z:Zone) RETURN z.name, COLLECT { MATCH (z)<-[:IN]-(p) RETURN p.name ORDER BY p.name }
MATCH (a)-[:IN]->(z)<-[:IN]-(b) WHERE a.name < b.name RETURN a.name, b.name, z.name
MATCH (a:Person {name: 'Ada'})-[:KNOWS*2]->(f) WHERE NOT (a)-[:KNOWS]->(f) RETURN f.name
MATCH p = (:Person {name: 'Ada'})-[:KNOWS*]->() RETURN [n IN nodes(p) | n.name], length(p)
MATCH p = (:Person {name: 'Ada'})-[:KNOWS*..2]->() RETURN reduce(s = 0, r IN relationships(p) | s + r.weight)
MATCH p = (a:Person)-[:KNOWS*]->(a) WHERE all(r IN relationships(p) WHERE r.weight > 0) RETURN a.name, length(p)
MATCH p = shortestPath((:Person {name: 'Bo'})-[*]-(:Robot)) RETURN p
MATCH (a {name: 'Ada'}), (b:Robot) RETURN length(shortestPath((a)-[*..5]-(b)))
MATCH (:Person {name: 'Ada'})-[r:KNOWS]->{1,2}(b) RETURN b.name, [x IN r | x.weight]
MATCH (:Person {name: 'Ada'})-[r:KNOWS WHERE r.weight > 1]->+(b) RETURN b.name
MATCH (a)-[r:IN|NEXT]-(b:Zone&!Closed) RETURN startNode(r).name, endNode(r) = b, properties(r)
MATCH (n:Person|Robot WHERE n.at IS NOT NULL) RETURN n.name, point.distance(n.at, point({x: 0, y: 0})), n.at.x
MATCH (p:Person) WHERE p.hired < date('2021-01-01') RETURN p.hired.year, toString(p.hired + duration({years: 1}))
RETURN duration.between(date('2020-01-31'), date('2020-03-01')).days, datetime('2020-01-01T00:00Z').epochMillis
RETURN toString(datetime({epochMillis: 1700000000123})), toString(date.truncate('month', date('2020-02-29')))
RETURN split('a,b', ',')[-1], substring('hello', 1, 3), replace('a b', ' ', '_'), trim(' a '), left('abc', 2)
RETURN trim(BOTH 'x' FROM 'xax'), trim(LEADING FROM ' a '), upper('a'), char_length('abc'), nullIf(1, 1)
RETURN round(2.345, 2), round(2.5, 0, 'HALF_EVEN'), 7 / 2, 7 % 2, 2 ^ 3, toInteger('42'), toFloat('1e3')
WITH [3, 1, 2] AS xs UNWIND range(0, size(xs) - 1) AS i RETURN i, xs[i] ORDER BY xs[i]
WITH {a: {b: [1, 2]}} AS m RETURN m.a.b[1], m['a']['b'], m.missing.deeper, keys(m)
UNWIND [[1, 2], [], null, [3]] AS xs UNWIND xs AS x RETURN collect(x), stDev(x), percentileDisc(x, 0.5)
MATCH (n:Robot) RETURN n.battery IS :: FLOAT, valueType(n.name), n.name IS NOT :: INTEGER
MATCH (n:Robot) MATCH (m) WHERE elementId(m) = elementId(n) AND id(m) = id(n) RETURN m.name
MATCH (n:Person) ORDER BY n.name LIMIT 2 RETURN collect(n.name)
match (n:Robot) where n.name starts with 'r' return distinct n.name order by n.name asc;`;

const WRITES = `
MERGE (p:Person {name: 'Di'}) ON CREATE SET p.seen = 1 ON MATCH SET p.seen = p.seen + 1 RETURN p.seen
UNWIND ['Ada', 'Di', 'Di'] AS name MERGE (p:Person {name: name}) SET p.seen = coalesce(p.seen, 0) + 1
UNWIND [{name: 'Ada', age: null}, {name: 'Di', age: 5}] AS row MERGE (p:Person {name: row.name}) SET p += row
MATCH (a {name: 'Bo'}), (b {name: 'Ada'}) MERGE (a)-[r:KNOWS]-(b) RETURN r.weight
MATCH (p:Person) FOREACH (_ IN CASE WHEN p.age > 30 THEN [1] ELSE [] END | SET p:Senior)
MATCH (p:Person {name: 'Ada'}) SET p.tags = [t IN p.tags WHERE t <> 'night'] + 'day' RETURN p.tags
MATCH (p:Person {name: 'Ada'}) SET p.years = p.age REMOVE p.age, p:Person RETURN labels(p)
MATCH (r:Robot) CREATE (copy:Robot) SET copy = properties(r), copy.name = 'r2' RETURN copy {.name, .battery}
MATCH (r:Robot) SET r = {name: r.name} RETURN r
MATCH (a)-[old:KNOWS]->(b) CREATE (b)-[new:KNOWN_BY]->(a) SET new = old DELETE old
MATCH (r:Robot)-[i:IN]->(), (z {name: 'hall'}) DELETE i CREATE (r)-[:IN]->(z)
MATCH (z:Zone) OPTIONAL MATCH (z)-[r]-() DELETE r, z
MATCH (p:Person) WITH p ORDER BY p.name WITH collect(p) AS people FOREACH (p IN tail(people) | DETACH DELETE p)
MATCH (p:Person) WITH p, p.name AS name DETACH DELETE p RETURN name
MATCH (z:Zone) WITH z ORDER BY z.name WITH collect(z) AS zs UNWIND range(1, size(zs) - 1) AS i WITH zs[i - 1] AS a, zs[i] AS b MERGE (a)-[:THEN]->(b)
MATCH (z:Zone) SET z.people = COUNT { (z)<-[:IN]-(:Person) }
MATCH (z:Zone) CALL (z) { CREATE (z)-[:HAS]->(:Door) } RETURN count(*)
MATCH (r:Robot) SET r['x' + 1] = 1 REMOVE r['battery'] FINISH
CREATE p = (:A)-[:R]->(:B) RETURN p, length(p)`;

const linesOf = (text: string, writes: boolean) =>
  text
    .trim()
    .split('\n')
    .map((line) => ({
      text: line,
      writes,
      isOrdered: /ORDER BY (?!.*(RETURN|WITH|\}))/.test(line),
    }));

export const IDIOMS = [...linesOf(COLUMN_NAMES + READS, false), ...linesOf(WRITES, true)];
