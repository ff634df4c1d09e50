/**
 * Work that pauses. It yields nothing, to let its caller check a deadline or serve others, or a
 * promise that must settle before it goes on. Work on the CPU never yields a promise, so one
 * program serves synchronous and asynchronous callers.
 */
export type Task<Result> = Generator<Promise<void> | undefined, Result, unknown>;

/** Runs a task that never waits. */
export function finish<Result>(task: Task<Result>): Result {
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
    if (step.value) throw new Error('A task that waits needs finishAsync');
  }
}

export async function finishAsync<Result>(task: Task<Result>): Promise<Result> {
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
    if (step.value) await step.value;
  }
}

/** `await` for tasks. A rejection is thrown inside the task, whoever drives it. */
export function* wait<Result>(promise: Promise<Result>): Task<Result> {
  let outcome: PromiseSettledResult<Result> | undefined;
  yield Promise.allSettled([promise]).then(([settled]) => {
    outcome = settled;
  });
  if (!outcome) throw new Error('A task was resumed before its promise settled');
  if (outcome.status === 'rejected') throw outcome.reason;
  return outcome.value;
}

/** About a millisecond of steps through typed arrays. */
const STEPS_PER_PAUSE = 250_000;

/** Tells a long loop when to pause: `if (pace.due(steps)) yield`. */
export class Pace {
  #steps = 0;

  due(steps: number): boolean {
    this.#steps += steps;
    if (this.#steps < STEPS_PER_PAUSE) return false;
    this.#steps = 0;
    return true;
  }
}
