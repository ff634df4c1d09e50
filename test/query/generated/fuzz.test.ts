import { expect, it } from 'vitest';
import { fuzz } from './fuzz.ts';

it('answers any query with rows or a typed error', () => {
  const { faults, outcomes } = fuzz(1, 30);
  expect(faults).toEqual([]);
  expect([...outcomes]).toEqual(
    expect.arrayContaining(['ran', 'PARSE_FAILED', 'UNKNOWN_VARIABLE', 'TYPE_MISMATCH']),
  );
});
