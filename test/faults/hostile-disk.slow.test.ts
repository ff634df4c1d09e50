import { expect, test } from 'vitest';
import { simulate } from './simulation.ts';

/** `SEEDS=100000 FIRST_SEED=1001 npm run test:slow -- hostile-disk` runs others. */
const count = Number(process.env.SEEDS ?? 1000);
const first = Number(process.env.FIRST_SEED ?? 1);

const FAULTS = [
  'crash at append of wal.log',
  'crash at sync of wal.log',
  'crash at syncAsync of wal.log',
  'crash at append of checkpoint.json',
  'crash at rename of checkpoint.json',
  'crash at sync of wal.next',
  'crash at rename of .log',
  'crash at rename of wal.log',
  'crash at append of .gz',
  'crash at rename of .gz',
  'crash at remove of .log',
  'crash at syncDirectory of history',
  'crash at syncDirectory of world',
  'full at append of wal.log',
  'full at append of checkpoint.json',
  'full at append of .gz',
  'fsync at sync of wal.log',
  'fsync at syncAsync of wal.log',
  'fsync at sync of checkpoint.json',
  'fsync at syncDirectory of world',
  'flipped bit in .log',
  'flipped bit in .json',
  'flipped bit in .gz',
  'torn tail',
  'unacknowledged commit lost',
];

test('every acknowledged write survives, no half commit does, and damage is named', {
  timeout: 0,
}, async () => {
  const met = new Set<string>();
  for (let seed = first; seed < first + count; seed++) await simulate(seed, met);
  if (count >= 1000) expect(FAULTS.filter((fault) => !met.has(fault))).toEqual([]);
});

test.each([
  ['the fsync of a write', /^sync .*wal\.log$/],
  ['the fsync of a group commit', /^syncAsync .*wal\.log$/],
  ['the fsync of a new segment', /^sync .*wal\.next/],
  ['the fsync of a checkpoint', /^sync .*checkpoint\.json\.tmp$/],
  ['the fsync of a compressed file', /^sync .*\.gz/],
  ['the fsyncs of the directory', /^syncDirectory .*world$/],
  ['the fsyncs of history/', /^syncDirectory .*history$/],
  ['writing again what a failed fsync dropped', /^rewrite/],
])('the simulation notices the removal of %s', async (_, removed) => {
  const search = async () => {
    for (let seed = 1; seed <= 1000; seed++) {
      await simulate(seed, undefined, (operation, path) => removed.test(`${operation} ${path}`));
    }
  };
  await expect(search()).rejects.toThrow(/acknowledged write is lost|is damaged/);
});
