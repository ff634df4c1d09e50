/** Work that shares the event loop: it runs in time slices, and can be cancelled between them. */
import { OrreryError, type Steps, toOrreryError } from '../../core/index.ts';
import { checkOption, checkOptionNames } from '../options.ts';
import type { World } from '../world.ts';

export interface AsyncOptions {
  readonly signal?: AbortSignal;
  /** In place of the database's time limit. */
  readonly timeoutMs?: number;
  /** In place of the database's setting. */
  readonly strictLabels?: boolean;
  /** @internal Resolve a write before its fsync, for a caller that waits for `durable()` itself. */
  readonly early?: boolean;
}

/** {@link Steps} that may also yield a promise, which must settle before the next step. */
export type AwaitingSteps<T> = Generator<Promise<void> | undefined, T, unknown>;

export const SLICE_MS = 4;

export const nextTurn = () => new Promise<void>((resume) => setImmediate(resume));

export function checkAsyncOptions(options: AsyncOptions): void {
  checkOptionNames(
    options,
    ['signal', 'timeoutMs', 'strictLabels', 'early'],
    'The options are signal, timeoutMs and strictLabels.',
  );
  const { signal, timeoutMs } = options;
  checkOption('signal', signal, typeof signal?.aborted === 'boolean', 'an AbortSignal');
  checkOption(
    'timeoutMs',
    timeoutMs,
    typeof timeoutMs === 'number' && timeoutMs >= 0,
    'a number of 0 or more',
  );
}

export function checkSignal(signal: AbortSignal | undefined): void {
  if (!signal?.aborted) return;
  throw new OrreryError('QUERY_CANCELLED', 'The query was cancelled', { cause: signal.reason });
}

/** Works for one slice. Gives the result, or else what to wait for before the next. */
export function slice<T>(steps: AwaitingSteps<T>, ms: number): IteratorResult<Promise<void>, T> {
  for (const deadline = performance.now() + ms; ; ) {
    const step = steps.next();
    if (step.done) return step;
    if (step.value) return { value: step.value };
    if (performance.now() >= deadline) return { value: nextTurn() };
  }
}

/** Runs work that only reads. Its first slice runs at once, and only time spent working counts. */
export async function inSlices<T>(
  world: World,
  steps: Steps<T> | AwaitingSteps<T>,
  { signal, timeoutMs = world.settings.limits.timeoutMs }: AsyncOptions = {},
): Promise<T> {
  try {
    for (let workedMs = 0; workedMs <= timeoutMs; ) {
      checkSignal(signal);
      world.checkOpen();
      const startMs = performance.now();
      const step = slice(steps, SLICE_MS);
      if (step.done) return step.value;
      workedMs += performance.now() - startMs;
      await step.value;
    }
    throw new OrreryError('QUERY_TIMEOUT', `The query ran past its limit of ${timeoutMs} ms`, {
      field: 'timeoutMs',
    });
  } catch (error) {
    throw toOrreryError(error);
  } finally {
    steps.return(undefined as T);
  }
}
