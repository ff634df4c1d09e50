import { from, lastValueFrom, NEVER, take, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import { decay, mergeInto, openInMemory, paced, weigh } from '../../src/index.ts';
import { batch, failureOf, observation, rowsOf } from '../support/observations.ts';

const settle = () => new Promise((resume) => setTimeout(resume, 5));

test('weigh scales confidence by source, and leaves an invalid one invalid', async () => {
  using database = openInMemory();
  const reports = [{ id: 'a' }, { id: 'b', source: 'other' }, { id: 'c', confidence: 1.5 }];
  const receipt = await lastValueFrom(
    from([batch(reports.map(observation))]).pipe(weigh({ cam: 0.5 }), mergeInto(database)),
  );
  expect(receipt).toMatchObject({ accepted: 2, duplicates: 0, rejected: 1, seq: 2 });
  expect(rowsOf(database, 'MATCH (n) RETURN n._confidence AS c ORDER BY n.id')).toEqual([
    { c: 0.5 },
    { c: 1 },
  ]);
  expect(failureOf(() => weigh({ cam: 2 })).code).toBe('INVALID_OPTION');
});

test('a slow disk holds the source back, and receipts wait for it', async () => {
  const { promise: disk, resolve: catchUp } = withResolvers();
  let pulled = 0;
  function* source() {
    while (++pulled <= 5) yield batch([]);
  }
  const sink = { commit: () => ({ seq: pulled }), durable: () => disk, ready: () => disk };
  const receipts = [];
  paced(source(), sink)
    .pipe(mergeInto(sink))
    .subscribe(({ seq }) => receipts.push(seq));
  await settle();
  expect([pulled, receipts]).toEqual([1, []]);
  catchUp();
  await settle();
  expect(receipts).toEqual([1, 2, 3, 4, 5]);
});

test('unsubscribing closes the source', async () => {
  using database = openInMemory();
  let closed = false;
  async function* source() {
    try {
      for (;;) yield batch([]);
    } finally {
      closed = true;
    }
  }
  await lastValueFrom(paced(source(), database).pipe(take(3)));
  await settle();
  expect(closed).toBe(true);
});

test('decay ticks while the sensors are silent, and ends with its source', async () => {
  using database = openInMemory({ rules: { clock: 'wall', expireAfterMs: 1 } });
  database.observe([{ id: 'p', source: 'cam', time: new Date() }]);
  await lastValueFrom(NEVER.pipe(decay({ tickMs: 5 }), mergeInto(database), take(2)));
  expect(database.stats().nodes).toBe(0);
  const batches = [batch([]), batch([])];
  expect(await lastValueFrom(from(batches).pipe(decay(), toArray()))).toEqual(batches);
});

function withResolvers() {
  const parts = {};
  parts.promise = new Promise((resolve) => Object.assign(parts, { resolve }));
  return parts;
}
