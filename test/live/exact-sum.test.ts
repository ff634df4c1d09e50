import fc from 'fast-check';
import { expect, test } from 'vitest';
import { float, numberOf } from '../../src/core/index.ts';
import { Total } from '../../src/query/index.ts';

function totalOf(terms) {
  const total = new Total();
  for (const term of terms) total.add(term);
  return total;
}

test('a sum of floats is the exact sum, rounded once', () => {
  const term = fc.tuple(fc.maxSafeInteger(), fc.nat({ max: 120 }));
  const property = fc.property(fc.array(term, { minLength: 1 }), (terms) => {
    const exact = terms.reduce(
      (sum, [digits, shift]) => sum + (BigInt(digits) << BigInt(shift)),
      0n,
    );
    const total = totalOf(terms.map(([digits, shift]) => float(digits * 2 ** (shift - 60))));
    expect(numberOf(total.sum())).toBe(Number(exact) / 2 ** 60);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('order does not matter, and a term that is taken out leaves no trace', () => {
  const terms = fc.array(fc.oneof(fc.double().map(float), fc.integer()));
  const property = fc.property(terms, terms, (staying, leaving) => {
    const total = totalOf([...leaving, ...staying.toReversed()]);
    for (const term of leaving) total.add(term, -1);
    expect([total.sum(), total.mean()]).toEqual([totalOf(staying).sum(), totalOf(staying).mean()]);
  });
  fc.assert(property, { seed: 2, numRuns: 500 });
});
