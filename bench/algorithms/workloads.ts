import type { Backend, Matrix, Task } from '../../src/algebra/index.ts';
import {
  breadthFirst,
  connectedComponents,
  pageRank,
  triangleCount,
} from '../../src/algorithms/index.ts';

/** Searches start at the first node with at least the mean degree: typical, and not cut off. */
export function sourceOf(a: Matrix): number {
  return a.offsets.findIndex((_, node) => a.degree(node) >= a.count / a.rows);
}

/** Each gives a figure that every contender must reproduce. */
export const WORKLOADS = {
  /** 20 iterations; the highest rank. */
  *pageRank(backend: Backend, a: Matrix): Task<number> {
    const options = { damping: 0.85, maxIterations: 20, tolerance: 0 };
    const { values } = yield* pageRank(backend, a, options);
    let highest = 0;
    for (let node = 0; node < a.rows; node++) highest = Math.max(highest, values[node]);
    return highest;
  },
  /** The sum of the depths. */
  *bfs(backend: Backend, a: Matrix): Task<number> {
    const depths = yield* breadthFirst(backend, a, a.cached(sourceOf));
    let sum = 0;
    for (let node = 0; node < a.rows; node++) sum += depths[node] || 0;
    return sum;
  },
  *components(backend: Backend, a: Matrix): Task<number> {
    const least = yield* connectedComponents(backend, a);
    let count = 0;
    for (let node = 0; node < a.rows; node++) if (least[node] === node) count++;
    return count;
  },
  triangles: triangleCount,
};
