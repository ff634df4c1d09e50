import { type Matrix, Pace, type Task, valueAt } from '../algebra/index.ts';
import { Heap } from '../core/index.ts';

/** A step through the heap, in steps through a typed array. */
const HEAP_STEPS = 20;

export interface Goal {
  readonly target: number;
  /** At most the distance that remains from a node. */
  readonly estimate?: (node: number) => number;
}

/**
 * Shortest paths from one source after another, for what needs their order or their shape, which
 * the algebra does not give. Weights must not be negative.
 */
export class Traversal {
  /** Infinity for a node that was not reached. */
  readonly distances: Float64Array;
  readonly #previous: Int32Array;
  readonly #order: Int32Array;
  readonly #pace = new Pace();
  #reached = 0;

  constructor(readonly matrix: Matrix) {
    this.distances = new Float64Array(matrix.rows).fill(Number.POSITIVE_INFINITY);
    this.#previous = new Int32Array(matrix.rows);
    this.#order = new Int32Array(matrix.rows);
  }

  /** The nodes of a shortest path, or undefined if there is none. A* when given an estimate. */
  static *path(matrix: Matrix, source: number, goal: Goal): Task<number[] | undefined> {
    const traversal = new Traversal(matrix);
    yield* traversal.#nearestFirst(source, goal);
    if (!Number.isFinite(traversal.distances[goal.target])) return undefined;
    const nodes = [goal.target];
    for (let node = goal.target; node !== source; nodes.push(node)) {
      node = traversal.#previous[node];
    }
    return nodes.reverse();
  }

  /** Sets `distances`, and gives the nodes reached, nearest first. Both hold until the next call. */
  *from(source: number): Task<Int32Array> {
    for (let at = 0; at < this.#reached; at++) {
      this.distances[this.#order[at]] = Number.POSITIVE_INFINITY;
    }
    this.#reached = 0;
    if (this.matrix.values) yield* this.#nearestFirst(source);
    else if (this.#pace.due(this.#levelByLevel(source))) yield;
    return this.#order.subarray(0, this.#reached);
  }

  /** Returns the number of steps taken. */
  #levelByLevel(source: number): number {
    const { offsets, indices } = this.matrix;
    const { distances } = this;
    const order = this.#order;
    let reached = 1;
    let steps = HEAP_STEPS;
    order[0] = source;
    distances[source] = 0;
    for (let next = 0; next < reached; next++) {
      const node = order[next];
      const distance = distances[node] + 1;
      for (let at = offsets[node], end = offsets[node + 1]; at < end; at++) {
        if (distances[indices[at]] <= distance) continue;
        distances[indices[at]] = distance;
        order[reached++] = indices[at];
      }
      steps += 1 + offsets[node + 1] - offsets[node];
    }
    this.#reached = reached;
    return steps;
  }

  *#nearestFirst(source: number, goal?: Goal): Task<void> {
    const { matrix, distances } = this;
    const estimate = goal?.estimate ?? (() => 0);
    const heap = new Heap<number>();
    distances[source] = 0;
    heap.push(estimate(source), source);
    while (heap.size > 0) {
      const key = heap.least;
      const node = heap.pop();
      if (key > distances[node] + estimate(node)) continue;
      if (node === goal?.target) return;
      if (!goal) this.#order[this.#reached++] = node;
      for (let at = matrix.offsets[node], end = matrix.offsets[node + 1]; at < end; at++) {
        const next = matrix.indices[at];
        const distance = distances[node] + valueAt(matrix, at);
        if (distance >= distances[next]) continue;
        distances[next] = distance;
        this.#previous[next] = node;
        heap.push(distance + estimate(next), next);
      }
      if (this.#pace.due(HEAP_STEPS + matrix.degree(node))) yield;
    }
  }
}
