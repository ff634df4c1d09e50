import { toOrreryError } from '../core/index.ts';

/** Long work that yields wherever a query could pause: an empty chunk of rows. */
export type Steps<T> = Generator<[], T>;

export function runSteps<T>(steps: Steps<T>): T {
  try {
    for (let step = steps.next(); ; step = steps.next()) if (step.done) return step.value;
  } catch (error) {
    throw toOrreryError(error);
  }
}
