import type { Matrix, Task } from '../algebra/index.ts';
import { depthFirst } from './depth-first.ts';

/** What both of Tarjan's methods keep: the open nodes, and how far back each one's subtree reaches. */
class LowLinks {
  readonly #open: number[] = [];
  /** Each node's place among the open ones. */
  readonly place: Int32Array;
  readonly low: Int32Array;

  constructor(size: number) {
    this.place = new Int32Array(size);
    this.low = new Int32Array(size);
  }

  open(node: number): void {
    this.place[node] = this.#open.push(node) - 1;
    this.low[node] = this.place[node];
  }

  lower(node: number, place: number): void {
    if (place < this.low[node]) this.low[node] = place;
  }

  /** Closes a node and all opened after it. */
  close(node: number): number[] {
    const closed = this.#open.splice(this.place[node]);
    for (const each of closed) this.place[each] = this.place.length;
    return closed;
  }
}

/** The least node of each node's strongly connected component. */
export function* stronglyConnectedComponents(a: Matrix): Task<Int32Array> {
  const components = new Int32Array(a.rows);
  const links = new LowLinks(a.rows);
  yield* depthFirst(a, {
    enter: (node) => links.open(node),
    meet: (node, other) => links.lower(node, links.place[other]),
    leave(node, parent) {
      if (links.low[node] < links.place[node]) return links.lower(parent, links.low[node]);
      const members = links.close(node);
      const least = members.reduce((one, other) => Math.min(one, other));
      for (const member of members) components[member] = least;
    },
  });
  return components;
}

/** The nodes of each block of a simple, symmetric matrix. A cut node is in several, a lone one in none. */
export function* biconnectedComponents(a: Matrix): Task<number[][]> {
  const blocks: number[][] = [];
  const links = new LowLinks(a.rows);
  yield* depthFirst(a, {
    enter: (node) => links.open(node),
    meet: (node, other) => links.lower(node, links.place[other]),
    leave(node, parent) {
      if (parent < 0) links.close(node);
      else if (links.low[node] < links.place[parent]) links.lower(parent, links.low[node]);
      else blocks.push([parent, ...links.close(node)].sort((one, other) => one - other));
    },
  });
  return blocks;
}
