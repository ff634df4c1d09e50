import { anyPair, type Backend, type Matrix, minPlus, type Task } from '../algebra/index.ts';
import { OrreryError } from '../core/index.ts';
import { checkDue } from './rounds.ts';

function zeroAt(size: number, source: number): Float64Array {
  const values = new Float64Array(size).fill(Number.NaN);
  values[source] = 0;
  return values;
}

/** The number of hops from a source to each node, NaN where there is no path. */
export function* breadthFirst(
  backend: Backend,
  a: Matrix,
  source: number,
  maxDepth = Number.POSITIVE_INFINITY,
): Task<Float64Array> {
  const depths = backend.load(zeroAt(a.rows, source), 'whole');
  const frontier = backend.load(zeroAt(a.rows, source), 'whole');
  const reached = backend.vector(a.rows, 'whole');
  for (let depth = 1; depth <= maxDepth; depth++) {
    backend.vxm(reached, anyPair, frontier, a, { mask: depths, complement: true });
    backend.apply(frontier, 'second', reached, depth);
    backend.accumulate(depths, 'first', frontier);
    if (checkDue(backend, depth) && (yield* backend.isEmpty(frontier))) break;
  }
  return yield* backend.read(depths);
}

/** No path that visits each node once is shorter than this. */
function leastPossible({ values }: Matrix): number {
  return values?.reduce((sum, weight) => sum + Math.min(weight, 0), 0) ?? 0;
}

/**
 * The least total weight from a source to each node, NaN where there is no path. This is
 * Bellman-Ford over the nodes that last improved, so weights may be negative.
 */
export function* shortestDistances(
  backend: Backend,
  a: Matrix,
  source: number,
): Task<Float64Array> {
  const distances = backend.load(zeroAt(a.rows, source), 'real');
  const improved = backend.load(zeroAt(a.rows, source), 'real');
  const offers = backend.vector(a.rows, 'real');
  const least = backend.vector(1, 'real');
  const floor = a.cached(leastPossible);
  for (let round = 1; ; round++) {
    backend.vxm(offers, minPlus, improved, a);
    backend.accumulate(distances, 'min', offers, improved);
    if (!checkDue(backend, round)) continue;
    if (yield* backend.isEmpty(improved)) return yield* backend.read(distances);
    if (floor === 0) continue;
    // Falling through the floor shows a cycle long before the rounds run out. Doubled for rounding.
    backend.reduce(least, 'min', improved);
    if (round >= a.rows || (yield* backend.read(least))[0] < 2 * floor) throw negativeCycle();
  }
}

function negativeCycle(): OrreryError {
  const message = 'The source reaches a cycle of negative weight, so no path is shortest';
  const suggestion =
    "Mend the weights. With direction 'both', one negative weight is such a cycle.";
  return new OrreryError('INVALID_ARGUMENT', message, { field: 'weight', suggestion });
}
