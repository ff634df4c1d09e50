import type { Backend, DenseRows, Metric, Task } from '../algebra/index.ts';
import { Best } from './best.ts';

export interface NearestOptions {
  readonly metric: Metric;
  readonly limit: number;
  /** Leaves out rows, such as those of deleted nodes. */
  readonly accept?: (row: number) => boolean;
}

/** Exact vector search: the nearest rows first, each with its cosine, dot product or distance. */
export function* nearestVectors(
  backend: Backend,
  rows: DenseRows,
  query: Float32Array,
  { metric, limit, accept }: NearestOptions,
): Task<{ row: number; value: number }[]> {
  const values = yield* backend.measure(rows, query, metric);
  const sign = metric === 'euclidean' ? -1 : 1;
  const best = new Best<number>(limit);
  for (let row = 0; row < values.length; row++) {
    const score = sign * values[row];
    if (best.wants(score) && (!accept || accept(row))) best.offer(row, score);
  }
  return best.ranked().map(({ item }) => ({ row: item, value: values[item] }));
}
