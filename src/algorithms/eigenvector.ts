import { type Backend, type Matrix, plusTimes, type Task } from '../algebra/index.ts';
import { type Convergence, type Iterated, iterate } from './rounds.ts';

/**
 * The principal left eigenvector, of length 1. It iterates with `A + I`, which has the same
 * eigenvectors, but does not oscillate on a bipartite graph.
 */
export function* eigenvector(backend: Backend, a: Matrix, options: Convergence): Task<Iterated> {
  const grown = backend.vector(a.rows, 'real');
  const total = backend.vector(1, 'real');
  const start = backend.vector(a.rows, 'real', 1 / a.rows);
  const result = yield* iterate(backend, start, options, (next, current) => {
    backend.vxm(grown, plusTimes, current, a);
    backend.accumulate(grown, 'plus', current);
    backend.reduce(total, 'plus', grown);
    backend.apply(next, 'divide', grown, total);
  });
  const length = Math.sqrt(result.values.reduce((sum, value) => sum + value * value, 0));
  return { ...result, values: result.values.map((value) => value / length) };
}
