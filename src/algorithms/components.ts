import { type Backend, type Matrix, minFirst, type Task } from '../algebra/index.ts';
import { checkDue, indexVector } from './rounds.ts';

/**
 * The least node of each node's component, for a symmetric matrix. This is FastSV (Zhang, Azad and
 * Hu): trees hook onto their neighbours' grandparents and flatten, in about log n rounds.
 */
export function* connectedComponents(backend: Backend, a: Matrix): Task<Float64Array> {
  const [parent, grandparent, leastNear, changed] = [1, 2, 3, 4].map(() =>
    indexVector(backend, a.rows),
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
