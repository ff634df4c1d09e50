import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeLine, encodeLine, LineBuilder } from '../../src/log/index.ts';

const builder = new LineBuilder();
const readBack = (write) => decodeLine(write(builder.begin().raw('"v":')).end().subarray(0, -1)).v;

test('every finite double reads back with the same bits', () => {
  const nearPowerOfTen = fc
    .tuple(fc.integer({ min: -6, max: 17 }), fc.integer({ min: -4, max: 4 }))
    .map(([exponent, steps]) => Number(`1e${exponent}`) * (1 + (steps * Number.EPSILON) / 2));
  const measured = fc
    .tuple(fc.integer(), fc.integer({ min: 1 }), fc.integer({ min: -5, max: 15 }))
    .map(([a, b, exponent]) => (a / b) * 10 ** exponent);
  const rounded = fc.tuple(fc.integer(), fc.nat(12)).map(([a, places]) => a / 10 ** places);
  const any = fc.double({ noNaN: true, noDefaultInfinity: true });
  fc.assert(
    fc.property(fc.oneof(any, nearPowerOfTen, measured, rounded, fc.maxSafeInteger()), (value) =>
      Object.is(
        readBack((line) => line.number(value)),
        value,
      ),
    ),
    { seed: 1, numRuns: 40_000 },
  );
});

test('short decimals stay short', () => {
  const line = builder.begin().number(0.9).raw(' ').number(-48.3419851).end().toString();
  expect(line).toContain('0.9 -48.3419851}');
});

test('any text reads back, lone surrogates and line feeds included', () => {
  const text = fc.array(fc.oneof(fc.nat(0x7f), fc.nat(0xffff)), { maxLength: 80 });
  fc.assert(
    fc.property(text, (codes) => {
      const value = String.fromCharCode(...codes);
      return readBack((line) => line.string(value)) === value;
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test('a flip of any one bit is noticed', () => {
  const line = Buffer.from(encodeLine({ seq: 7, text: 'héllo' }).subarray(0, -1));
  expect(decodeLine(line)).toMatchObject({ seq: 7, text: 'héllo' });
  for (let bit = 0; bit < line.length * 8; bit++) {
    const flipped = Buffer.from(line);
    flipped[bit >> 3] ^= 1 << (bit & 7);
    expect(decodeLine(flipped)).toBeUndefined();
  }
});
