import { type Matrix, Pace, type Task } from '../algebra/index.ts';

/**
 * For each node of a simple, symmetric matrix, the greatest k for which it lies in a subgraph whose
 * nodes all have k neighbours. Nodes are peeled off, those with fewest neighbours left first.
 */
export function* coreNumbers(a: Matrix): Task<Int32Array> {
  const degrees = new Int32Array(a.rows).map((_, node) => a.degree(node));
  const pace = new Pace();
  let remaining = Array.from(degrees.keys());
  for (let core = 0; remaining.length > 0; core++) {
    const peeling = remaining.filter((node) => degrees[node] === core);
    for (const node of peeling) {
      for (let at = a.offsets[node], end = a.offsets[node + 1]; at < end; at++) {
        const other = a.indices[at];
        if (degrees[other] > core && --degrees[other] === core) peeling.push(other);
      }
      if (pace.due(10 + a.degree(node))) yield;
    }
    remaining = remaining.filter((node) => degrees[node] > core);
  }
  return degrees;
}
