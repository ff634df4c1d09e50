import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plainDecimal } from '../../../src/ingest/files/delimited/decimal.ts';
import { Splitter } from '../../../src/ingest/files/delimited/splitter.ts';

const decimal = (text: string) => plainDecimal(Buffer.from(text), 0, text.length, 0x2e);

test('a decimal is read to the very double that Number gives, or not at all', () => {
  const digits = (maxLength) =>
    fc.string({ unit: fc.constantFrom(...'0123456789'), minLength: 1, maxLength, size: 'max' });
  const spelled = fc.tuple(fc.constantFrom('', '-'), digits(17), digits(20));
  const texts = spelled.map(([sign, whole, fraction]) => `${sign}${whole}.${fraction}`);
  const agrees = (text) => Number.isNaN(decimal(text)) || Object.is(decimal(text), Number(text));
  fc.assert(fc.property(texts, agrees), { seed: 1, numRuns: 10_000 });
  // Each lies exactly between two doubles.
  expect(['9007199254740993.0', '4503599627370497.5', '2251799813685248.25'].every(agrees)).toBe(
    true,
  );
});

test('the doubles that programs print take the fast way', () => {
  const doubles = Array.from({ length: 50_000 }, (_, index) => Math.sin(index) * 100 + 200);
  expect(doubles.filter((double) => decimal(String(double)) !== double)).toEqual([]);
});

test('any table comes back from its text, wherever the chunks end', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a1é ,;"\n'), maxLength: 5 });
  const table = fc.array(fc.array(cell, { minLength: 1, maxLength: 40 }), { maxLength: 6 });
  const quoted = (text) => (/^\w*$/.test(text) ? text : `"${text.replaceAll('"', '""')}"`);
  const property = fc.property(table, fc.integer({ min: 1, max: 30 }), (rows, chunkBytes) => {
    const written = rows.map((row) => `${row.map(quoted).join(',')}\n`);
    const bytes = Buffer.from(written.join(''));
    const splitter = new Splitter(',', 1 << 20);
    const { cells } = splitter;
    const found = [];
    for (let at = 0; at < bytes.length + chunkBytes; at += chunkBytes) {
      splitter.feed(at < bytes.length ? bytes.subarray(at, at + chunkBytes) : null);
      while (splitter.next()) {
        found.push([cells.line, Array.from({ length: cells.count }, (_, i) => cells.text(i))]);
      }
    }
    const lineOf = (index) => written.slice(0, index).join('').split('\n').length;
    expect(found).toEqual(rows.map((row, index) => [lineOf(index), row]));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
