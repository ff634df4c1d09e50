import { type Matrix, Pace, type Task } from '../algebra/index.ts';
import { Best } from './best.ts';

export interface SimilarPair {
  readonly one: number;
  readonly other: number;
  readonly similarity: number;
}

/**
 * The pairs of rows with the highest Jaccard index, among those that share a column. The shared
 * counts are the upper half of `A Aᵀ`, made a row at a time, since the whole can be nearly dense.
 */
export function* similarRows(a: Matrix, limit: number, least: number): Task<SimilarPair[]> {
  const holders = a.transpose();
  const shared = new Int32Array(a.rows);
  const met = new Int32Array(a.rows);
  const best = new Best<SimilarPair>(limit);
  const pace = new Pace();
  for (let one = 0; one < a.rows; one++) {
    let count = 0;
    let steps = 1;
    for (let at = a.offsets[one]; at < a.offsets[one + 1]; at++) {
      const column = a.indices[at];
      const end = holders.offsets[column + 1];
      for (let next = holders.seek(column, one + 1); next < end; next++, steps++) {
        if (shared[holders.indices[next]]++ === 0) met[count++] = holders.indices[next];
      }
    }
    for (const other of met.subarray(0, count)) {
      const similarity = shared[other] / (a.degree(one) + a.degree(other) - shared[other]);
      shared[other] = 0;
      if (similarity < least || !best.wants(similarity)) continue;
      best.offer({ one, other, similarity }, similarity);
    }
    if (pace.due(steps)) yield;
  }
  return best.ranked().map(({ item }) => item);
}
