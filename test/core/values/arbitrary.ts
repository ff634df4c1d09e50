import fc from 'fast-check';
import {
  durationOf,
  float,
  integer,
  Point,
  TEMPORAL_TYPES,
  temporalOf,
  type Value,
} from '../../../src/core/index.ts';

const coordinate = fc.double({ min: -90, max: 90, noNaN: true }).map((value) => value + 0);
const smallBigint = fc.bigInt({ min: -100_000n, max: 100_000n });

/** Few enough that two draws often meet, and chosen to lie where equality is delicate. */
const delicate = fc.constantFrom<Value>(
  ...[0, 1, 0.5, 2 ** 53, 2 ** 62, Number.NaN, Number.POSITIVE_INFINITY],
  ...[float(0), float(-0), float(1), 2n ** 53n, 2n ** 53n + 1n, 2n ** 62n],
  ...['', '1', 'true', 'null', '\0', '\0[]', '\0[1,]', '1,', true, false],
);

export const scalars: fc.Arbitrary<Value> = fc.oneof(
  delicate,
  fc.double().map(float),
  fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map(integer),
  fc.string({ unit: 'binary' }),
  fc
    .tuple(fc.boolean(), coordinate, coordinate, fc.option(coordinate))
    .map((parts) => new Point(...parts)),
  fc
    .tuple(smallBigint, smallBigint, fc.bigInt({ min: -(10n ** 27n), max: 10n ** 27n }))
    .map((parts) => durationOf(...parts)),
  fc
    .tuple(
      fc.constantFrom(...TEMPORAL_TYPES),
      fc.oneof(fc.integer({ min: -80_000, max: 40_000 }), fc.integer({ min: -3e11, max: 3e11 })),
      fc.integer({ min: 0, max: 86_400e9 - 1 }),
      fc.constantFrom<number | string>(0, 3600, -12_345, 'Europe/Stockholm', 'Pacific/Apia'),
    )
    .map((parts) => temporalOf(...parts)),
);

function nested(leaves: fc.Arbitrary<Value>): fc.Arbitrary<Value> {
  const list = fc.array(fc.option(leaves), { maxLength: 2 });
  const entry = fc.tuple(fc.constantFrom('a', '$int', '__proto__'), fc.oneof(leaves, list));
  const map = fc.array(entry, { maxLength: 2 }).map((entries) => new Map(entries));
  return fc.oneof(fc.option(leaves), list, map);
}

export const values = nested(scalars);
export const closeValues = fc.oneof(delicate, nested(delicate), values);
