import { describe, expect, it } from 'vitest';
import { compile, refusalOf } from '../analyze/compile.ts';

function statementOf(text: string) {
  return compile(text)[0].statement;
}

describe('a command', () => {
  it.each([
    ['CREATE INDEX ON :A(x, y)', { name: 'range:A(x,y)', method: 'range', keys: ['x', 'y'] }],
    ['CREATE INDEX FOR (n:A) ON n.x', { name: 'range:A(x)', element: 'node', tag: 'A' }],
    ['create text index t for ()-[r:R]-() on (r.x)', { method: 'text', element: 'relationship' }],
    ['CREATE POINT INDEX p FOR (n:A) ON (n.at)', { name: 'p', method: 'point' }],
    ['CREATE FULLTEXT INDEX f FOR (n:A) ON EACH [n.a, n.b]', { keys: ['a', 'b'] }],
    ['CREATE FULLTEXT INDEX f FOR (n:A) ON (n.a, n.b)', { method: 'fulltext', keys: ['a', 'b'] }],
    [
      "CREATE VECTOR INDEX v FOR (n:A) ON (n.e) OPTIONS {dimensions: 3, similarity: 'cosine'}",
      { method: 'vector', options: { dimensions: 3, similarity: 'cosine' } },
    ],
    [
      'CREATE VECTOR INDEX v FOR (n:A) ON n.e OPTIONS {indexConfig: {`vector.dimensions`: 3}}',
      { options: { dimensions: 3 } },
    ],
    ['CREATE CONSTRAINT FOR (n:A) REQUIRE n.x IS UNIQUE', { name: 'unique:A(x)', rule: 'unique' }],
    ['CREATE CONSTRAINT c FOR (n:A) REQUIRE (n.x, n.y) IS NODE KEY', { rule: 'key' }],
    ['CREATE CONSTRAINT c FOR (n:A) REQUIRE n.x IS PRIMARY KEY', { rule: 'key', keys: ['x'] }],
    ['CREATE CONSTRAINT c FOR ()-[r:R]-() REQUIRE r.x IS NOT NULL', { rule: 'exists', tag: 'R' }],
    [
      'CREATE DECAY POLICY p HALF_LIFE 30 SECONDS FLOOR_CONFIDENCE 0.05 EXPIRE AFTER 5 MINUTES',
      { kind: 'decayPolicy', name: 'p', halfLifeMs: 30_000, floor: 0.05, expireAfterMs: 300_000 },
    ],
    [
      'CREATE LIVE VIEW v AS MATCH (n) RETURN n.id WITH (max_state_bytes = 100)',
      { kind: 'view', query: 'MATCH (n) RETURN n.id', options: { max_state_bytes: 100 } },
    ],
    [
      'CREATE TRIGGER t ON :A WHEN MODIFIED RUN { CREATE (:B {id: $id}) }',
      { on: { label: 'A', when: 'modified' }, action: { query: 'CREATE (:B {id: $id})' } },
    ],
    [
      'CREATE TRIGGER t ON VIEW v WHEN LEFT PUBLISH TO alerts.zone-1',
      { on: { view: 'v', when: 'left' }, action: { topic: 'alerts.zone-1' } },
    ],
  ])('defines: %s', (text, definition) => {
    expect(statementOf(text)).toMatchObject({ kind: 'define', ifExists: 'fail', definition });
  });

  it.each([
    ['CREATE INDEX i IF NOT EXISTS FOR (n:A) ON (n.x)', { ifExists: 'skip' }],
    ['CREATE INDEX IF NOT EXISTS FOR (n:A) ON (n.x)', { ifExists: 'skip' }],
    ['CREATE OR REPLACE LIVE VIEW v AS RETURN 1', { ifExists: 'replace' }],
    ['DROP INDEX ON :A(x)', { kind: 'dropIndexOn', tag: 'A', keys: ['x'] }],
    ['DROP CONSTRAINT c IF EXISTS', { target: 'constraint', name: 'c', ifExists: true }],
    ['DROP LIVE VIEW v', { kind: 'drop', target: 'view', ifExists: false }],
    ['DROP DECAY POLICY p', { target: 'decayPolicy' }],
    ['ALTER LABEL A SET DECAY POLICY p', { target: 'label', rules: { decayPolicy: 'p' } }],
    ['ALTER TYPE R REMOVE DECAY POLICY', { target: 'type', rules: { decayPolicy: undefined } }],
    ['ALTER LABEL A SET FUSION WINDOW 500 MILLISECONDS', { rules: { fusionWindowMs: 500 } }],
    ['ALTER LABEL A SET SOURCES INDEPENDENT', { rules: { correlated: false } }],
    ['CREATE index = (a)-[:R]->(b)', { kind: 'query' }],
    ['EXPLAIN LIVE MATCH (n) RETURN n', { mode: 'explain', live: true }],
  ])('reads %s', (text, statement) => {
    expect(statementOf(text)).toMatchObject(statement);
  });

  it.each([
    ['CREATE INDEX FOR (n:A) ON (m.x)', 'not the variable'],
    ['CREATE INDEX FOR (n:A) ON (n.x, n.x)', 'only once'],
    ['CREATE INDEX FOR (n) ON (n.x)', 'one label'],
    ['CREATE DECAY POLICY p HALF_LIFE 30', 'a unit'],
    ['CREATE DECAY POLICY p HALF_LIFE 0 SECONDS', 'more than 0'],
    ['CREATE DECAY POLICY p HALF_LIFE 1 DAY FLOOR_CONFIDENCE 2', 'between 0 and 1'],
    ['CREATE LIVE VIEW v AS MATCH (n) SET n.x = 1 RETURN n', 'cannot write'],
    ['CREATE LIVE VIEW v AS RETURN $x', 'cannot take parameters'],
    ['CREATE TRIGGER t ON :A WHEN CREATED RUN { RETURN nope(1) }', 'Unknown function'],
  ])('refuses %s', (text, message) => {
    expect(refusalOf(text).message).toContain(message);
  });

  it.each([
    ['SHOW INDEXES', ['name', 'type']],
    ["SHOW VECTOR INDEXES WHERE name = 'a'", ['name', 'type']],
    ['SHOW INDEXES YIELD type, name AS n ORDER BY n', ['type', 'n']],
    ['SHOW INDEXES YIELD * RETURN count(*) AS total', ['total']],
  ])('lists the columns of %s', (text, columns) => {
    expect(compile(text)[0]).toMatchObject({ columns, writes: false });
  });
});
