import { expect, it } from 'vitest';
import { fuzz } from './fuzz.ts';

it('answers 20,000 further fuzzed queries with rows or a typed error', () => {
  expect(fuzz(Number(process.env.FUZZ_SEED ?? 1000), 400).faults).toEqual([]);
});
