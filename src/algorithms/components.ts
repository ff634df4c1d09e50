import type { Backend, Matrix, Semiring, Task } from '../algebra/index.ts';
import { breadthFirst } from './distances.ts';
import { checkDue } from './rounds.ts';

/** The least of the labels that a node's neighbours hold. */
const minFirst: Semiring = { add: 'min', multiply: 'first' };
/** Enough to cross a small world. A long, thin graph is better left to hooking. */
const SWEEP_DEPTH = 12;

function busiestNode(a: Matrix): number {
  let busiest = 0;
  for (let node = 1; node < a.rows; node++) if (a.degree(node) > a.degree(busiest)) busiest = node;
  return busiest;
}

/**
 * Joins all that lies near the busiest node, by a search that skips most edges. That is usually
 * nearly everything. `open` has the labels of the nodes that may still have news for a neighbour.
 */
function* sweep(backend: Backend, a: Matrix) {
  const depths = yield* breadthFirst(backend, a, a.cached(busiestNode), SWEEP_DEPTH);
  const least = depths.findIndex((depth) => depth >= 0);
  const labels = new Float64Array(a.rows);
  const open = new Float64Array(a.rows);
  for (let node = 0; node < a.rows; node++) {
    labels[node] = depths[node] >= 0 ? least : node;
    open[node] = depths[node] < SWEEP_DEPTH ? Number.NaN : labels[node];
  }
  return { labels, open };
}

/**
 * The least node of each node's component, for a symmetric matrix. This is FastSV (Zhang, Azad and
 * Hu): trees hook onto their neighbours' grandparents and flatten, in about log n rounds.
 */
export function* connectedComponents(backend: Backend, a: Matrix): Task<Float64Array> {
  const { labels, open } = yield* sweep(backend, a);
  const [parent, grandparent, leastNear, changed] = [labels, labels, labels, open].map((values) =>
    backend.load(values.slice(), 'whole'),
  );
  const scratch = backend.vector(a.rows, 'whole');
  for (let round = 1; ; round++) {
    backend.vxm(leastNear, minFirst, changed, a, { accumulate: true });
    backend.apply(scratch, 'first', parent, 0);
    backend.scatterMin(parent, scratch, leastNear);
    backend.accumulate(parent, 'min', leastNear);
    backend.accumulate(parent, 'min', grandparent);
    backend.gather(scratch, parent, parent);
    backend.accumulate(grandparent, 'min', scratch, changed);
    if (checkDue(backend, round) && (yield* backend.isEmpty(changed))) break;
  }
  return yield* backend.read(grandparent);
}
