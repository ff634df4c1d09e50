import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openInMemory } from '../../src/database/index.ts';
import { EVERY_TYPE } from '../support/every-type.ts';
import { Follower } from '../support/follower.ts';
import { anyHistory } from '../support/histories.ts';
import { failureOf, observation, rowsOf } from '../support/observations.ts';
import { inMemory } from './in-memory.ts';

test('applying each page gives the fingerprint of its seq, across checkpoints, restores and expiry', () => {
  fc.assert(
    fc.property(anyHistory, fc.integer({ min: 1, max: 9 }), (steps, limit) => {
      using database = inMemory(steps);
      const follower = new Follower();
      let page = { seq: 0, hasMore: true, changes: [] };
      while (page.hasMore) {
        page = database.changesSince(page.seq, { limit });
        for (const change of page.changes) follower.apply(change, 'values');
        expect(follower.database.fingerprint()).toBe(database.at(page.seq).fingerprint());
      }
      expect(page.seq).toBe(database.seq);
    }),
    { seed: 11, numRuns: 35 },
  );
});

test('every type survives, as SDK values and as the literals of the procedure', () => {
  using database = inMemory([
    `CREATE (:A:\`b c\` ${EVERY_TYPE})-[:R ${EVERY_TYPE}]->()`,
    [observation({ x: 3 })],
    'restart',
    'MATCH (a:A) SET a.count = 7.0 REMOVE a:A',
  ]);
  const [bySdk, byProcedure] = [new Follower(), new Follower()];
  for (const change of database.changesSince(0).changes) bySdk.apply(change, 'values');
  for (const row of rowsOf(database, 'CALL db.changesSince(0)')) byProcedure.apply(row, 'literal');
  expect(bySdk.database.fingerprint()).toBe(database.fingerprint());
  expect(byProcedure.database.fingerprint()).toBe(database.fingerprint());
});

test('a change has its values before and after, and a page ends with a whole seq', () => {
  using database = inMemory(['CREATE (:N {n: 1}), (:N {n: 2})', 'MATCH (a {n: 1}) SET a.n = 3']);
  expect(database.changesSince(0, { limit: 1 })).toMatchObject({
    changes: [{ seq: 1 }, { seq: 1 }],
    seq: 1,
    hasMore: true,
  });
  expect(database.changesSince(1).changes).toMatchObject([
    {
      operation: 'updated',
      keys: ['n'],
      before: { properties: { n: 1 } },
      after: { properties: { n: 3 } },
      literal: '{n: 3}',
    },
  ]);
  expect(database.changesSince(2)).toEqual({ changes: [], seq: 2, hasMore: false });
  expect(rowsOf(database, 'CALL db.changesSince(0, 1)')).toHaveLength(2);
  expect(failureOf(() => database.changesSince(3)).code).toBe('SEQ_OUT_OF_RANGE');
  expect(failureOf(() => database.changesSince(0, { limit: 0 })).field).toBe('limit');
});

test('on the wall clock, what a tick expires is part of the next change', () => {
  let nowMs = 1000;
  using database = openInMemory({ now: () => nowMs, rules: { clock: 'wall', expireAfterMs: 500 } });
  database.observe([{ id: 'a', source: 's', time: nowMs }], { timeUnit: 'ms' });
  nowMs = 2000;
  database.commit({
    world: 'default',
    position: null,
    observations: [],
    rejections: [],
    tickUs: 2e6,
  });
  database.checkpoint();
  database.mutate('CREATE (:Note)');
  expect(
    database.changesSince(2).changes.map(({ operation, element }) => [operation, element]),
  ).toEqual([
    ['deleted', "(:Entity 'a')"],
    ['created', '(:Note #0)'],
  ]);
});
