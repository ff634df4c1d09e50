import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  equals,
  float,
  identical,
  order,
  Point,
  parseDuration,
  parseTemporal,
  tupleKey,
  type Value,
  valueKey,
} from '../../../src/core/index.ts';
import { closeValues } from './arbitrary.ts';

const sameKey = (a: unknown, b: unknown) => new Set([a, b]).size === 1;

test.each<[Value, Value, boolean | null]>([
  [1, float(1), true],
  [0, float(-0), true],
  [2n ** 53n, 2 ** 53, true],
  [2n ** 53n + 1n, 2 ** 53, false],
  [Number.NaN, Number.NaN, false],
  ['1', 1, false],
  [null, null, null],
  [[1, null], [1, null], null],
  [[1, null], [2, null], false],
  [new Map([['a', null]]), new Map([['b', null]]), false],
  [parseDuration('P1D'), parseDuration('PT24H'), false],
  [parseTemporal('Date', '2024-01-01'), parseTemporal('LocalDateTime', '2024-01-01'), false],
  [new Point(false, 1, 2, null), new Point(false, 1, 2, 0), false],
])('%o = %o is %o', (a, b, expected) => {
  expect(equals(a, b)).toBe(expected);
  expect(equals(b, a)).toBe(expected);
});

test('an integer is not identical to the float that it equals', () => {
  expect(identical([1], [float(1)])).toBe(false);
  expect(identical(float(0), float(-0))).toBe(false);
  expect(identical([Number.NaN], [Number.NaN])).toBe(true);
});

test('ORDER BY ranks the types, with NaN and then null last', () => {
  const date = parseTemporal('Date', '2024-01-01');
  const sorted: Value[] = [new Map(), [], [1], [null], date, '', false, 1.5, 2, Number.NaN, null];
  expect(sorted.toReversed().sort(order)).toEqual(sorted);
});

test('keys, order and equality agree', () => {
  const property = fc.property(fc.array(closeValues, { minLength: 30, maxLength: 30 }), (list) => {
    const sorted = list.toSorted(order);
    return sorted.every((a, i) =>
      sorted.slice(i).every((b) => {
        const same = order(a, b) === 0;
        return (
          order(a, b) <= 0 &&
          order(b, a) >= 0 &&
          sameKey(valueKey(a), valueKey(b)) === same &&
          sameKey(tupleKey([a, b]), tupleKey([b, a])) === same &&
          (equals(a, b) !== true || same)
        );
      }),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
