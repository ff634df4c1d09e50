import { describe, expect, it } from 'vitest';
import { isComplete } from '../../../src/query/parse/index.ts';
import { refusalOf } from '../analyze/compile.ts';

describe('an error', () => {
  it('names a misspelt keyword, and the one that was meant', () => {
    expect(refusalOf('METCH (n) RETURN n').toJSON()).toMatchObject({
      code: 'PARSE_FAILED',
      message: "Unknown keyword 'METCH'",
      recovery_suggestion: 'Did you mean MATCH?',
      line: 1,
      column: 1,
    });
  });

  it.each([
    ['MATCH (n) RETRUN n', 'PARSE_FAILED', 'RETURN'],
    ['MATCH (n) wher n.x = 1 RETURN n', 'PARSE_FAILED', 'WHERE'],
    ['MATCH (n) RETURN n ODER BY n.x', 'PARSE_FAILED', 'ORDER'],
    ['MERGE (n) ON CRAETE SET n.x = 1', 'PARSE_FAILED', 'CREATE'],
    ['CREATE INDX FOR (n:A) ON (n.x)', 'PARSE_FAILED', 'INDEX'],
    ['RETURN toUper("a")', 'UNKNOWN_FUNCTION', 'toUpper'],
    ['MATCH (n) RETURN colect(n)', 'UNKNOWN_FUNCTION', 'collect'],
    ['CALL algo.pagernak()', 'UNKNOWN_PROCEDURE', 'algo.pageRank'],
    ['CALL algo.pageRank() YIELD nodeid', 'UNKNOWN_VARIABLE', 'nodeId'],
    ['MATCH (person) RETURN persno', 'UNKNOWN_VARIABLE', 'person'],
  ])('mends %s', (query, code, meant) => {
    expect(refusalOf(query)).toMatchObject({ code, suggestion: `Did you mean ${meant}?` });
  });

  it.each([
    ['MATCH (n) RETURN count(n) AS OF seq 1', 'AS OF follows a pattern'],
    ['AS OF seq 1 MATCH (n) RETURN n', 'AS OF follows a pattern'],
    ['MATCH (n) AS OF 100 RETURN n', 'AS OF seq 40'],
    ['MATCH (n) WHERE n.a == 1 RETURN n', 'single ='],
    ['MATCH (n) RETURN n.a, count(*) GROUP BY n.a', 'Leave it out'],
    ['MATCH (n) RETURN count(*) AS c HAVING c > 1', 'Aggregate in WITH'],
    ['select * from Person', 'in Cypher'],
    ['INSERT (:A)', 'CREATE'],
    ["MATCH (n) WHERE n.a LIKE 'A%' RETURN n", 'STARTS WITH'],
    ['MATCH (n) WHERE n.a NOT IN [1] RETURN n', 'NOT goes first'],
    ['MATCH (n) WHERE n.a BETWEEN 1 AND 2 RETURN n', 'Chain'],
    ["MATCH (n) WHERE n.a IN ('a', 'b') RETURN n", 'square brackets'],
    ['MATCH (n {a: {a}}) RETURN n', '$name'],
    ['MATCH (n {a: ?}) RETURN n', '$name'],
    ['MATCH (n {a: :a}) RETURN n', '$name'],
    ['MATCH (n {id: }) RETURN n', 'single quotes'],
    ['MATCH (a)->(b) RETURN a', 'two dashes'],
    ['MATCH (a)<-(b) RETURN a', 'two dashes'],
    ['BEGIN', 'one transaction'],
    ['SHOW DATABASES', '--world'],
    ['CREATE DECAY POLICY p HALF_LIFE 30s', '30 SECONDS'],
    ["CALL gds.pageRank.stream('g')", 'algo.pageRank'],
    ['CALL db.schema.visualization()', 'db.schema()'],
    ['RETURN apoc.coll.sum([1])', 'no APOC'],
    ['RETURN now()', 'datetime()'],
  ])('knows the habit in %s', (query, advice) => {
    expect(refusalOf(query).suggestion).toContain(advice);
  });

  it.each(['\n', '\r\n', '\r'])('points at the fault, with lines that end in %j', (newline) => {
    expect(refusalOf(`\ufeffMATCH (n)${newline}\tRETURN m${newline}LIMIT 1`)).toMatchObject({
      line: 2,
      column: 9,
      excerpt: ' RETURN m\n        ^',
    });
  });

  it('shows only the neighbourhood of a fault on a long line', () => {
    const { excerpt = '' } = refusalOf(`RETURN [${'1, '.repeat(500)}#${', 1'.repeat(500)}]`);
    const [line, caret] = excerpt.split('\n');
    expect(line.length).toBeLessThan(130);
    expect(line[caret.indexOf('^')]).toBe('#');
  });

  it.each([
    ["RETURN 'abc", 8, 'This string is never closed'],
    ['RETURN 1 /* note', 10, 'This comment is never closed'],
    ['MATCH (n) WHERE RETURN n', 17, "Expected an expression, but found 'RETURN'"],
    ['MATCH (n RETURN n', 10, "Expected ')', but found 'RETURN'"],
    ['RETURN 1 +', 11, 'Expected an expression, but the query ends here'],
    ['RETURN ‘a’', 8, "Unexpected character '‘' (U+2018)"],
    ['RETURN 010', 8, "'010' is ambiguous"],
    ['MATCH (n:$label) RETURN n', 10, 'A label or relationship type cannot be a parameter'],
  ])('explains %s', (query, column, message) => {
    expect(refusalOf(query)).toMatchObject({ code: 'PARSE_FAILED', column, message });
  });
});

describe('input at a prompt', () => {
  it.each([
    'MATCH (n',
    'MATCH (n)',
    'MATCH (n) WHERE n.x =',
    'UNWIND [1] AS x',
    "RETURN 'a;",
    'RETURN 1 /* note',
    'CALL { RETURN 1 AS x',
    'RETURN 1 UNION',
  ])('goes on after %s', (text) => expect(isComplete(text)).toBe(false));

  it.each([
    '',
    'RETURN 1',
    "RETURN '(' // (",
    'CREATE (n)',
    'MATCH (n);',
    'METCH (n',
    'RETURN #',
    'SHOW INDEXES',
    'DROP INDEX a',
  ])('is complete at %j', (text) => expect(isComplete(text)).toBe(true));
});
