const TURN_MS = 2;

/** Runs jobs in order, a few milliseconds of them at a time, so that a crowd of subscribers cannot hold up ingest. */
export class Turns {
  readonly #jobs: (() => void)[] = [];

  run<T>(job: () => T): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#jobs.length === 0) setImmediate(this.#work);
      this.#jobs.push(() => {
        try {
          resolve(job());
        } catch (error) {
          reject(error);
        }
      });
    });
  }

  readonly #work = (): void => {
    const endMs = performance.now() + TURN_MS;
    let done = 0;
    do this.#jobs[done++]();
    while (done < this.#jobs.length && performance.now() < endMs);
    this.#jobs.splice(0, done);
    if (this.#jobs.length > 0) setImmediate(this.#work);
  };
}
