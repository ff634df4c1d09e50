import { onTestFinished } from 'vitest';
import { openInMemory } from '../../src/database/index.ts';

/** A database in memory for the current test, and what it has warned of. */
export function world(options = {}) {
  const warnings = [];
  const db = openInMemory({ onWarning: (text) => warnings.push(text), ...options });
  onTestFinished(() => db.close());
  return { db, warnings };
}
