import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { beforeEach, describe, expect, test } from 'vitest';
import { float, open, openInMemory } from '../../src/index.ts';
import { failureOf, rowsOf } from '../support/observations.ts';
import { scratch } from '../support/scratch.ts';
import { useSteppingClock } from '../support/stepping-clock.ts';

const SLOW_READ =
  'UNWIND range(1, 300) AS a WITH a WHERE a % 2 = 0 MATCH (n:N) RETURN count(n) AS n';
const SLOW_WRITE = 'UNWIND range(1, 300) AS n CREATE (:Slow {n: n})';
const count = (database, label) => rowsOf(database, `MATCH (n:${label}) RETURN count(n) AS n`)[0].n;

describe('results', () => {
  test('keep types, and 64-bit integers', () => {
    using database = openInMemory();
    const given = {
      text: '42',
      whole: 42,
      half: 0.5,
      big: 2n ** 62n,
      yes: true,
      none: null,
      list: [1, 'a'],
    };
    const result = database.query('RETURN $v AS v, 1 / $two AS i, 1 / $float AS f', {
      v: given,
      two: 2,
      float: float(2),
    });
    expect(result.rows[0].toObject()).toEqual({ v: given, i: 0, f: 0.5 });
    expect(result).toMatchObject({ columns: ['v', 'i', 'f'], rowCount: 1, seq: 0, warnings: [] });
    expect(result.computeMs).toBeGreaterThan(0);
  });

  test('count what was really written', () => {
    using database = openInMemory();
    expect(database.mutate('CREATE (a:A:B {x: 1, y: null})-[:R {z: 2}]->(:A)')).toMatchObject({
      nodesCreated: 2,
      relationshipsCreated: 1,
      propertiesSet: 2,
      labelsAdded: 3,
      seq: 1,
    });
    expect(database.mutate('MATCH (a:B) SET a.x = 1, a:A')).toMatchObject({
      propertiesSet: 0,
      labelsAdded: 0,
      seq: 1,
    });
    expect(database.mutate('MATCH (a:B) DETACH DELETE a')).toMatchObject({
      nodesDeleted: 1,
      relationshipsDeleted: 1,
      seq: 2,
    });
  });

  test('give a column by its full or short name, and refuse an unknown one', () => {
    using database = openInMemory();
    const [row] = database.mutate("CREATE (n {name: 'Cam'}) RETURN n.name").rows;
    expect([row.get('n.name'), row.get('name')]).toEqual(['Cam', 'Cam']);
    expect(failureOf(() => row.get('nmae')).suggestion).toBe('The columns are n.name.');
  });
});

test('query refuses a write, and a read-only database refuses all of them', () => {
  const directory = scratch();
  using writer = open(directory);
  using reader = open(directory, { readOnly: true });
  const refusals = [
    () => writer.query('CREATE ()'),
    () => reader.mutate('CREATE ()'),
    () => reader.observe([]),
    () => reader.checkpoint(),
  ];
  expect(new Set(refusals.map((action) => failureOf(action).code))).toEqual(new Set(['READ_ONLY']));
});

test('`using` closes a database, which releases its directory', () => {
  const directory = scratch();
  const closed = (() => {
    using database = open(directory);
    expect(failureOf(() => open(directory, { lockTimeoutMs: 10 })).code).toBe('DB_LOCKED');
    return database;
  })();
  expect(failureOf(() => closed.query('RETURN 1')).code).toBe('DB_CLOSED');
  open(directory, { lockTimeoutMs: 0 }).close();
});

test.each([
  [{ durability: 'never' }, 'durability'],
  [{ historyBytes: -1 }, 'historyBytes'],
  [{ rules: { halfLifeMs: 0 } }, 'halfLifeMs'],
  [{ rules: { halfLife: 5 } }, 'rules.halfLife'],
  [{ world: '' }, 'world'],
])('the option %j is refused by name', (options, field) => {
  expect(failureOf(() => openInMemory(options))).toMatchObject({ code: 'INVALID_OPTION', field });
});

test('rules stay with the directory, and take a seq only when they change', () => {
  const directory = scratch();
  const seqAfter = (rules) => {
    using database = open(directory, { rules });
    return [database.seq, database.graph.catalog.get('world', 'rules')?.halfLifeMs];
  };
  const all = [
    { clock: 'event' },
    { halfLifeMs: 5 },
    { halfLifeMs: 5 },
    {},
    { fusionWindowMs: 1 },
    { halfLifeMs: Infinity },
  ];
  expect(all.map(seqAfter)).toEqual([
    [0, undefined],
    [1, 5],
    [1, 5],
    [1, 5],
    [2, 5],
    [3, undefined],
  ]);
});

describe('after an error nothing has changed, on disk or in memory', () => {
  const FAILING = 'MATCH (n:N) SET n.v = 2 CREATE (:M) WITH n RETURN 1 / 0';

  test.each([
    ['a statement', 'ARITHMETIC_ERROR', (database) => database.mutate(FAILING)],
    [
      'a script',
      'ARITHMETIC_ERROR',
      (database) => database.mutate(`CREATE INDEX FOR (m:M) ON (m.v); ${FAILING}`),
    ],
    [
      'a batch',
      'ARITHMETIC_ERROR',
      (database) =>
        database.batchMutate([
          'MATCH (n) DETACH DELETE n',
          ['CREATE (:M {v: $v})', { v: 1 }],
          'RETURN 1 / 0',
        ]),
    ],
    [
      'a constraint',
      'CONSTRAINT_VIOLATION',
      (database) => database.mutate('CREATE (:M), (:N {v: 1})'),
    ],
    [
      'a merge',
      'INVALID_ARGUMENT',
      (database) => database.mergeNodes('N', 'v', [{ v: 5 }, { v: null }]),
    ],
    [
      'a transaction',
      'INVALID_ARGUMENT',
      (database) =>
        database.transaction((tx) => {
          tx.mergeNodes('M', 'v', [{ v: 1 }]);
          expect(count(tx, 'M')).toBe(1);
          tx.observe([]);
        }),
    ],
    [
      'an async transaction',
      'INVALID_ARGUMENT',
      (database) => database.transaction(async (tx) => tx.mutate('CREATE (:M)')),
    ],
  ])('in %s', (_, code, fail) => {
    const directory = scratch();
    using database = open(directory);
    database.mutate(
      'CREATE CONSTRAINT FOR (n:N) REQUIRE n.v IS UNIQUE; CREATE (:N {v: 1})-[:R]->(:N)',
    );
    const state = () => [
      database.snapshot().fingerprint,
      database.graph.catalog,
      database.seq,
      readFileSync(join(directory, 'wal.log'), 'utf8'),
    ];
    const before = state();
    expect(failureOf(() => fail(database)).code).toBe(code);
    expect(state()).toEqual(before);
    expect(rowsOf(database, 'MATCH (n:N {v: 1})-[r]->() RETURN type(r) AS t')).toEqual([
      { t: 'R' },
    ]);
  });
});

test('a transaction takes one seq, and survives a failed statement that it catches', () => {
  using database = openInMemory();
  const returned = database.transaction((tx) => {
    tx.mutate('CREATE (:A)');
    expect(failureOf(() => tx.mutate('CREATE (:B) RETURN 1 / 0')).code).toBe('ARITHMETIC_ERROR');
    return tx.mutate('CREATE (:A)').nodesCreated;
  });
  expect([returned, database.seq, count(database, 'A'), count(database, 'B')]).toEqual([
    1, 1, 2, 0,
  ]);
});

test('a cursor stays on its seq while writes go on', () => {
  using database = openInMemory();
  database.mutate('UNWIND range(1, 2500) AS n CREATE (:N {n: n})');
  using cursor = database.cursor('MATCH (a:N) RETURN a.n AS n', {}, 1000);
  const first = cursor.next();
  database.mutate('MATCH (a:N) DELETE a');
  expect([first.rowCount, cursor.next().rowCount, cursor.done]).toEqual([1000, 1000, false]);
  expect([...cursor].at(-1).get('n')).toBe(2500);
  expect([cursor.next(), cursor.done, cursor.pagesFetched, cursor.seq]).toEqual([null, true, 3, 1]);
});

describe('asynchronous queries', () => {
  beforeEach(useSteppingClock);

  test('let the event loop turn, and stay on their seq', async () => {
    using database = openInMemory();
    database.mutate('CREATE (:N)');
    let finished = false;
    const reading = database.queryAsync(SLOW_READ).finally(() => {
      finished = true;
    });
    await nextTurn();
    database.mutate('CREATE (:N)');
    expect(finished).toBe(false);
    expect((await reading).rows[0].get('n')).toBe(150);
  });

  test('stop on a signal or at their time limit, and a stopped write leaves nothing', async () => {
    using database = openInMemory();
    const controller = new AbortController();
    const writing = database.mutateAsync(SLOW_WRITE, {}, { signal: controller.signal });
    await nextTurn();
    controller.abort();
    await expect(writing).rejects.toMatchObject({ code: 'QUERY_CANCELLED' });
    await expect(database.queryAsync(SLOW_READ, {}, { timeoutMs: 1 })).rejects.toMatchObject({
      code: 'QUERY_TIMEOUT',
    });
    expect(database.stats()).toMatchObject({ nodes: 0, seq: 0 });
  });

  test('show no half-done write, and apply it once however often other commits cut in', async () => {
    const directory = scratch();
    using database = open(directory);
    let finished = false;
    const writing = database.mutateAsync(SLOW_WRITE).finally(() => {
      finished = true;
    });
    const seen = new Set();
    for (let time = 1; !finished; time++) {
      await nextTurn();
      seen.add(count(database, 'Slow'));
      database.observe([{ id: 'p', source: 'cam', time }]);
    }
    expect([(await writing).nodesCreated, [...seen]]).toEqual([300, [0, 300]]);
    using reopened = open(directory, { readOnly: true });
    expect(reopened.fingerprint()).toBe(database.fingerprint());
  });
});

test('shared handles take turns, and a reader catches up across checkpoints', async () => {
  const directory = join(scratch(), 'new');
  using reader = open(directory, { readOnly: true });
  using one = open(directory, { shared: true });
  using other = open(directory, { shared: true });
  const increment = 'MERGE (c:Counter) SET c.n = coalesce(c.n, 0) + 1';
  for (let round = 0; round < 3; round++) {
    one.mutate(increment);
    await other.mutateAsync(increment);
    one.mutate('CALL db.checkpoint()');
  }
  expect(reader.seq).toBe(0);
  reader.refresh();
  expect(rowsOf(reader, 'MATCH (c) RETURN c.n AS n')).toEqual([{ n: 6 }]);
});

test('a reader that retention has overtaken starts again from the checkpoint', () => {
  const directory = scratch();
  using writer = open(directory, { retention: { maxBytes: 0 } });
  using reader = open(directory, { readOnly: true });
  for (let round = 0; round < 2; round++) {
    writer.mutate('CREATE ()');
    writer.checkpoint();
  }
  reader.refresh();
  expect(reader.stats()).toMatchObject({ nodes: 2, earliestSeq: 2 });
});
