import { type Matrix, Pace, type Task, valueAt } from '../algebra/index.ts';
import { Heap } from '../core/index.ts';

export interface Edge {
  readonly from: number;
  readonly to: number;
  readonly weight: number;
}

/** A spanning tree of least weight for each component of a symmetric matrix, by Prim's method. */
export function* minimumSpanningForest(a: Matrix): Task<Edge[]> {
  const cheapest = new Float64Array(a.rows).fill(Number.POSITIVE_INFINITY);
  const via = new Int32Array(a.rows);
  const joined = new Uint8Array(a.rows);
  const edges: Edge[] = [];
  const heap = new Heap<number>();
  const pace = new Pace();
  for (let root = 0; root < a.rows; root++) {
    heap.push(0, root);
    while (heap.size > 0) {
      const node = heap.pop();
      if (joined[node]) continue;
      joined[node] = 1;
      if (node !== root) edges.push({ from: via[node], to: node, weight: cheapest[node] });
      for (let at = a.offsets[node]; at < a.offsets[node + 1]; at++) {
        const next = a.indices[at];
        if (joined[next] || valueAt(a, at) >= cheapest[next]) continue;
        cheapest[next] = valueAt(a, at);
        via[next] = node;
        heap.push(cheapest[next], next);
      }
      if (pace.due(40 + a.degree(node))) yield;
    }
  }
  return edges;
}
