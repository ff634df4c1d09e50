import { describe, expect, it } from 'vitest';
import { compile, refusalOf } from './compile.ts';

function statementsOf(text: string): string[] {
  return compile(text, true).map(({ statement }) => text.slice(statement.start, statement.end));
}

describe('a script', () => {
  it('is parted at semicolons outside strings and comments', () => {
    expect(statementsOf(";RETURN ';' /* ; */;; RETURN 2;")).toEqual(["RETURN ';'", 'RETURN 2']);
    expect(statementsOf(' // nothing')).toEqual([]);
  });

  it('is refused whole for a fault in its last statement', () => {
    expect(refusalOf('CREATE (a);\nRETURN a')).toMatchObject({ code: 'UNKNOWN_VARIABLE', line: 2 });
  });
});

describe('a file without semicolons', () => {
  const crates = [
    "CREATE (c:Crate {name: 'core'})",
    "CREATE (c:Crate {name: 'runtime'})",
    "MATCH (a:Crate {name: 'runtime'}) MATCH (b:Crate {name: 'core'})\nCREATE (a)-[:USES]->(b)",
  ];

  it('is parted at lines only when asked', () => {
    expect(statementsOf(crates.join('\n'))).toEqual(crates);
    expect(refusalOf(crates.join('\n')).kind?.detail).toBe('VariableAlreadyBound');
  });

  it.each([
    [['CREATE (a:A)\nCREATE (b:B)\nCREATE (a)-[:R]->(b)']],
    [['CREATE (c:A)', 'CREATE (c:B)', 'MATCH (c) RETURN count(c)']],
    [['CREATE (a:A)', 'CREATE (a:A)\nCREATE (b:B)\nCREATE (a)-[:R]->(b)']],
    [['CREATE (a:A)', 'CREATE (a:A {x: 1})\nCREATE (:B {x: a.x})']],
    [['MATCH (n)\nRETURN n', 'WITH 1 AS n\nRETURN n', 'CALL algo.pageRank()', 'SHOW INDEXES']],
    [['CREATE INDEX ON :A(x)', 'CREATE (:A)', 'CREATE CONSTRAINT FOR (n:A) REQUIRE n.x IS UNIQUE']],
  ])('keeps together the lines that need each other: %j', (statements) => {
    expect(statementsOf(statements.join('\n'))).toEqual(statements);
  });

  it.each([
    ['CREATE (c:A) CREATE (c:B)', 'VariableAlreadyBound'],
    ['MATCH (c:A)\nCREATE (c:B)', 'VariableAlreadyBound'],
    ['CREATE (b:B)\nCREATE (a:A)\nCREATE (a:X)-[:R]->(b)', 'VariableAlreadyBound'],
    ['CREATE (c:A)\nCREATE (c:B)\nCREATE ({x: missing})', 'UndefinedVariable'],
  ])('is still refused if no parting keeps its meaning: %j', (text, detail) => {
    const { kind, line } = refusalOf(text, true);
    expect([kind?.detail, line]).toEqual([detail, text.split('\n').length]);
  });
});
