import type { Steps } from '../../core/index.ts';

class Job {
  waiters = 0;
  /** Set during a step, which may itself need other work done. */
  running = false;
  outcome: (() => unknown) | undefined;

  constructor(readonly steps: Steps<unknown>) {}

  advance(): void {
    this.running = true;
    try {
      const { done, value } = this.steps.next();
      if (done) this.outcome = () => value;
    } catch (error) {
      this.outcome = () => {
        throw error;
      };
    } finally {
      this.running = false;
    }
  }
}

/**
 * Does work once for all who want it at the same time. Each of them advances it, so none depends on
 * another getting a turn, and a synchronous caller finishes what a sliced one began.
 */
export class SharedWork {
  readonly #jobs = new Map<string, Job>();

  /** With `limit` jobs under way, whoever wants another first helps with the oldest. */
  constructor(private readonly limit: number) {}

  /** A key must always stand for the same result. The work is dropped when its last waiter gives up. */
  *run<T>(key: string, start: () => Steps<T>): Steps<T> {
    while (!this.#jobs.has(key) && this.#jobs.size >= this.limit) {
      const oldest = [...this.#jobs].find(([, { running }]) => !running);
      if (oldest === undefined) break;
      this.#advance(...oldest);
      yield;
    }
    const job = this.#jobs.get(key) ?? new Job(start());
    this.#jobs.set(key, job);
    job.waiters++;
    try {
      for (;;) {
        if (job.outcome === undefined) this.#advance(key, job);
        if (job.outcome) return job.outcome() as T;
        yield;
      }
    } finally {
      if (--job.waiters === 0 && job.outcome === undefined) {
        this.#jobs.delete(key);
        job.steps.return(undefined);
      }
    }
  }

  #advance(key: string, job: Job): void {
    job.advance();
    if (job.outcome) this.#jobs.delete(key);
  }
}
