import fc from 'fast-check';
import { test } from 'vitest';
import { history, play } from './histories.ts';

test('every view equals a fresh run after every commit of a random history', () => {
  fc.assert(fc.property(history, play), { seed: 7, numRuns: 12, endOnFailure: true });
}, 120_000);
