import { expect } from 'vitest';
import type { Database } from '../../src/database/index.ts';

export interface AnyDelta {
  readonly reset: boolean;
  readonly added: readonly object[];
  readonly removed: readonly object[];
}

function sortedTexts(rows: readonly object[]): string[] {
  return rows.map((row) => JSON.stringify(row)).sort();
}

/** What a receiver holds after some deltas, as sorted JSON. Removing a row that it lacks fails. */
export function rowsAfter(deltas: readonly AnyDelta[]): string[] {
  const counts = new Map<string, number>();
  for (const { reset, added, removed } of deltas) {
    if (reset) counts.clear();
    for (const row of sortedTexts(removed)) {
      const count = counts.get(row) ?? 0;
      if (count === 0) expect.fail(`${row} was removed, and is not held`);
      counts.set(row, count - 1);
    }
    for (const row of sortedTexts(added)) counts.set(row, (counts.get(row) ?? 0) + 1);
  }
  return [...counts].flatMap(([row, count]) => Array<string>(count).fill(row)).sort();
}

export function freshRows(database: Database, query: string): string[] {
  return sortedTexts(database.query(query).rows.map((row) => row.toObject()));
}
