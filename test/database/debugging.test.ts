import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { stringifyJson } from '../../src/core/index.ts';
import { openInMemory } from '../../src/database/index.ts';
import { EVERY_TYPE } from '../support/every-type.ts';
import { anyHistory } from '../support/histories.ts';
import { batch, failureOf, observation, rowsOf } from '../support/observations.ts';
import { inMemory } from './in-memory.ts';

const walk = (xs) => xs.map((x, at) => [observation({ x, timeMs: at * 1000 })]);

describe('why', () => {
  const seen = (source, timeMs, confidence, x, rest = {}) =>
    observation({ source, timeMs, confidence, x, ...rest });
  const claims = [
    seen('cam-a', 1000, 0.9, 10, { offset: 41, properties: { coat: 'red' } }),
    seen('cam-b', 1100, 0.6, 12, { offset: 42, properties: { coat: 'brown' } }),
    seen('cam-c', 500, 0.8, 3, { offset: 43 }),
    seen('tracker', 1120, 0.99, 20, { offset: 7, class: 'predicted' }),
  ];
  function witnessed() {
    const database = inMemory([]);
    database.commit(
      batch(claims.slice(0, 3), { position: { stream: 'kafka:frames/2', next: 44 } }),
    );
    const position = { stream: 'file:abc', name: 'tracks.csv', next: 8 };
    database.commit(batch(claims.slice(3), { position }));
    return database;
  }
  const on = (field, reasons) => reasons.filter((reason) => reason.field === field);

  test('gives each claim its weight, its Kafka or file position and its fate, also from history', () => {
    using database = witnessed();
    const reasons = database.why('Person', 'p');
    expect(on('_position', reasons)[0].value.x).toBeCloseTo(10.8);
    const told = on('_position', reasons).map((r) => [
      r.source,
      r.weight,
      r.stream,
      r.offset,
      r.seq,
      r.reason,
    ]);
    expect(told).toEqual([
      ['cam-a', 0.9, 'kafka:frames/2', 41, 1, 'fused'],
      ['cam-b', 0.6, 'kafka:frames/2', 42, 2, 'fused'],
      [
        'cam-c',
        null,
        'kafka:frames/2',
        43,
        3,
        'too old: 620 ms behind the newest claim, and the fusion window is 250 ms',
      ],
      ['tracker', null, 'tracks.csv', 7, 4, 'outranked: a current claim is observed'],
    ]);
    expect(on('coat', reasons)).toMatchObject([
      { value: 'red', claim: 'red', voted: true, reason: 'chosen: the heaviest' },
      { value: 'red', claim: 'brown', voted: true, reason: 'outweighed' },
    ]);
    database.checkpoint();
    database.commit(batch([seen('cam-a', 9000, 1, 0)]));
    expect(database.why('Person', 'p', { asOf: 4 })).toEqual(reasons);
    expect(rowsOf(database, "CALL db.why('Person', 'p', 4)")).toEqual(reasons);
    expect(on('_position', database.why('Person', 'p', { asOf: 2 }))).toHaveLength(2);
  });

  test('shows decayed weights, retractions and what Cypher wrote', () => {
    using database = witnessed();
    database.mutate(`CREATE DECAY POLICY p HALF_LIFE 100 MILLISECONDS;
      ALTER LABEL Person SET DECAY POLICY p; MATCH (n:Person) SET n.name = 'P', n.x = 0`);
    database.commit(batch([observation({ source: 'cam-c', timeMs: 600, retract: true })]));
    const reasons = database.why('Person', 'p');
    expect(on('coat', reasons)).toMatchObject([{ weight: 0.45 }, { weight: 0.6, value: 'brown' }]);
    expect(reasons.filter(({ source }) => source === 'cam-c')).toMatchObject([{ claim: false }]);
    expect(on('name', reasons)).toMatchObject([{ value: 'P', reason: 'written by Cypher' }]);
  });

  test('explains a relation, and names what does not exist', () => {
    const relation = { type: 'IN', targetLabel: 'Zone', targetId: 'hall' };
    using database = inMemory([[observation({ relation, confidence: 0.5 })]]);
    const reasons = database.why('Person', 'p', { relation });
    expect(reasons).toMatchObject([{ field: '_presence', value: 0.5, source: 'cam' }]);
    expect(rowsOf(database, "CALL db.why('Person', 'p', null, $relation)", { relation })).toEqual(
      reasons,
    );
    expect(database.why('Zone', 'hall')[0].reason).toContain('no source holds it');
    expect(failureOf(() => database.why('Person', 'p', { asOf: 0 })).message).toBe(
      "There is no Person 'p' at seq 0",
    );
  });
});

test('history lists exactly the seqs at which an entity differs from the seq before', () => {
  fc.assert(
    fc.property(
      anyHistory,
      fc.constantFrom(['Person', 'a'], ['Robot', 'b']),
      (steps, [label, id]) => {
        using database = inMemory(steps);
        const expected = [];
        for (let seq = 0; seq <= database.seq; seq++) {
          const { nodes } = database.at(seq).export();
          const node = nodes.find((n) => n.labels.includes(label) && n.properties.id === id);
          const properties = node?.properties ?? null;
          const text = (each) => stringifyJson(Object.entries(each ?? {}).sort());
          if (text(properties) !== text(expected.at(-1)?.properties))
            expected.push({ seq, properties });
        }
        const versions = database.history(label, id);
        expect(versions.map(({ seq, properties }) => ({ seq, properties }))).toEqual(expected);
      },
    ),
    { seed: 12, numRuns: 60 },
  );
});

test('history gives a trajectory within a range, which starts with the version then current', () => {
  using database = inMemory([...walk([0, 1, 2]), 'checkpoint', 'CREATE (:Note)', 'restart']);
  const query =
    "CALL db.history('Person', 'p', 2, 4) YIELD seq, clockMs, properties RETURN seq, clockMs, properties.x AS x";
  expect(rowsOf(database, query)).toEqual([
    { seq: 2, clockMs: 1000, x: 1 },
    { seq: 3, clockMs: 2000, x: 2 },
  ]);
  expect(database.history('Person', 'nobody')).toEqual([]);
});

test('diff says what appeared, went and changed, in either direction, from memory or disk', () => {
  const steps = [
    "CREATE (:A {id: 'a', n: 1})-[:R]->(:B {id: 'b'}), (:C {id: 'same'})",
    'checkpoint',
    "MATCH (a:A), (b:B), (c:C) SET a.n = 2, c.n = 1 DETACH DELETE b CREATE (:D {id: 'd'})",
    'MATCH (c:C) REMOVE c.n',
  ];
  for (const ending of [[], ['checkpoint', 'restart']]) {
    using database = inMemory([...steps, ...ending]);
    const told = (differences) =>
      differences.map((d) => `${d.operation} ${d.element} ${d.keys}`).sort();
    expect(told(database.diff(1))).toEqual([
      "created (:D 'd') id",
      "deleted (:A 'a')-[:R]->(:B 'b') ",
      "deleted (:B 'b') id",
      "updated (:A 'a') n",
    ]);
    expect(told(rowsOf(database, 'CALL db.diff(3, 1)'))).toContain("created (:B 'b') id");
    expect(database.diff(2, 2)).toEqual([]);
  }
});

describe('bisect', () => {
  const beyond = 'MATCH (n:Person) WHERE n.x > $x RETURN n';

  test('halves its way to the first seq with rows, across checkpoints', () => {
    const steps = walk(Array.from({ length: 64 }, (_, x) => x));
    using database = inMemory([...steps.slice(0, 30), 'checkpoint', ...steps.slice(30), 'restart']);
    for (const x of [-1, 28, 29, 62]) {
      const { seq, probes } = database.bisect(beyond, { x });
      expect([seq, probes <= 8]).toEqual([x + 2, true]);
    }
    expect(database.bisect(beyond, { x: 63 })).toEqual({ seq: null, probes: 1 });
    expect(database.bisect(beyond, { x: 0 }, { fromSeq: 9 }).seq).toBe(9);
  });

  test('finds a passing condition by a linear scan, and refuses writes and unknown options', () => {
    using database = inMemory(walk([0, 0, 9, 0, 0]));
    const call = (options) =>
      rowsOf(database, 'CALL db.bisect($beyond, {x: 5}, $options)', { beyond, options });
    expect([call({})[0].seq, call({ linear: true })[0].seq, call({ toSeq: 3 })[0].seq]).toEqual([
      null,
      3,
      3,
    ]);
    expect(failureOf(() => call({ from: 1 })).field).toBe('from');
    expect(failureOf(() => database.bisect('CREATE (n) RETURN n')).code).toBe('READ_ONLY');
  });
});

describe('a snapshot', () => {
  const steps = [
    `CREATE (:Dock ${EVERY_TYPE})`,
    'CREATE CONSTRAINT docks FOR (d:Dock) REQUIRE d.count IS UNIQUE',
    'CREATE INDEX names FOR (p:Person) ON (p.name)',
    'CREATE DECAY POLICY p HALF_LIFE 1 SECONDS EXPIRE AFTER 9 SECONDS; ALTER LABEL Person SET DECAY POLICY p',
    [
      observation({ source: 'a', x: 10, confidence: 0.9 }),
      observation({ source: 'gone', retract: true }),
    ],
  ];

  test('keeps claims, policies and schema, so the copy goes on as the original does', () => {
    using original = inMemory(steps);
    using copy = openInMemory();
    copy.restore(JSON.stringify(original.snapshot(), null, 2));
    const later = [
      [observation({ source: 'b', x: 12, timeMs: 1100 }), observation({ source: 'gone', x: 50 })],
      [observation({ id: 'q', timeMs: 20_000 })],
    ];
    for (const observations of later) {
      for (const database of [original, copy]) database.commit(batch(observations));
      expect(copy.fingerprint()).toBe(original.fingerprint());
    }
    expect(copy.stats()).toMatchObject({ nodes: 2, indexes: 1, constraints: 1 });
    expect(failureOf(() => copy.mutate('CREATE (:Dock {count: 7})')).code).toBe(
      'CONSTRAINT_VIOLATION',
    );
  });

  test('is restored as one event, and the past before it stays', () => {
    using model = inMemory([...steps, 'CREATE (:Later)']);
    using database = inMemory([...steps, 'CREATE (:Later)', 'restore', 'checkpoint', 'restart']);
    expect(database.seq).toBe(model.seq + 1);
    expect(database.fingerprint()).toBe(model.at(model.seq >> 1).fingerprint());
    expect(database.at(model.seq).fingerprint()).toBe(model.fingerprint());
  });

  test('that was cut, edited or made by a newer version is refused, and changes nothing', () => {
    using database = inMemory(steps);
    const text = JSON.stringify(database.snapshot());
    const spoiled = [
      text.slice(0, -9),
      text.replace('Dock', 'Duck'),
      text.replace('"version":1', '"version":2'),
    ];
    const codes = spoiled.map((each) => failureOf(() => database.restore(each)).code);
    expect([codes, database.seq]).toEqual([
      ['SNAPSHOT_ERROR', 'SNAPSHOT_ERROR', 'FORMAT_TOO_NEW'],
      6,
    ]);
  });
});

describe('a late camera', () => {
  function withLateReports() {
    const database = openInMemory({ historyBytes: 0 });
    const seen = (source, timeMs, x) => observation({ source, timeMs, x, confidence: 0.5 });
    database.commit(batch([seen('near', 1000, 2), seen('near', 2000, 4)]));
    database.checkpoint();
    database.commit(batch([seen('near', 3000, 6), seen('late', 2000, 8), seen('late', 3000, 9)]));
    database.checkpoint();
    return database;
  }
  const claims = (reasons) =>
    reasons
      .filter(({ field }) => field === '_position')
      .map(({ source, claim, seq }) => [source, claim.x, seq]);

  test('shows in why at an event time, under the seqs that the claims took', () => {
    using database = withLateReports();
    expect(claims(database.why('Person', 'p', { asOf: { time: 2500 } }))).toEqual([
      ['late', 8, 4],
      ['near', 4, 2],
    ]);
  });

  test('is not part of what was believed then', () => {
    using database = withLateReports();
    const times = [999, 1000, 1999, 2000, 2999, 3000];
    expect(times.map((time) => database.seqAt(time))).toEqual([0, 1, 1, 2, 2, 5]);
  });

  test('shows at each seq alike, whether the seqs are asked for forwards or backwards', () => {
    using database = withLateReports();
    const ask = (asOf) => database.why('Person', 'p', { asOf });
    expect([1, 2, 3, 4].map(ask)).toEqual([4, 3, 2, 1].map(ask).reverse());
  });

  test('is among the sources once it has reported', () => {
    using database = withLateReports();
    const near = { source: 'near', subjects: 1, confidence: 0.5, lastMs: 3000 };
    expect(rowsOf(database, 'CALL db.sources()')).toEqual([{ ...near, source: 'late' }, near]);
    expect(rowsOf(database, 'CALL db.sources(1)')).toEqual([{ ...near, lastMs: 1000 }]);
  });
});
