import { test } from 'vitest';
import { playHistories } from './histories.ts';

test('every view equals a fresh run after every commit of many random histories', () => {
  playHistories(70, 50);
}, 600_000);
