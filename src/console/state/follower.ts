import { effect, type Signal } from '@preact/signals';
import { isOutage, type Outcome, sleep } from './server.ts';

/** A question that takes long is asked less often, so that it leaves the server time for ingest. */
const REST_PER_WORK = 2;
const RETRY_MS = 1000;

/** Undefined while there is nothing to ask. */
export type Question<T> = ((signal: AbortSignal) => Promise<Outcome<T>>) | undefined;

export interface Following<T> {
  /** Runs as an effect. When a signal that it reads changes, the answer is dropped and asked anew. */
  readonly question: () => Question<T>;
  /** Reads the signals whose changes make the answer stale. It stays until a newer one comes. */
  readonly staleOn?: () => unknown;
  /** The least time between two askings. */
  readonly restMs: number;
  /** While this holds, it asks again after each rest, stale or not. */
  readonly polls?: () => boolean;
}

/** Keeps `answer` up to date. Returns what stops that. */
export function follow<T>(
  answer: Signal<Outcome<T> | undefined>,
  { question, staleOn, restMs, polls }: Following<T>,
): () => void {
  return effect(() => {
    const asking = question();
    answer.value = undefined;
    if (asking === undefined) return undefined;
    const stop = new AbortController();
    let isStale = false;
    let isBusy = false;
    const refresh = async () => {
      isStale = true;
      if (isBusy) return;
      isBusy = true;
      // What the question reads from here on is no part of any effect.
      await Promise.resolve();
      while ((isStale || polls?.()) && !stop.signal.aborted) {
        isStale = false;
        const startMs = performance.now();
        const outcome = await asking(stop.signal);
        if (stop.signal.aborted) return;
        const failed = outcome.refusal !== undefined && isOutage(outcome.refusal);
        if (failed) isStale = true;
        else answer.value = outcome;
        const tookMs = performance.now() - startMs;
        await sleep(failed ? RETRY_MS : Math.max(restMs, REST_PER_WORK * Math.min(tookMs, 2000)));
      }
      isBusy = false;
    };
    const unwatch = effect(() => {
      staleOn?.();
      void refresh();
    });
    return () => {
      stop.abort();
      unwatch();
    };
  });
}
