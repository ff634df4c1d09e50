import { toOrreryError } from './errors.ts';

/**
 * Long work that yields about every millisecond, so that one implementation serves a synchronous call
 * and one that shares the event loop. Anything may be committed while it is paused. A caller that
 * gives up calls `return()`, which lets it release what it holds.
 */
export type Steps<T> = Generator<undefined, T, unknown>;

/** About a millisecond of work, where each item takes a few allocations or a hash. */
const ITEMS_PER_STEP = 256;

export function runSteps<T>(steps: Steps<T>): T {
  try {
    for (let step = steps.next(); ; step = steps.next()) if (step.done) return step.value;
  } catch (error) {
    throw toOrreryError(error);
  }
}

export function* eachInSteps<T>(items: Iterable<T>, visit: (item: T) => unknown): Steps<void> {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % ITEMS_PER_STEP === 0) yield;
  }
}

export function* mapInSteps<T, U>(items: Iterable<T>, convert: (item: T) => U): Steps<U[]> {
  const converted: U[] = [];
  yield* eachInSteps(items, (item) => converted.push(convert(item)));
  return converted;
}
