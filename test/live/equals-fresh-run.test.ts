import { test } from 'vitest';
import { playHistories } from './histories.ts';

test('every view equals a fresh run after every commit of a random history', () => {
  playHistories(7, 8);
}, 120_000);
