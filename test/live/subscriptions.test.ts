import { firstValueFrom, take, toArray } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { stringifyJson } from '../../src/core/index.ts';
import { open } from '../../src/database/index.ts';
import { scratch } from '../support/scratch.ts';
import { useSteppingClock } from '../support/stepping-clock.ts';
import { world } from './world.ts';

function follow(db, source, options = {}) {
  const deltas = [];
  const errors = [];
  const onError = (error) => errors.push(error);
  const subscription = db.subscribe(source, (delta) => deltas.push(delta), { onError, ...options });
  return { deltas, errors, subscription };
}

const NUMBERS = 'MATCH (a:A) RETURN a.n AS n';
const rowsOf = (result) => result.rows.map((row) => row.toObject());

describe('a subscription', () => {
  test.each([
    ['incremental', 'MATCH (a:A) RETURN a.id AS id ORDER BY a.n'],
    ['run again', 'MATCH (a:A) WITH a, walSeq() AS seq RETURN a.id AS id ORDER BY a.n'],
  ])('hears when ORDER BY moves a row, and only then (%s)', (_, query) => {
    const { db } = world();
    db.mutate('UNWIND [1, 2, 3] AS id CREATE (:A {id: id, n: id * 10})');
    const { deltas } = follow(db, query);
    for (const [id, n] of [
      [1, 15],
      [1, 25],
      [3, 40],
      [2, 50],
    ]) {
      db.mutate('MATCH (a {id: $id}) SET a.n = $n', { id, n });
    }
    db.mutate('MATCH (a) SET a.n = -a.n');
    expect(deltas.map(({ current }) => current.map(({ id }) => id).join(''))).toEqual([
      '123',
      '213',
      '132',
      '231',
    ]);
    expect(deltas.slice(1).flatMap(({ added, removed }) => [...added, ...removed])).toEqual([]);
  });

  test('starts with the existing rows, counts duplicates, and has run when the write returns', () => {
    const { db } = world();
    db.mutate('CREATE (:A {n: 1}), (:A {n: 1}), (:A {n: 9})');
    const { deltas, subscription } = follow(
      db,
      'LIVE MATCH (a:A) WHERE a.n < $max RETURN a.n AS n',
      { params: { max: 5 } },
    );
    db.mutate('MATCH (a:A {n: 1}) WITH a LIMIT 1 SET a.n = 2');
    db.mutate('CREATE (:B)');
    subscription.cancel();
    db.mutate('CREATE (:A {n: 3})');
    expect(deltas).toEqual([
      {
        added: [{ n: 1 }, { n: 1 }],
        removed: [],
        current: [{ n: 1 }, { n: 1 }],
        seq: 1,
        frontier: 1,
      },
      {
        added: [{ n: 2 }],
        removed: [{ n: 1 }],
        current: [{ n: 2 }, { n: 1 }],
        seq: 2,
        frontier: 2,
      },
    ]);
    expect(db.views()).toEqual([]);
  });

  test('`current` is that of its own delta, however late it is read', () => {
    const { db } = world();
    db.mutate('CREATE (:A {n: 0}), (:A {n: -1})');
    const { deltas } = follow(db, `${NUMBERS} ORDER BY n`);
    for (let i = 0; i < 1500; i++) db.mutate('MATCH (a:A) WHERE a.n >= 0 SET a.n = a.n + 1');
    for (const at of [0, 1, 511, 512, 513, 514, 1400, 1500])
      expect(deltas[at].current).toEqual([{ n: -1 }, { n: at }]);
  });

  test('a handler that throws or rejects harms no one else', async () => {
    const { db, warnings } = world();
    db.subscribe(NUMBERS, () => {
      throw new Error('broken');
    });
    db.subscribe(NUMBERS, () => Promise.reject(new Error('later')));
    const { deltas } = follow(db, NUMBERS);
    expect(db.mutate('CREATE (:A {n: 1})').nodesCreated).toBe(1);
    await Promise.resolve();
    expect(deltas).toHaveLength(2);
    expect(warnings.map((text) => text.split(': ')[1])).toEqual([
      'broken',
      'broken',
      'later',
      'later',
    ]);
  });

  test('what a handler writes reaches everyone in the order of commits', () => {
    const { db } = world();
    db.subscribe(NUMBERS, ({ added }) => added[0]?.n === 1 && db.mutate('CREATE (:A {n: 2})'));
    const { deltas } = follow(db, NUMBERS);
    db.mutate('CREATE (:A {n: 1})');
    expect(deltas.map(({ frontier, current }) => [frontier, current.length])).toEqual([
      [0, 0],
      [1, 1],
      [2, 2],
    ]);
  });

  test('a handler may cancel a subscription whose delta is on its way', () => {
    const { db } = world();
    db.subscribe(NUMBERS, ({ added }) => added.length > 0 && other.subscription.cancel());
    const other = follow(db, NUMBERS);
    db.mutate('CREATE (:A {n: 1})');
    expect(other.deltas).toHaveLength(1);
  });

  test('a handler that keeps changing its own view is cancelled', () => {
    const { db, warnings } = world();
    db.mutate('CREATE (:A {n: 0})');
    db.subscribe(NUMBERS, () => db.mutate('MATCH (a:A) SET a.n = a.n + 1'));
    expect(warnings).toEqual([expect.stringContaining('1000 times in a row')]);
  });

  test('sees nothing of a transaction that is under way or rolled back', async () => {
    const { db } = world();
    let inner: ReturnType<typeof follow> | undefined;
    const failing = () =>
      db.transaction(() => {
        db.mutate('CREATE (:A {n: 1})');
        inner = follow(db, NUMBERS);
        throw new Error('no');
      });
    expect(failing).toThrow('no');
    await db.mutateAsync('UNWIND range(1, 5000) AS n CREATE (:A {n: n})');
    expect(inner?.deltas.map(({ added }) => added.length)).toEqual([0, 5000]);
  });

  test('on a read-only database follows refresh()', () => {
    const directory = scratch();
    using writer = open(directory);
    writer.mutate('CREATE (:A {n: 1})');
    using reader = open(directory, { readOnly: true });
    const { deltas } = follow(reader, NUMBERS);
    writer.mutate('CREATE (:A {n: 2})');
    writer.checkpoint();
    writer.mutate('MATCH (a:A {n: 1}) DELETE a');
    reader.refresh();
    expect(deltas[1]).toMatchObject({ added: [{ n: 2 }], removed: [{ n: 1 }], frontier: 3 });
  });

  test('stays right when history is not kept in memory', () => {
    const directory = scratch();
    using writer = open(directory);
    using reader = open(directory, { readOnly: true, historyBytes: 0 });
    const { deltas } = follow(reader, 'MATCH (a:A) RETURN sum(a.n) AS n');
    for (let i = 0; i < 3; i++) writer.mutate('UNWIND range(1, 4000) AS n CREATE (:A {n: 1})');
    reader.refresh();
    expect(deltas[1]).toMatchObject({ added: [{ n: 12000 }], removed: [{ n: 0 }] });
  });

  test('is an observable too, which completes when the database closes', async () => {
    const { db } = world();
    const two = firstValueFrom(db.observeQuery(NUMBERS).pipe(take(2), toArray()));
    const all = firstValueFrom(db.observeQuery(NUMBERS).pipe(toArray()));
    db.mutate('CREATE (:A {n: 1})');
    db.mutate('CREATE (:A {n: 2})');
    expect(db.views()).toMatchObject([{ stored: false, subscribers: 1 }]);
    db.close();
    expect([(await two).length, (await all).length]).toEqual([2, 3]);
    await expect(firstValueFrom(world().db.observeQuery('RETURN rand()'))).rejects.toThrow(
      'rand()',
    );
  });

  test.each([
    ['CREATE (:A) RETURN 1', 'READ_ONLY'],
    ['RETURN 1; RETURN 2', 'INVALID_QUERY'],
    ['RETURN $missing', 'MISSING_PARAMETER'],
    ['RETURN date($zone)', 'INVALID_QUERY'],
    [{ view: 'nope' }, 'VIEW_NOT_FOUND'],
    [null, 'INVALID_ARGUMENT'],
  ])('to %j is refused with %s', (source, code) => {
    const { db } = world();
    const params = { zone: { timezone: 'UTC' } };
    expect(() => follow(db, source, { params })).toThrow(expect.objectContaining({ code }));
    expect(db.views()).toEqual([]);
  });
});

describe('a stored view', () => {
  test('survives a restart, and is computed only when it is read', () => {
    const directory = scratch();
    {
      using db = open(directory);
      db.mutate(
        `CREATE (:A {n: 1}); CREATE LIVE VIEW v AS ${NUMBERS}; CREATE LIVE VIEW w AS ${NUMBERS}`,
      );
    }
    using db = open(directory);
    expect(rowsOf(db.query('MATCH (row) FROM VIEW v RETURN row.n AS n'))).toEqual([{ n: 1 }]);
    expect(db.session.live.views.feeds.map(({ name }) => name)).toEqual(['v']);
    expect(rowsOf(db.query('CALL db.views() YIELD name, query, rowCount'))).toEqual([
      { name: 'v', query: NUMBERS, rowCount: 1 },
      { name: 'w', query: NUMBERS, rowCount: 1 },
    ]);
  });

  test('reads as of the past, and with the writes of its transaction', () => {
    const { db } = world();
    const read = 'MATCH (row) FROM VIEW v RETURN collect(row.n) AS all';
    db.mutate(`CREATE (:A {n: 1}); CREATE LIVE VIEW v AS ${NUMBERS}`);
    expect(db.query(read).rows[0].get('all')).toEqual([1]);
    expect(db.mutate(`CREATE (:A {n: 2}); ${read}`).rows[0].get('all')).toEqual([1, 2]);
    expect(db.at(1).query(read).rows[0].get('all')).toEqual([1]);
    expect(db.at(0).query(read).rows[0].get('all')).toEqual([]);
  });

  test('gives elements that a query can go on from, and write to', () => {
    const { db } = world();
    db.mutate('CREATE (:A {n: 1}); CREATE LIVE VIEW v AS MATCH (a:A) RETURN a');
    const result = db.mutate('MATCH (row) FROM VIEW v WITH row.a AS a SET a.n = 5 RETURN a.n AS n');
    expect(rowsOf(result)).toEqual([{ n: 5 }]);
  });

  test('ends its subscriptions when it is dropped or replaced', () => {
    const { db } = world();
    db.mutate(`CREATE LIVE VIEW v AS ${NUMBERS}`);
    const first = follow(db, { view: 'v' });
    db.mutate('CREATE OR REPLACE LIVE VIEW v AS RETURN 1 AS n');
    const second = follow(db, { view: 'v' });
    db.mutate('DROP LIVE VIEW v');
    expect(second.deltas[0].added).toEqual([{ n: 1 }]);
    expect([...first.errors, ...second.errors].map(({ message }) => message)).toEqual([
      "The view 'v' was replaced",
      "The view 'v' was dropped",
    ]);
  });

  test.each([
    'UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN count(*) AS n',
    'MATCH (a:A), (b:A), (c:A) WHERE a.n + b.n + c.n < 0 RETURN count(*) AS n',
  ])('stops multiplying rows at the time limit: %s', (query) => {
    const { db } = world({ limits: { timeoutMs: 2000 } });
    db.mutate('UNWIND range(1, 2000) AS n CREATE (:A {n: n})');
    useSteppingClock();
    db.mutate(`CREATE LIVE VIEW v AS ${query}`);
    expect(db.views()).toMatchObject([
      { status: 'failed', error: 'The query ran past its limit of 2000 ms' },
    ]);
  });

  test.each([NUMBERS, `CALL db.labels() YIELD label ${NUMBERS}`])(
    'fails alone past its cap: %s',
    (query) => {
      const { db } = world();
      db.mutate(`CREATE LIVE VIEW v AS ${query} WITH (max_state_bytes = 10000)`);
      const [capped, other] = [follow(db, { view: 'v' }), follow(db, NUMBERS)];
      db.mutate('UNWIND range(1, 500) AS n CREATE (:A {n: n})');
      expect(other.deltas[1].added).toHaveLength(500);
      expect(capped.errors).toMatchObject([
        { code: 'VIEW_FAILED', message: expect.stringContaining('cap of 10000 bytes') },
      ]);
      expect(db.views()[1]).toMatchObject({ name: 'v', status: 'failed', stateBytes: 0 });
      expect(() => db.query('MATCH (row) FROM VIEW v RETURN row')).toThrow('cap of 10000 bytes');
    },
  );

  test('fails while a fresh run would, and then recovers', () => {
    const { db } = world();
    db.mutate(
      'CREATE LIVE VIEW v AS MATCH (a:A), (b:A) WHERE distance(a, b) < 1 RETURN count(*) AS n',
    );
    const status = () => db.views()[0];
    expect(status().status).toBe('live');
    db.mutate("CREATE (:A {x: 'left', y: 0})");
    expect(status().error).toContain("'x' must be a finite number");
    db.mutate('MATCH (a:A) SET a.x = 0');
    expect(rowsOf(db.query('MATCH (row) FROM VIEW v RETURN row.n AS n'))).toEqual([{ n: 1 }]);
  });

  test('of higher priority is delivered first', () => {
    const { db } = world();
    db.mutate(
      `CREATE LIVE VIEW v AS ${NUMBERS}; CREATE LIVE VIEW w AS ${NUMBERS} WITH (priority = 1)`,
    );
    const order = [];
    for (const view of ['v', 'w'])
      db.subscribe({ view }, ({ frontier }) => frontier > 1 && order.push(view));
    db.mutate('CREATE (:A)');
    expect(order).toEqual(['w', 'v']);
  });

  test.each([
    ['CREATE LIVE VIEW x AS RETURN rand() AS r', 'cannot call rand()'],
    [
      'CREATE LIVE VIEW x AS MATCH (a) WHERE EXISTS { MATCH (a) WHERE a.t < datetime() } RETURN a',
      'clock',
    ],
    ['LIVE MATCH (a) RETURN timestamp()', 'clock'],
    ['CREATE LIVE VIEW x AS RETURN 1 AS n WITH (size = 1)', "no option 'size'"],
    ['CREATE LIVE VIEW x AS RETURN 1 AS n WITH (max_state_bytes = 0)', 'above 0'],
    ['CREATE LIVE VIEW x AS MATCH (r) FROM VIEW nope RETURN r', "no view 'nope'"],
    ['CREATE OR REPLACE LIVE VIEW v AS MATCH (r) FROM VIEW w RETURN r', 'cannot read itself'],
    ['DROP LIVE VIEW v', "in use by view 'w'"],
  ])('refuses %s', (text, message) => {
    const { db } = world();
    db.mutate(
      `CREATE LIVE VIEW v AS ${NUMBERS}; CREATE LIVE VIEW w AS MATCH (r) FROM VIEW v RETURN r`,
    );
    expect(() => db.mutate(text)).toThrow(message);
    expect(db.seq).toBe(1);
  });

  test.each([
    [`CREATE LIVE VIEW v AS ${NUMBERS}`, 'incremental'],
    [
      'LIVE MATCH (a:A), (b:A) WHERE distance(a, b) < 2 RETURN a, b',
      'incremental; b is found by a spatial index',
    ],
    [
      'CREATE LIVE VIEW v AS CALL algo.pageRank()',
      'runs again after each commit, since it calls algo.pageRank',
    ],
  ])('EXPLAIN %s', (text, details) => {
    const { db } = world();
    expect(rowsOf(db.query(`EXPLAIN ${text}`)).at(-1)).toMatchObject({
      operator: 'LiveView',
      details,
    });
  });
});

describe('a change is counted once and whole', () => {
  test('an average has one row for its group, however often a member changes', () => {
    const { db } = world();
    db.mutate("CREATE (:A {g: 'x', n: 0.1}), (:A {g: 'x', n: 0.2, moves: true})");
    const query = 'MATCH (a:A) RETURN a.g AS g, avg(a.n) AS mean';
    const { deltas } = follow(db, query);
    for (const n of [1e17, 0.7, 0.3]) db.mutate('MATCH (a:A {moves: true}) SET a.n = $n', { n });
    expect(deltas.map(({ current }) => current.length)).toEqual([1, 1, 1, 1]);
    expect(deltas[3].current).toEqual([{ g: 'x', mean: 0.2 }]);
    expect(deltas[3].current).toEqual(rowsOf(db.query(query)));
  });

  test('restoring, and sending everything again, gives no delta', () => {
    const { db } = world();
    const rows = [1, 2, 3].map((n) => ({
      label: 'A',
      id: `a${n}`,
      source: 's',
      time: 1e12 + n,
      n,
    }));
    db.observe(rows);
    db.mutate('CREATE LIVE VIEW v AS MATCH (a:A) RETURN count(a) AS n, sum(a.n) AS total');
    const { deltas, errors } = follow(db, { view: 'v' });
    db.restore(db.snapshot());
    db.observe(rows);
    expect([deltas.length, errors.length]).toEqual([1, 0]);
  });

  test('one event that makes two nodes and an edge is seen whole', () => {
    const { db } = world();
    const { deltas } = follow(
      db,
      'MATCH (n) RETURN count(n) AS nodes, sum(COUNT { (n)-->() }) AS edges',
    );
    db.observe([{ id: 'a', relation: 'SEES', target: 'b', source: 's', time: 1e12 }]);
    expect(deltas.map(({ added }) => added)).toEqual([
      [{ nodes: 0, edges: 0 }],
      [{ nodes: 2, edges: 1 }],
    ]);
  });
});

test('a whole float stays one in a message, and with wholeFloats in a delta', () => {
  const [plain, exact] = [world().db, world({ wholeFloats: true }).db];
  const added = [plain, exact].map((db) => {
    db.mutate(
      `CREATE LIVE VIEW v AS ${NUMBERS}; CREATE TRIGGER t ON VIEW v WHEN ENTERED PUBLISH TO t`,
    );
    const { deltas } = follow(db, { view: 'v' });
    db.mutate('CREATE (:A {n: 1.0})');
    expect(stringifyJson([...db.session.outbox.after(0)][0].data)).toBe('{"n":1.0}');
    return stringifyJson(deltas[1].added);
  });
  expect(added).toEqual(['[{"n":1}]', '[{"n":1.0}]']);
});

test('a view can be asked of a time before it was created', () => {
  const { db } = world();
  db.mutate('CREATE (:A {n: 1})');
  db.mutate(`CREATE (:A {n: 2}); CREATE LIVE VIEW v AS ${NUMBERS}`);
  expect(rowsOf(db.at(1).query('MATCH (row) FROM VIEW v RETURN row.n AS n'))).toEqual([{ n: 1 }]);
});

test('a view of the past lets the event loop turn while it runs, and can be cancelled', async () => {
  const { db } = world();
  db.mutate('CREATE (:A)');
  db.mutate(`CREATE (:A); CREATE LIVE VIEW v AS
    UNWIND range(1, 100000) AS i UNWIND range(1, 100000) AS j WITH i WHERE i + j = 0 RETURN i`);
  const signal = AbortSignal.timeout(20);
  const reading = db.at(1).queryAsync('MATCH (row) FROM VIEW v RETURN row', {}, { signal });
  await expect(reading).rejects.toMatchObject({ code: 'QUERY_CANCELLED' });
});

test('a subscription warns of a misspelt label, but not of one that is yet to come', () => {
  const { db, warnings } = world();
  db.mutate('CREATE (:Package)');
  for (const label of ['Pakage', 'Robot']) follow(db, `MATCH (p:${label}) RETURN p`);
  expect(warnings).toEqual([expect.stringContaining('Did you mean Package?')]);
});

test("a view's name is not taken for a query", () => {
  const { db } = world();
  db.mutate(`CREATE LIVE VIEW v AS ${NUMBERS}`);
  expect(() => follow(db, 'v')).toThrow("a view's name");
});

test('a process that does not run the triggers gives no counts for them', () => {
  const directory = scratch();
  using writer = open(directory);
  writer.mutate('CREATE TRIGGER t ON :A WHEN CREATED PUBLISH TO made');
  writer.mutate('CREATE (:A)');
  using reader = open(directory, { readOnly: true });
  const fired = (db) => rowsOf(db.query('CALL db.triggers() YIELD fired RETURN fired'));
  expect([fired(writer), fired(reader)]).toEqual([[{ fired: 1 }], [{ fired: null }]]);
});
