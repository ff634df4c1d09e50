export interface FlushPolicy {
  /** A flush starts once this many operations wait... */
  readonly count: number;
  /** ...or once the oldest has waited this long. */
  readonly intervalMs: number;
}

class Round {
  operations = 0;
  resolve!: () => void;
  reject!: (error: unknown) => void;
  readonly done = new Promise<void>((resolve, reject) => {
    this.resolve = resolve;
    this.reject = reject;
  });

  constructor() {
    // Nobody need be waiting when a round fails.
    this.done.catch(() => {});
  }
}

/** Runs one flush at a time, each for all the operations that gathered during the one before. */
export class GroupCommit {
  readonly stats = { buffered: 0, flushed: 0, flushes: 0, lastFlushUs: 0 };
  #gathering: Round | undefined;
  #flushing: Round | undefined;
  #due = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly policy: FlushPolicy,
    private readonly flush: () => Promise<void>,
  ) {}

  add(): void {
    this.stats.buffered++;
    this.#gathering ??= new Round();
    if (++this.#gathering.operations >= this.policy.count) this.hurry();
    else this.#timer ??= setTimeout(() => this.hurry(), this.policy.intervalMs);
  }

  /** Settles when every operation so far is flushed; undefined if they all are. */
  flushed(): Promise<void> | undefined {
    return (this.#gathering ?? this.#flushing)?.done;
  }

  /** Starts a flush once the input already received has been handled, whatever the policy says. */
  hurry(): void {
    if (this.#due || !this.#gathering) return;
    this.#due = true;
    if (!this.#flushing) setImmediate(() => this.#run());
  }

  async #run(): Promise<void> {
    const round = this.#gathering as Round;
    this.#flushing = round;
    this.#gathering = undefined;
    this.#due = false;
    clearTimeout(this.#timer);
    this.#timer = undefined;

    const startMs = performance.now();
    try {
      await this.flush();
      this.stats.flushed += round.operations;
      this.stats.flushes++;
      this.stats.lastFlushUs = Math.round((performance.now() - startMs) * 1000);
      round.resolve();
    } catch (error) {
      round.reject(error);
    }
    this.#flushing = undefined;
    if (this.#due) setImmediate(() => this.#run());
  }
}
