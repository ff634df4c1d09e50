import type { ValueMap } from '../../core/index.ts';
import type { Script } from '../../query/index.ts';
import { Execution } from './execution.ts';
import type { QueryResult } from './result.ts';
import type { Session } from './session.ts';
import { type AsyncOptions, checkSignal, nextTurn, SLICE_MS, slice } from './slicing.ts';

const LOCK_POLL_MS = 5;
/** A write that synchronous commits have rolled back this often runs without pausing. */
const MAX_INTERRUPTIONS = 3;

/**
 * Runs a world's asynchronous writes one at a time, in slices. No commit can come between two slices
 * without rolling the write back, so whoever is able to wait does: see {@link busy}.
 */
export class WriteQueue {
  /** Set from a write's first pause to its end, when it resolves. */
  busy: Promise<void> | undefined;
  #release: (() => void) | undefined;
  #last: Promise<unknown> = Promise.resolve();

  constructor(private readonly session: Session) {}

  /** Resolves at the commit, which may not be on disk yet. */
  run<T>(script: Script, parameters: ValueMap, options: AsyncOptions): Promise<QueryResult<T>> {
    const written = this.#last.then(() => this.#write<T>(script, parameters, options));
    const makeWay = () => this.#makeWay();
    this.#last = written.then(makeWay, makeWay);
    return written;
  }

  /** Those who have waited commit before the next write starts. */
  #makeWay(): Promise<void> | undefined {
    if (this.busy === undefined) return undefined;
    this.busy = undefined;
    this.#release?.();
    return nextTurn();
  }

  async #write<T>(script: Script, parameters: ValueMap, options: AsyncOptions) {
    const borrowed = await this.#borrowLock(options);
    try {
      for (let interruptions = 0; ; interruptions++) {
        const sliceMs = interruptions < MAX_INTERRUPTIONS ? SLICE_MS : Number.POSITIVE_INFINITY;
        const result = await this.#attempt<T>(script, parameters, options, sliceMs);
        if (result) return result;
      }
    } finally {
      if (borrowed) this.session.world.log.unlock();
    }
  }

  /** Takes a shared world's lock without blocking, and says whether it had to. */
  async #borrowLock({ signal }: AsyncOptions): Promise<boolean> {
    const { world } = this.session;
    const deadline = performance.now() + world.settings.lockTimeoutMs;
    for (;;) {
      checkSignal(signal);
      world.checkWritable();
      if (world.log.writer) return false;
      if (world.tryLock(LOCK_POLL_MS)) return true;
      if (performance.now() >= deadline) throw world.log.lockedOut();
      await nextTurn();
    }
  }

  /** Undefined if another commit came between two slices, and rolled this one back. */
  async #attempt<T>(script: Script, parameters: ValueMap, options: AsyncOptions, sliceMs: number) {
    const { session } = this;
    const { world } = session;
    const transaction = world.exclusively(() => world.state.store.begin());
    const execution = new Execution<T>(session, script, parameters, world.graph, transaction);
    const steps = execution.with(options).steps();
    try {
      for (;;) {
        const step = world.runIn(transaction, () => {
          checkSignal(options.signal);
          return slice(steps, sliceMs);
        });
        if (step.done) break;
        world.pause(transaction);
        this.busy ??= new Promise((release) => {
          this.#release = release;
        });
        await step.value;
        if (!world.isPaused(transaction)) return undefined;
      }
    } finally {
      steps.return();
    }
    world.finish(transaction, 'later');
    return execution.result(world.state.store.seq);
  }
}
