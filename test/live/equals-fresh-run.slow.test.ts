import fc from 'fast-check';
import { test } from 'vitest';
import { history, play } from './histories.ts';

test('every view equals a fresh run after every commit of many random histories', () => {
  fc.assert(fc.property(history, play), { seed: 70, numRuns: 150, endOnFailure: true });
}, 600_000);
