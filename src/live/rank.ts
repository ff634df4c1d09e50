import { order, type Value } from '../core/index.ts';

export interface SortKey {
  readonly value: Value;
  readonly descending: boolean;
}

/**
 * Where a row would come in a fresh run: the keys it was sorted by, then the ids and list positions
 * that led to it. That order decides `collect`, LIMIT, and which of two equal values stands for both.
 */
export type Rank = readonly (number | SortKey)[];

export function compareRanks(a: Rank, b: Rank): number {
  if (a === b) return 0;
  for (let i = 0; i < a.length && i < b.length; i++) {
    const x = a[i];
    const y = b[i];
    if (x === y) continue;
    // Rows that meet have passed the same operators up to where their ranks differ.
    if (typeof x === 'number' || typeof y === 'number') return Number(x) - Number(y);
    const difference = order(x.value, y.value);
    if (difference !== 0) return x.descending ? -difference : difference;
  }
  return a.length - b.length;
}
