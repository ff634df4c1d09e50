import { onTestFinished } from 'vitest';
import { openInMemory } from '../../../src/database/index.ts';

export const START_MS = 1_700_000_000_000;

export const report = (id: string, afterMs: number, x: number, source = 'cam') => ({
  id,
  source,
  time: START_MS + afterMs,
  x,
  y: 0,
});

export function world(rules = {}, options = {}) {
  const database = openInMemory({ rules, onWarning() {}, ...options });
  onTestFinished(() => database.close());
  return database;
}
