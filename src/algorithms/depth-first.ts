import { type Matrix, Pace, type Task } from '../algebra/index.ts';

const VISIT_STEPS = 5;

export interface Visitor {
  /** `parent` is -1 for a root. */
  enter(node: number, parent: number): void;
  /** An edge to a node that was entered before. */
  meet(node: number, other: number, parent: number): void;
  leave(node: number, parent: number): void;
}

/** Visits every node depth first. It keeps its own stack, since a path may be millions long. */
export function* depthFirst({ rows, offsets, indices }: Matrix, visitor: Visitor): Task<void> {
  const UNSEEN = -2;
  const parents = new Int32Array(rows).fill(UNSEEN);
  const cursors = offsets.slice();
  const pace = new Pace();
  for (let root = 0; root < rows; root++) {
    if (parents[root] !== UNSEEN) continue;
    parents[root] = -1;
    visitor.enter(root, -1);
    for (let node = root; node >= 0; ) {
      if (pace.due(VISIT_STEPS)) yield;
      if (cursors[node] === offsets[node + 1]) {
        visitor.leave(node, parents[node]);
        node = parents[node];
        continue;
      }
      const next = indices[cursors[node]++];
      if (parents[next] === UNSEEN) {
        parents[next] = node;
        visitor.enter(next, node);
        node = next;
      } else {
        visitor.meet(node, next, parents[node]);
      }
    }
  }
}
