import { describe, expect, it } from 'vitest';
import { formatValue } from '../../../src/core/index.ts';
import { ScratchGraph } from '../../support/scratch-graph.ts';

function answerOf(query: string): string {
  const graph = new ScratchGraph();
  graph.run('CREATE (:A {x: 1})-[:R]->(:B {x: 2})-[:S]->(:A:B {x: 3})');
  return graph.run(query).rows.flat().map(formatValue).join(' ');
}

describe('forms that begin alike', () => {
  it.each([
    ['WITH 3 AS a, 2 AS b RETURN (a) - -(b + 1), (a) - -1, (a)<-1', '6 4 false'],
    ['WITH 1 AS x RETURN [x IN [2]], [x IN [2], 3], [null IN [1]]', '[2] [false, 3] [null]'],
    ['MATCH (n) WITH collect(n) AS ns RETURN size([n IN ns WHERE n:A|B | n.x])', '3'],
    ['MATCH (n {x: 1}) RETURN [m IN [n] WHERE m:A | m.x], [m IN [n] | m:B|A]', '[1] [true]'],
    ['MATCH (n {x: 1}) RETURN [m IN [n] WHERE m:A | m:B|A]', '[true]'],
    ['MATCH (n {x: 1}) RETURN size([m IN [n] WHERE m:B|A])', '1'],
    ["RETURN [v IN [1, 'a', true] WHERE v IS :: INTEGER | STRING | v]", "[1, 'a']"],
    ['RETURN [x IN [1, 3] | CASE x WHEN 0, 1 THEN 2 END]', '[2, null]'],
    ['WITH {a: 1} AS count RETURN count {.a}, COUNT { (:A) }', '{a: 1} 2'],
    ['RETURN [1, 2, 3][1..2], .5, 1_000, 0x1F, 0o17, 07, 1e-1', '[2] 0.5 1000 31 15 7 0.1'],
    ['RETURN -2 ^ 2, 2 ^ 3 ^ 2, NOT 1 = 2, 1 < 2 < 2, 1 != 2', '4.0 64.0 true false true'],
    ["RETURN '1' =~ '\\d', size('\\U0001F600'), 1 AS `a``b`", 'true 1 1'],
  ])('reads %s', (query, answer) => expect(answerOf(query)).toBe(answer));
});

describe('forms beyond openCypher', () => {
  it.each([
    ['MATCH (n:A&!B) RETURN n.x', '1'],
    ['MATCH (n WHERE n.x > 1)-[r:!R]->(m) RETURN m.x', '3'],
    ['MATCH ({x: 1})-->{2}(m) RETURN m.x', '3'],
    ['MATCH ({x: 1})-[]->+(m) ORDER BY m.x DESC LIMIT 1 RETURN m.x', '3'],
    [
      "UNWIND [1, 5, null] AS v RETURN CASE v WHEN 0, 1 THEN 'a' WHEN > 2 THEN 'b' END",
      "'a' 'b' null",
    ],
    ["RETURN trim(LEADING 'x' FROM 'xax'), trim(BOTH FROM ' a ')", "'ax' 'a'"],
    [
      'MATCH (n {x: 3}) CALL (n) { MATCH (n)-->(m) WITH count(m) AS c RETURN c + n.x AS y } RETURN y',
      '3',
    ],
    ["RETURN size(normalize('é', NFD))", '2'],
    ['MATCH ({x: 1})-[r WHERE type(r) = "R"]->{1,3}(m WHERE m.x > 0) RETURN m.x, size(r)', '2 1'],
    ['MATCH (n) RETURN CASE count(*) WHEN 1, 2 THEN 0 ELSE max(n.x) END', '3'],
    ['RETURN CASE 1 + 1 WHEN 1, 2 THEN true END', 'true'],
    ["CYPHER 5 runtime=slotted RETURN trim('x' FROM 'xax')", "'a'"],
    ['RETURN 1 AS a, 2 AS b UNION ALL RETURN 4 AS b, 3 AS a', '1 2 3 4'],
  ])('runs %s', (query, answer) => expect(answerOf(query)).toBe(answer));
});
