import type { Backend, Held, Task } from '../algebra/index.ts';

/** Whether a loop should ask the back end, after this round, if it has converged. Rounds count from 1. */
export function checkDue(backend: Backend, round: number): boolean {
  return round % backend.roundsPerCheck === 0;
}

export interface Convergence {
  readonly maxIterations: number;
  /** Stops once an iteration changes the values by less than this in total. */
  readonly tolerance: number;
}

export interface Iterated {
  readonly values: Float64Array;
  readonly iterations: number;
  readonly converged: boolean;
}

/** Applies `step` to `start` again and again. The vectors stay in the back end until the end. */
export function* iterate(
  backend: Backend,
  start: Held,
  { maxIterations, tolerance }: Convergence,
  step: (next: Held, current: Held) => void,
): Task<Iterated> {
  const change = backend.vector(start.size, 'real');
  const totalChange = backend.vector(1, 'real');
  let [current, next] = [start, backend.vector(start.size, 'real')];
  let iterations = 0;
  let converged = false;
  while (iterations < maxIterations && !converged) {
    step(next, current);
    [current, next] = [next, current];
    if (!checkDue(backend, ++iterations) && iterations < maxIterations) continue;
    if (tolerance > 0) {
      backend.eWiseMult(change, 'distance', current, next);
      backend.reduce(totalChange, 'plus', change);
      converged = (yield* backend.read(totalChange))[0] < Math.max(tolerance, backend.precision);
    } else {
      yield* backend.pause();
    }
  }
  return { values: yield* backend.read(current), iterations, converged };
}
