import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { lastValueFrom, toArray } from 'rxjs';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { open, openInMemory, openWorlds, verify } from '../../src/database/index.ts';
import { State } from '../../src/database/state.ts';
import { mergeInto, paced } from '../../src/projector/index.ts';
import { Transaction } from '../../src/store/transaction.ts';
import { batch, observation, rowsOf } from '../support/observations.ts';
import { scratch } from '../support/scratch.ts';
import { useSteppingClock } from '../support/stepping-clock.ts';

const RECORDS = 40;
/** One, and the headers of the segments around it. */
const RECORDS_PER_TURN = 4;
const PEOPLE = 100;
const UNLIMITED = { limits: { timeoutMs: Infinity } };
const TOTAL = 'RETURN sum(p.x) AS x';

const round = (at, people = PEOPLE) =>
  batch(
    Array.from({ length: people }, (_, id) =>
      observation({ id: `p${id}`, timeMs: 1000 * (at + 1), x: at }),
    ),
  );

/** A world whose history is on disk only: two segments of 40 records, after which everyone is at x 79. */
function withOldHistory(options = {}) {
  const directory = scratch();
  const database = open(directory);
  for (let at = 0; at < 2 * RECORDS; at++) {
    database.commit(round(at));
    if ((at + 1) % RECORDS === 0) database.checkpoint();
  }
  database.close();
  return Object.assign(open(directory, { ...UNLIMITED, ...options }), { directory });
}

let applied: ReturnType<typeof vi.spyOn>;

beforeEach(() => {
  useSteppingClock();
  applied = vi.spyOn(State.prototype, 'apply');
});
afterEach(() => vi.restoreAllMocks());

/** Watches work until it ends: how many turns it took, and the most log records applied in one. */
async function watch(start, eachTurn = (_turn) => {}) {
  let ended = false;
  let [turns, most, records] = [0, 0, 0];
  applied.mockClear();
  const work = start().finally(() => {
    ended = true;
  });
  work.catch(() => {});
  for (let last = false; !last; turns++) {
    last = ended;
    await nextTurn();
    most = Math.max(most, applied.mock.calls.length);
    records += applied.mock.calls.length;
    if (!ended) eachTurn(turns);
    applied.mockClear();
  }
  return { result: await work, turns, most, records };
}

const valuesOf = (result) => result.rows.map(({ values }) => values);

describe('old history', () => {
  test.each([
    `MATCH (p) AS OF seq 7000 ${TOTAL}`,
    `MATCH (p) AS OF TIME 70000 ${TOTAL}`,
    `MATCH (p) AS OF seq 3900 TIME 35000 ${TOTAL}`,
    'RETURN COUNT { MATCH (p) AS OF seq 3900 }',
    'CALL algo.pageRank({asOfSeq: 3900})',
    "CALL db.why('Person', 'p1', 3950)",
    "CALL db.history('Person', 'p1')",
    'CALL db.diff(3000, 7000)',
    'CALL db.changesSince(3900, 5)',
    "CALL db.bisect('MATCH (p) WHERE p.x >= 30 RETURN p')",
    'CALL db.snapshot()',
    'CALL db.verify()',
  ])('is replayed a record or so to a turn, to the synchronous answer: %s', async (query) => {
    using database = withOldHistory();
    const reader = database.at(7500);
    const { result, most, records } = await watch(() => reader.queryAsync(query));
    expect(records).toBeGreaterThan(30);
    expect(most).toBeLessThanOrEqual(RECORDS_PER_TURN);
    using other = open(database.directory, { readOnly: true, ...UNLIMITED });
    expect(valuesOf(result)).toEqual(valuesOf(other.at(7500).query(query)));
  });

  test('is replayed once for all who want it, whoever leaves or cannot wait', async () => {
    using database = withOldHistory();
    const query = `MATCH (p) AS OF seq 3900 ${TOTAL}`;
    applied.mockClear();
    const leaver = new AbortController();
    const left = database.queryAsync(query, {}, { signal: leaver.signal }).catch((error) => error);
    const others = [database.queryAsync(query), database.at(3900).queryAsync(`MATCH (p) ${TOTAL}`)];
    await nextTurn();
    leaver.abort();
    expect((await left).code).toBe('QUERY_CANCELLED');
    expect(rowsOf(database, query)).toEqual([{ x: 3800 }]);
    expect((await Promise.all(others)).map(valuesOf)).toEqual([[[3800]], [[3800]]]);
    const seqs = applied.mock.calls.map(([record]) => record.seq);
    expect(seqs).toEqual(Array.from({ length: RECORDS + 1 }, (_, at) => at * PEOPLE));
  });

  test('serves more moments at once than it replays at once', async () => {
    using database = withOldHistory();
    const rounds = [5, 10, 15, 20, 25, 30, 45, 50];
    const results = rounds.map((at) =>
      database.at({ seq: 7000, time: at * 1000 }).queryAsync(`MATCH (p) ${TOTAL}`),
    );
    const expected = rounds.map((at) => [[(at - 1) * PEOPLE]]);
    expect((await Promise.all(results)).map(valuesOf)).toEqual(expected);
  });

  test.each([
    (database) => database.queryAsync('MATCH (p) AS OF seq 3900 RETURN p', {}, { timeoutMs: 50 }),
    (database) => database.at(3900).queryAsync('RETURN 1', {}, { timeoutMs: 50 }),
  ])('stops at the time limit, and can be asked for again', async (ask) => {
    using database = withOldHistory();
    applied.mockClear();
    await expect(ask(database)).rejects.toMatchObject({ code: 'QUERY_TIMEOUT' });
    expect(applied.mock.calls.length).toBeLessThan(RECORDS / 2);
    expect(rowsOf(database.at(3900), `MATCH (p) ${TOTAL}`)).toEqual([{ x: 3800 }]);
  });

  test('is read while checkpoints move and compress its files', async () => {
    using database = withOldHistory();
    for (let at = 80; at < 120; at++) database.commit(round(at));
    const { result } = await watch(
      () => database.queryAsync(`MATCH (p) AS OF TIME 115000 ${TOTAL}`),
      (turn) => {
        database.commit(round(200 + turn, 1));
        if (turn % 10 === 0) database.checkpoint();
      },
    );
    expect(valuesOf(result)).toEqual([[114 * PEOPLE]]);
  });

  test('that retention deletes in mid-replay is out of range, not damaged', async () => {
    using database = withOldHistory({ retention: { maxBytes: 0 } });
    const late = batch([observation({ id: 'late', timeMs: 1 })]);
    database.commit(late);
    const reading = watch(
      () => database.queryAsync(`MATCH (p) AS OF TIME 30000 ${TOTAL}`),
      (turn) => turn === 0 && database.checkpoint(),
    );
    await expect(reading).rejects.toMatchObject({ code: 'SEQ_OUT_OF_RANGE' });
  });

  test('is replayed in slices for a query whose seq leaves memory', async () => {
    using database = withOldHistory({ historyBytes: 0 });
    for (let at = 80; at < 120; at++) database.commit(round(at));
    const { result, most, records } = await watch(
      () => database.queryAsync(`UNWIND range(1, 100) AS i MATCH (p) WHERE p.x > -i ${TOTAL}`),
      (turn) => turn === 0 && database.commit(round(500, 20_000)),
    );
    expect(valuesOf(result)).toEqual([[100 * 119 * PEOPLE]]);
    expect(records).toBeGreaterThan(RECORDS);
    expect(most).toBeLessThanOrEqual(RECORDS_PER_TURN);
  });
});

describe('a copy', () => {
  test.each([
    ['backup', 'backups'],
    ['replay', 'replays'],
    ['repair', 'repairs'],
  ])('by db.%s is made between commits, none of which waits', async (name, folder) => {
    using database = withOldHistory();
    const { result, turns, most } = await watch(
      () => database.mutateAsync(`CALL db.${name}('copy')`),
      (turn) => {
        expect(database.session.writes.busy).toBeUndefined();
        database.commit(round(100 + turn, 1));
        if (turn === 2) database.checkpoint();
      },
    );
    expect(turns).toBeGreaterThan(4);
    expect(most).toBeLessThanOrEqual(RECORDS_PER_TURN);
    const seq = result.rows[0].get('seq');
    expect(seq).toBeGreaterThanOrEqual(8000);
    expect(verify(join(database.directory, folder, 'copy'))).toMatchObject([
      { ok: true, seq, fingerprint: database.at(seq).fingerprint() },
    ]);
  });

  test('that is cancelled leaves nothing', async () => {
    using database = withOldHistory();
    const path = join(database.directory, 'replays', 'copy');
    const controller = new AbortController();
    const copying = watch(
      () => database.mutateAsync("CALL db.replay('copy')", {}, { signal: controller.signal }),
      () => existsSync(join(path, 'unfinished', 'wal.log')) && controller.abort(),
    );
    await expect(copying).rejects.toMatchObject({ code: 'QUERY_CANCELLED' });
    expect(existsSync(path)).toBe(false);
  });
});

test.each(['fingerprint', 'export', 'snapshot'])(
  'db.%s pauses, and stays on its seq though memory keeps no history',
  async (name) => {
    using database = openInMemory({ ...UNLIMITED, historyBytes: 0 });
    database.commit(round(0, 2000));
    const expected = valuesOf(database.query(`CALL db.${name}()`));
    const { result, turns } = await watch(
      () => database.queryAsync(`CALL db.${name}()`),
      (turn) => turn === 1 && database.commit(round(1, 20_000)),
    );
    expect(turns).toBeGreaterThan(7);
    expect(valuesOf(result)).toEqual(expected);
  },
);

describe('a long write', () => {
  const WRITE = 'UNWIND range(1, 500) AS i CREATE (:Slow {i: i})';

  test('runs once and in slices, while ingest waits and then loses nothing', async () => {
    using worlds = openWorlds(null, { ...UNLIMITED, rules: { clock: 'wall' }, onWarning() {} });
    const database = worlds.get();
    const created = vi.spyOn(Transaction.prototype, 'createNode');
    async function* feed() {
      for (let at = 0; at < 5; at++) {
        await nextTurn();
        yield round(at);
      }
    }
    const ingest = lastValueFrom(paced(feed(), worlds).pipe(mergeInto(worlds), toArray()));
    const seen = new Set();
    const { result, turns } = await watch(
      () => database.mutateAsync(WRITE),
      () => {
        worlds.commit(batch([], { tickUs: Date.now() * 1000 }));
        seen.add(rowsOf(database, 'MATCH (n:Slow) RETURN count(n) AS n')[0].n);
      },
    );
    expect([result.nodesCreated, created.mock.calls.length]).toEqual([500, 500]);
    expect(turns).toBeGreaterThan(20);
    expect([...seen].filter((count) => count !== 500)).toEqual([0]);
    expect((await ingest).map(({ accepted }) => accepted)).toEqual(Array(5).fill(PEOPLE));
  });

  test('lets those who waited commit before the next starts, even if it fails', async () => {
    using database = openInMemory(UNLIMITED);
    const failed = database.mutateAsync(`${WRITE} RETURN 1 / (500 - i)`).catch(({ code }) => code);
    const second = database.mutateAsync(WRITE);
    await nextTurn();
    await database.ready();
    expect(database.commit(round(0, 1)).seq).toBe(1);
    expect([await failed, (await second).seq]).toEqual(['ARITHMETIC_ERROR', 2]);
  });

  test('such as a checkpoint is written over many turns', async () => {
    using database = open(scratch(), UNLIMITED);
    database.commit(round(0, 2000));
    const { turns } = await watch(() => database.mutateAsync('CALL db.checkpoint()'));
    expect(turns).toBeGreaterThan(15);
    expect(rowsOf(database, 'CALL db.verify()')).toMatchObject([{ ok: true, checkpoints: 1 }]);
  });
});
