import type { Matrix, Task } from '../algebra/index.ts';
import { range } from './random.ts';
import { Traversal } from './traversal.ts';

/**
 * For each node, its shares of the shortest paths from `sources` to all others, by Brandes's
 * method. Weights must be positive.
 */
export function* betweenness(a: Matrix, sources: Int32Array): Task<Float64Array> {
  const traversal = new Traversal(a);
  const totals = new Float64Array(a.rows);
  const paths = new Float64Array(a.rows);
  const credit = new Float64Array(a.rows);
  for (const source of sources) {
    const order = yield* traversal.from(source);
    countPaths(traversal, order, paths);
    addShares(traversal, order, paths, credit, totals);
  }
  return totals;
}

function countPaths({ matrix, distances }: Traversal, order: Int32Array, paths: Float64Array) {
  const { offsets, indices, values } = matrix;
  for (const node of order) paths[node] = 0;
  paths[order[0]] = 1;
  for (const node of order) {
    const distance = distances[node];
    for (let at = offsets[node], end = offsets[node + 1]; at < end; at++) {
      const next = indices[at];
      if (distances[next] === distance + (values ? values[at] : 1)) paths[next] += paths[node];
    }
  }
}

/** `credit` is what each shortest path into a node earns, for ending there or going on. */
function addShares(
  { matrix: { offsets, indices, values }, distances }: Traversal,
  order: Int32Array,
  paths: Float64Array,
  credit: Float64Array,
  totals: Float64Array,
): void {
  for (let place = order.length - 1; place > 0; place--) {
    const node = order[place];
    const distance = distances[node];
    let onward = 0;
    for (let at = offsets[node], end = offsets[node + 1]; at < end; at++) {
      const next = indices[at];
      if (distances[next] === distance + (values ? values[at] : 1)) onward += credit[next];
    }
    totals[node] += paths[node] * onward;
    credit[node] = 1 / paths[node] + onward;
  }
}

/**
 * The inverse of the mean distance from the nodes that reach a node, times their share of all
 * others (Wasserman and Faust), so that a small island does not score high.
 */
export function* closeness(a: Matrix): Task<Float64Array> {
  const traversal = new Traversal(a.transpose());
  const scores = new Float64Array(a.rows);
  for (let node = 0; node < a.rows; node++) {
    const reached = yield* traversal.from(node);
    const total = reached.reduce((sum, other) => sum + traversal.distances[other], 0);
    const others = reached.length - 1;
    if (total > 0) scores[node] = (others / total) * (others / (a.rows - 1));
  }
  return scores;
}

export interface Diameter {
  readonly length: number;
  readonly source: number;
  readonly target: number;
}

/** The longest of the shortest paths that exist, in a matrix with at least one row. */
export function* diameter(a: Matrix, symmetric: boolean): Task<Diameter> {
  const traversal = new Traversal(a);
  const { distances } = traversal;
  // Undirected, no node is farther from anything than by way of a source already tried.
  const reachAtMost = new Float64Array(a.rows).fill(Number.POSITIVE_INFINITY);
  const byDegree = range(a.rows);
  byDegree.sort((one, other) => a.degree(other) - a.degree(one) || one - other);
  let longest: Diameter = { length: 0, source: 0, target: 0 };
  for (const source of byDegree) {
    if (reachAtMost[source] <= longest.length) continue;
    const reached = yield* traversal.from(source);
    const target = reached[reached.length - 1];
    const length = distances[target];
    if (length > longest.length) longest = { length, source, target };
    for (const node of symmetric ? reached : []) {
      reachAtMost[node] = Math.min(reachAtMost[node], distances[node] + length);
    }
  }
  return longest;
}
