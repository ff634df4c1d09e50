import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openInMemory } from '../../src/database/index.ts';
import { anyFeed, anyHistory } from '../support/histories.ts';
import { batch, failureOf, observation, rowsOf } from '../support/observations.ts';
import { useSteppingClock } from '../support/stepping-clock.ts';
import { inMemory } from './in-memory.ts';

/** Everything visible, decay included, and a lookup and a path that use the indexes. */
function contentOf(reader) {
  const sorted = (query) =>
    rowsOf(reader, query)
      .map((row) => JSON.stringify(row))
      .sort();
  return [
    reader.fingerprint(),
    sorted('MATCH (n) RETURN n.id, labels(n), n._confidence'),
    sorted("MATCH (:Person {id: 'a'})-[r*1..2]-(m) RETURN m.id, [e IN r | e._confidence]"),
  ];
}

test('AS OF seq N equals a database fed the first N events, across checkpoints, restarts and restores', () => {
  fc.assert(
    fc.property(anyHistory, (history) => {
      using database = inMemory(history);
      using model = openInMemory();
      expect(contentOf(database.at(0))).toEqual(contentOf(model));
      for (const event of history.flat()) {
        if (typeof event !== 'string') model.commit(batch([event]));
        else if (event === 'restore') model.restore(model.snapshot(model.seq >> 1));
        else if (event !== 'checkpoint' && event !== 'restart') model.mutate(event);
        expect(contentOf(database.at(model.seq))).toEqual(contentOf(model));
      }
      expect([database.seq, contentOf(database)]).toEqual([model.seq, contentOf(model)]);
    }),
    { seed: 4, numRuns: 50 },
  );
});

test('AS OF seq N TIME t equals a database fed those of the first N observations up to t', () => {
  const rules = { halfLifeMs: 400, expireAfterMs: 800 };
  fc.assert(
    fc.property(anyFeed, fc.nat(), fc.boolean(), (unsorted, cut, roughlyInOrder) => {
      const history = unsorted.map((step, at) =>
        roughlyInOrder && Array.isArray(step)
          ? step.map((each) => ({ ...each, timeUs: each.timeUs / 5 + at * 100_000 }))
          : step,
      );
      using database = inMemory(history, { rules });
      const all = history.filter(Array.isArray).flat();
      for (const known of [all, all.slice(0, cut % (all.length + 1))]) {
        for (const timeUs of new Set(known.map((each) => each.timeUs))) {
          using model = openInMemory({ rules });
          model.commit(batch(known.filter((each) => each.timeUs <= timeUs)));
          const past = database.at({ seq: known.length + 1, time: timeUs / 1000 });
          expect(contentOf(past)).toEqual(contentOf(model));
        }
      }
    }),
    { seed: 5, numRuns: 25 },
  );
});

const walk = (count) =>
  Array.from({ length: count }, (_, x) => [observation({ x, timeMs: x * 1000 })]);

test('one query can hold an entity at several moments', () => {
  using database = inMemory([
    ...walk(3),
    'checkpoint',
    'restart',
    [observation({ id: 'late', timeMs: 0 })],
  ]);
  const query = `MATCH (a {id: 'p'}) AS OF seq $seq - 1 MATCH (b {id: 'p'}) AS OF TIME datetime('1970-01-01T00:00:01Z')
    MATCH (c {id: 'p'}) RETURN [a.x, b.x, c.x] AS xs, a = c AND b = c AS same`;
  expect(rowsOf(database, query, { seq: 2 })).toEqual([{ xs: [0, 1, 2], same: true }]);
  const count = (asOf) => rowsOf(database, `MATCH (n) AS OF ${asOf} RETURN count(n) AS n`)[0].n;
  expect(count("seq 3 TIME '1970-01-01T00:00:01Z'")).toBe(1);
  expect([count('TIME 0'), count('seq 3 TIME 0'), count('seq 0')]).toEqual([2, 1, 0]);
});

test('under AS OF TIME a write happens where the world clock stood', () => {
  const [first, second, third] = walk(3);
  using database = inMemory([
    'CREATE (:Zone)',
    first,
    second,
    'MATCH (n:Person) SET n.seen = true',
    third,
  ]);
  const read = (time) =>
    rowsOf(database.at({ time }), 'MATCH (:Zone), (n:Person) RETURN n.seen AS s');
  expect([read(999), read(1000)]).toEqual([[{ s: null }], [{ s: true }]]);
});

test('in a world without observations a write happens when it is made, whatever the clock does later', () => {
  let nowMs = 1000;
  using database = openInMemory({ now: () => nowMs });
  database.mutate('CREATE (:A)');
  nowMs = 2000;
  database.mutate('CREATE (:B)');
  expect(database.at({ time: 1500 }).export().nodes).toMatchObject([{ labels: ['A'] }]);
  nowMs = 10;
  database.mutate('CREATE (:C)');
  expect(database.stats().nodes).toBe(3);
});

test('a seq out of range is an error that names the range', () => {
  using database = inMemory(walk(3));
  expect(failureOf(() => database.query('MATCH (n) AS OF seq 4 RETURN n'))).toMatchObject({
    code: 'SEQ_OUT_OF_RANGE',
    message: 'Seq 4 is in the future; seq 0 to 3 is available',
  });
  expect(failureOf(() => database.at(1.5)).code).toBe('SEQ_OUT_OF_RANGE');
});

test.each([{ maxBytes: 0 }, { maxAgeMs: 0 }])(
  'retention by %j loses old seqs but no value',
  (retention) => {
    const coloured = [observation({ timeMs: 0, properties: { colour: 'red' } })];
    using database = inMemory([coloured, ...walk(9), 'checkpoint', ...walk(2), 'restart'], {
      retention,
    });
    expect(rowsOf(database.at(10), 'MATCH (n) RETURN n.colour AS c')).toEqual([{ c: 'red' }]);
    expect(failureOf(() => database.at(9)).message).toBe(
      'Seq 9 is behind retention; seq 10 to 12 is available',
    );
    expect(failureOf(() => database.at({ time: 500 })).message).toContain(
      'from 1970-01-01T00:00:08.000Z on',
    );
  },
);

test('a cursor and a pinned reader outlive the history that memory holds', () => {
  using database = inMemory(['UNWIND range(1, 5000) AS n CREATE (:N {n: n})'], {
    checkpointBytes: 100_000,
  });
  const cursor = database.cursor('MATCH (a:N) RETURN a.n AS n', {}, 10);
  const pinned = database.at(1);
  expect(cursor.next().rowCount).toBe(10);
  for (let round = 0; round < 6; round++) database.mutate('MATCH (a:N) SET a.n = -abs(a.n) - 1');
  database.mutate('MATCH (a) DELETE a');
  expect(database.world.state.store.at(1)).toBeUndefined();
  expect(cursor.all().rows.map((row) => row.get('n'))).toEqual(
    Array.from({ length: 4990 }, (_, n) => n + 11),
  );
  expect(rowsOf(pinned, 'MATCH (a:N {n: 7}) RETURN a.n AS n')).toEqual([{ n: 7 }]);
});

test('a checkpoint written between commits holds the state at its own seq', () => {
  useSteppingClock();
  const crowd = (timeMs) =>
    Array.from({ length: 3000 }, (_, n) => observation({ id: `p${n}`, x: timeMs, timeMs }));
  const rounds = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14].flatMap((round) => [
    crowd(round),
    crowd(round).slice(0, 5),
  ]);
  // Closing a database in memory abandons the checkpoint under way, so it is completed first.
  using database = inMemory([...rounds, 'checkpoint', 'restart'], { checkpointBytes: 1 });
  using model = inMemory(rounds, { historyBytes: 1 << 30 });
  const { segments } = database.world.state;
  expect(segments.length).toBeGreaterThan(2);
  expect(rowsOf(database, 'CALL db.verify()')).toMatchObject([
    { problems: [], checkpoints: segments.length - 1 },
  ]);
  for (const { seq } of segments) expect(database.snapshot(seq)).toEqual(model.snapshot(seq));
});
