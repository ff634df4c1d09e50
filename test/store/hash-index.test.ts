import { expect, test } from 'vitest';
import { HashIndex } from '../../src/store/hash-index.ts';

test('an index forgets a lost key with the history that needs it, and no sooner', () => {
  const index = new HashIndex(0, [1], 0, 0);
  for (const offset of [10, 20]) {
    index.add(['a'], 7);
    index.remove(['a'], 7, offset);
  }
  index.forgetBefore(15);
  expect([index.candidates(['a']), index.completeFrom]).toEqual([[7], 11]);
  index.forgetBefore(21);
  expect([index.candidates(['a']), index.completeFrom]).toEqual([[], 21]);
});

test('of keys that change without end it keeps the newest', () => {
  const index = new HashIndex(0, [1], 0, 0);
  for (let key = 1; key <= 70_000; key++) {
    index.add([key], 7);
    index.remove([key], 7, key);
  }
  const oldest = index.completeFrom;
  expect([oldest - 1, oldest].map((key) => index.candidates([key]))).toEqual([[], [7]]);
  expect(70_001 - oldest).toBe(65_536);
});
