import { describe, expect, test } from 'vitest';
import { openInMemory } from '../../../src/index.ts';
import { Session } from './session.ts';

describe('commands', () => {
  test('indexes and constraints are created, shown and dropped', () => {
    const session = new Session(`CREATE INDEX by_name FOR (p:P) ON (p.first, p.last);
      CREATE CONSTRAINT one FOR (p:P) REQUIRE (p.a, p.b) IS NODE KEY;
      CREATE CONSTRAINT dated FOR ()-[r:R]-() REQUIRE r.since IS NOT NULL`);
    expect(session.rows('SHOW INDEXES YIELD name, type, labelsOrTypes, properties')).toEqual([
      ['by_name', 'RANGE', ['P'], ['first', 'last']],
    ]);
    expect(session.rows('SHOW CONSTRAINTS YIELD name, type')).toEqual([
      ['dated', 'RELATIONSHIP_PROPERTY_EXISTENCE'],
      ['one', 'NODE_KEY'],
    ]);
    expect(session.error('CREATE (:P {a: 1})')).toMatchObject({
      code: 'CONSTRAINT_VIOLATION',
      message: expect.stringContaining('P {a: 1} has no b'),
    });
    session.rows('DROP CONSTRAINT one; DROP INDEX ON :P(first, last); CREATE (:P {a: 1})');
    expect(session.rows('SHOW INDEXES')).toEqual([]);
  });

  test.each([
    ['CREATE INDEX i FOR (n:Other) ON (n.k)', 'DEFINITION_EXISTS'],
    ['CREATE INDEX twin FOR (n:N) ON (n.k)', 'DEFINITION_EXISTS'],
    ['DROP INDEX j', 'INDEX_NOT_FOUND'],
    ['DROP CONSTRAINT i', 'DEFINITION_NOT_FOUND'],
    ['DROP LIVE VIEW v', 'VIEW_NOT_FOUND'],
    ['ALTER LABEL N SET DECAY POLICY slow', 'DEFINITION_NOT_FOUND'],
    ['DROP DECAY POLICY fast', 'INVALID_ARGUMENT'],
  ])('%s is refused', (command, code) => {
    const session = new Session(`CREATE INDEX i FOR (n:N) ON (n.k);
      CREATE DECAY POLICY fast HALF_LIFE 2 SECONDS; ALTER LABEL N SET DECAY POLICY fast`);
    expect(session.error(command).code).toBe(code);
    expect(session.rows('CALL db.decayPolicies()')).toEqual([['fast', 2000, 0, null, ['N'], []]]);
  });

  test('IF NOT EXISTS, IF EXISTS and EXPLAIN change nothing', () => {
    const session = new Session('CREATE INDEX i FOR (n:N) ON (n.k)');
    session.rows(`CREATE INDEX j IF NOT EXISTS FOR (n:N) ON (n.k); DROP INDEX j IF EXISTS;
      EXPLAIN DROP INDEX i; EXPLAIN CREATE (:N {k: $unset})`);
    expect(session.store.seq).toBe(1);
  });

  test('a write is refused where there is no writer', () => {
    for (const write of ['MATCH (n:Absent) SET n.k = 1', 'CREATE INDEX FOR (n:N) ON (n.k)']) {
      expect(() => [...new Session().steps(write)]).toThrow(
        expect.objectContaining({ code: 'READ_ONLY' }),
      );
    }
  });
});

test('db.schema and its relatives tell what is in use', () => {
  const session =
    new Session(`CREATE (:B:A {x: 1})-[:R {w: 1}]->(:A {y: 1}), ({z: 1}), (:Gone {old: 1});
    MATCH (n:Gone) DELETE n; CREATE INDEX i FOR (n:A) ON (n.x)`);
  expect(session.rows('CALL db.schema()')).toEqual([
    ['label', 'A', ['x', 'y'], 2, 'A'],
    ['label', 'B', ['x'], 1, 'B'],
    ['label', null, ['z'], 1, null],
    ['type', 'R', ['w'], 1, 'R'],
    ['index', 'A', ['x'], null, 'i'],
  ]);
  expect(session.column('CALL db.labels()')).toEqual(['A', 'B']);
  expect(session.column('CALL db.types()')).toEqual(['R']);
  expect(session.column('CALL db.keys()')).toEqual(['w', 'x', 'y', 'z']);
  expect(session.column('SHOW PROCEDURES')).toEqual(
    expect.arrayContaining(['db.schema', 'algo.pageRank']),
  );
  expect(
    session.rows("SHOW FUNCTIONS YIELD name, aggregating WHERE name IN ['abs', 'avg']"),
  ).toEqual([
    ['abs', false],
    ['avg', true],
  ]);
});

test('FROM VIEW gives each row as a map', () => {
  const session = new Session();
  session.settings = {
    viewRows: (name) => ({
      columns: ['view', 'n'],
      rows: [
        [name, 1],
        [name, 2],
      ],
    }),
  };
  expect(session.column('MATCH (row) FROM VIEW v WHERE row.n > 1 RETURN row')).toEqual([
    { view: 'v', n: 2 },
  ]);
});

describe('a label that the graph has never had', () => {
  test('gives no rows and a warning, until it appears', () => {
    const session = new Session('CREATE (:Person)');
    expect(session.rows('MATCH (n:Persn) RETURN n')).toEqual([]);
    expect(session.warnings).toEqual([expect.stringContaining('Did you mean Person?')]);
    session.rows('CREATE (n:Persn) DELETE n');
    session.rows('MATCH (n:Persn) RETURN n');
    expect(session.warnings).toHaveLength(1);
  });

  test('is no fault if the moment that AS OF TIME reads has it', () => {
    const past = new Session('CREATE (:Expired)').store.graph;
    const session = new Session('CREATE (:Person)');
    session.settings = {
      *at() {
        yield;
        return past;
      },
    };
    session.rows('MATCH (n:Expired) AS OF TIME 5 RETURN 1');
    expect(session.warnings).toEqual([]);
    session.rows('MATCH (n:Persn) AS OF TIME 5 RETURN 1');
    expect(session.warnings).toHaveLength(1);
  });

  test('is an error under strict labels, unless the graph is empty or the statement writes it', () => {
    const session = new Session();
    session.settings = { strictLabels: true };
    expect(session.rows('MATCH (n:Person) RETURN n')).toEqual([]);
    session.rows('CREATE (:Person)');
    expect(session.error('MATCH (n:Persn) RETURN n')).toMatchObject({
      code: 'UNKNOWN_LABEL',
      column: 10,
      suggestion: 'Did you mean Person? Available: Person',
    });
    expect(session.error('MATCH (n) WHERE n:Persn RETURN n').code).toBe('UNKNOWN_LABEL');
    expect(session.rows('MERGE (n:New) WITH n MATCH (m:New) RETURN 1')).toEqual([[1]]);
    expect(session.rows('MATCH (n:Person) WHERE NOT n:Seen SET n:Seen RETURN 1')).toEqual([[1]]);
    expect(session.rows('MATCH ()-[r:ABSENT]->() RETURN r')).toEqual([]);
  });
});

describe('a property that nothing has', () => {
  const warningsOf = (session, text) => {
    session.warnings.length = 0;
    session.rows(text);
    return session.warnings;
  };

  test.each([
    'MATCH (n) RETURN n.nmae',
    "MATCH (n {nmae: 'a'}) RETURN n",
    'MATCH ()-[r]->() WHERE r.nmae > 1 RETURN r',
  ])('is warned of where it resembles another, until it appears: %s', (text) => {
    const session = new Session("CREATE ({name: 'a'})-[:R]->()");
    const warning = 'Nothing in this graph has the property nmae. Did you mean name?';
    for (let run = 0; run < 2; run++) expect(warningsOf(session, text)).toEqual([warning]);
    session.rows('CREATE ({nmae: 1})');
    expect(warningsOf(session, text)).toEqual([]);
  });

  test.each([
    'MATCH (n) RETURN n.name, n.colour',
    'MATCH (n) WITH {nmae: n.name} AS map RETURN map.nmae',
    'MATCH (n) SET n.names = [n.name] RETURN n.names',
  ])('is no slip in %s', (text) => {
    expect(warningsOf(new Session("CREATE ({name: 'a'})"), text)).toEqual([]);
  });

  test('is compared with what observations provide, and with nothing that they lack', () => {
    const database = openInMemory();
    database.observe([{ id: 'a', source: 's', time: 1_700_000_000, x: 1, y: 2 }]);
    const text = 'MATCH (n) RETURN n.confidence, n._base_confidence, n.X, n.weight';
    expect(database.query(text).warnings).toEqual([
      expect.stringContaining('confidence. Did you mean _confidence?'),
      expect.stringContaining('X. Did you mean x?'),
    ]);
  });
});

test('an id given as a number is warned of where it would match as text', () => {
  const session = new Session("CREATE (:N {id: '7'})");
  expect([...session.steps('MATCH (n:N {id: 8}) RETURN n')]).toEqual([]);
  expect(session.warnings).toEqual([]);
  expect([...session.steps('MATCH (n:N {id: 7}) RETURN n')]).toEqual([]);
  expect(session.warnings).toEqual([expect.stringContaining('as text')]);
});

test.each([
  [{ $name: 1 }, 'Leave the $ out'],
  [{ nmae: 1 }, '$nmae'],
])('a missing parameter is traced to what was given: %o', (given, advice) => {
  expect(JSON.stringify(new Session().error('RETURN $name', given))).toContain(advice);
});

test('a seek gives its elements in the order of a scan', () => {
  const session = new Session('UNWIND range(0, 3) AS i CREATE (:N {i: i, k: i % 2})');
  expect(session.column('MATCH (n:N) WHERE n.i IN [3, 1, 2] RETURN n.i')).toEqual([1, 2, 3]);
  session.rows('MATCH (n:N {k: 1}) RETURN n; MATCH (n:N {k: 1}) RETURN n');
  session.rows('MATCH (n:N {i: 0}) SET n.k = 1');
  expect(session.column('MATCH (n:N {k: 1}) RETURN n.i')).toEqual([0, 1, 3]);
});
