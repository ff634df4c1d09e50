import { type Matrix, Pace, type Task } from '../algebra/index.ts';
import { Heap } from '../core/index.ts';
import { depthFirst } from './depth-first.ts';

/**
 * The nodes of one cycle in order, or none. For an undirected graph, the matrix is symmetric and
 * counts the edges between two nodes: going back to the parent closes a cycle only by a second edge.
 */
export function* findCycle(a: Matrix, directed: boolean): Task<number[]> {
  const trail: number[] = [];
  const places = new Int32Array(a.rows).fill(-1);
  let cycle: number[] = [];
  const search = depthFirst(a, {
    enter(node) {
      places[node] = trail.push(node) - 1;
    },
    meet(node, other, parent) {
      if (cycle.length > 0 || places[other] < 0) return;
      if (directed || other !== parent || a.get(node, other) !== 1) {
        cycle = trail.slice(places[other]);
      }
    },
    leave(node) {
      places[node] = -1;
      trail.pop();
    },
  });
  while (cycle.length === 0 && !search.next().done) yield;
  return cycle;
}

/** Each node before those it points at, and otherwise the least first. It is short if there is a cycle. */
export function* topologicalOrder({ rows, offsets, indices }: Matrix): Task<number[]> {
  const waitingFor = new Int32Array(rows);
  for (const node of indices) waitingFor[node]++;
  const ready = new Heap<number>();
  for (let node = 0; node < rows; node++) if (waitingFor[node] === 0) ready.push(node, node);
  const order: number[] = [];
  const pace = new Pace();
  while (ready.size > 0) {
    const node = ready.pop();
    order.push(node);
    for (let at = offsets[node]; at < offsets[node + 1]; at++) {
      if (--waitingFor[indices[at]] === 0) ready.push(indices[at], indices[at]);
    }
    if (pace.due(20 + offsets[node + 1] - offsets[node])) yield;
  }
  return order;
}
