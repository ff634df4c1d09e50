import { describe, expect, it } from 'vitest';
import { compile, refusalOf } from './compile.ts';

describe('analysis', () => {
  it.each([
    ['CREATE ()-[:R*2]->()', 'CreatingVarLength'],
    ['CREATE (a)<-[:R]->(b)', 'RequiresDirectedRelationship'],
    ['CREATE (n:A) CREATE (n {})-[:R]->()', 'VariableAlreadyBound'],
    ['CREATE (n:A|B)', 'UnexpectedSyntax'],
    ['MERGE (n $map)', 'InvalidParameterUse'],
    ['MATCH () DELETE 1 + 1', 'InvalidArgumentType'],
    ['MATCH (r)-[r]-() RETURN r', 'VariableTypeConflict'],
    ['MATCH (n) WITH [n] AS all MATCH (all)-->() RETURN 1', 'VariableTypeConflict'],
    ['MATCH p = (a) RETURN labels(p)', 'InvalidArgumentType'],
    ['MATCH ()-[:R:S]->() RETURN 1', 'InvalidRelationshipPattern'],
    ['MATCH (n)', 'InvalidClauseComposition'],
    ['RETURN 1 RETURN 2', 'InvalidClauseComposition'],
    ['MATCH (n) WHERE EXISTS { MATCH (n)-->(m) SET m.x = 1 } RETURN n', 'InvalidClauseComposition'],
    ['RETURN COLLECT { RETURN 1 AS a, 2 AS b }', 'InvalidClauseComposition'],
    ['FOREACH (x IN [1] | MATCH (n) SET n.x = x)', 'InvalidClauseComposition'],
    ['FOREACH (x IN [1] | CREATE (n)) RETURN n', 'UndefinedVariable'],
    ['MATCH (n) CALL { RETURN n.x AS x } RETURN x', 'UndefinedVariable'],
    ['MATCH (n), (m) CALL (m) { RETURN n.x AS x } RETURN x', 'UndefinedVariable'],
    ['MATCH (n) CALL { WITH n WITH 1 AS y RETURN n.x AS x } RETURN x', 'UndefinedVariable'],
    ['MATCH (n) CALL () { RETURN 1 AS n } RETURN n', 'VariableAlreadyBound'],
    ['CALL () { RETURN 1 } RETURN 2', 'NoExpressionAlias'],
    ['MATCH (n) WHERE EXISTS { (n)-->(m) } RETURN m', 'UndefinedVariable'],
    ['MATCH (n) RETURN count(*) + COUNT { (n)-->() }', 'AmbiguousAggregationExpression'],
    ['MATCH (n) RETURN count(*) + size([(n)-->() | 1])', 'AmbiguousAggregationExpression'],
    ['MATCH (n) CALL algo.pageRank(count(n)) YIELD rank RETURN rank', 'InvalidAggregation'],
    ['CALL algo.pageRank() RETURN rank', 'UndefinedVariable'],
    ['MATCH (n) AS OF seq n.x RETURN n', 'UndefinedVariable'],
    ["MATCH (n) AS OF seq 'one' RETURN n", 'InvalidArgumentType'],
    ['RETURN 0x', 'InvalidNumberLiteral'],
    ['RETURN 9223372036854775808', 'IntegerOverflow'],
    ['RETURN {a.b: 1}', 'UnexpectedSyntax'],
    ['RETURN size(1, 2)', 'InvalidNumberOfArguments'],
  ])('refuses %s', (query, detail) => {
    expect(refusalOf(query).kind).toEqual({ type: 'SyntaxError', detail });
  });

  it.each([
    "RETURN 'a' STARTS WITH (null OR true)",
    'MATCH (a) WITH [a, 1] AS list RETURN labels(list[1])',
    'WITH null AS a OPTIONAL MATCH (a)-->(b) RETURN b',
    'MATCH ()-[a]->()-[b]->() WITH [a, b] AS rs MATCH ()-[rs*]->(n) RETURN n',
    'MATCH (n) RETURN n.x, n.x + count(*) ORDER BY n.x + count(*)',
    'MATCH (n) WITH n.name AS n, count(*) AS c ORDER BY n.name RETURN n',
    'MATCH (n) CALL (n) { MATCH (n)-->(m) WITH count(m) AS c RETURN c + n.x AS x } RETURN x',
    'MATCH (match:Return {where: 1}) WITH match AS end, 1 AS count RETURN end.order, count',
    'MATCH (n) AS OF seq $seq - 1 TIME datetime() WHERE n.x RETURN n',
    'MATCH (row) FROM VIEW busy WHERE row.total > 1 RETURN row.zone',
    'MATCH (n:A) USING INDEX n:A(x) WHERE n.x = 1 RETURN n',
  ])('accepts %s', (query) => {
    expect(compile(query)).toHaveLength(1);
  });

  it('reports what a statement needs and does', () => {
    const query = 'UNWIND $rows AS b MERGE (a {id: TOUPPER(b)}) RETURN *, cOuNt( * )';
    expect(compile(query)[0]).toMatchObject({
      columns: ['a', 'b', 'cOuNt( * )'],
      writes: true,
      parameters: ['rows'],
      functions: ['toUpper', 'count'],
    });
  });
});
