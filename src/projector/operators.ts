/**
 * The projector as RxJS operators over batches:
 *
 *     paced(source, db).pipe(decodeFrames(), weigh(trust), decay(), mergeInto(db))
 */
import {
  concatMap,
  endWith,
  ignoreElements,
  interval,
  type MonoTypeOperatorFunction,
  map,
  merge,
  Observable,
  type OperatorFunction,
  share,
  takeUntil,
} from 'rxjs';
import {
  type Batch,
  type BatchSink,
  DEFAULT_WORLD,
  OrreryError,
  type Receipt,
} from '../core/index.ts';

/**
 * Emits each item of a source once the sink is ready for it, and then pulls the next. That carries
 * back-pressure from the disk to the source, as long as the operators in between are synchronous.
 */
export function paced<T>(
  source: AsyncIterable<T> | Iterable<T>,
  sink: Pick<BatchSink, 'ready'>,
): Observable<T> {
  return new Observable<T>((subscriber) => {
    async function pump(): Promise<void> {
      for await (const item of source) {
        await sink.ready();
        subscriber.next(item);
        if (subscriber.closed) return;
      }
    }
    pump().then(
      () => subscriber.complete(),
      (error) => subscriber.error(error),
    );
  });
}

/**
 * Multiplies each observation's confidence by the trust, from 0 to 1, placed in its source.
 * Sources not named keep theirs. The log holds the weighed confidence.
 */
export function weigh(trust: Readonly<Record<string, number>>): MonoTypeOperatorFunction<Batch> {
  const factors = new Map(Object.entries(trust));
  for (const [source, factor] of factors) {
    if (factor >= 0 && factor <= 1) continue;
    const message = `The trust in '${source}' is ${factor}, outside 0..1`;
    throw new OrreryError('INVALID_OPTION', message, { field: source });
  }
  return map((batch) => ({
    ...batch,
    observations: batch.observations.map((observation) => {
      const factor = factors.get(observation.source);
      // An invalid confidence must stay invalid, not be scaled into range.
      if (factor === undefined || !(observation.confidence >= 0 && observation.confidence <= 1)) {
        return observation;
      }
      return { ...observation, confidence: observation.confidence * factor };
    }),
  }));
}

export interface DecayOptions {
  /** Default 100. */
  readonly tickMs?: number;
}

/**
 * Adds wall-clock ticks until the source ends, so that a world on the wall clock fades and expires
 * even when every sensor is silent. A world on event time ignores them: its observations move its clock.
 */
export function decay({ tickMs = 100 }: DecayOptions = {}): MonoTypeOperatorFunction<Batch> {
  const tick = (): Batch => ({
    world: DEFAULT_WORLD,
    position: null,
    observations: [],
    rejections: [],
    tickUs: Date.now() * 1000,
  });
  return (source) => {
    const batches = source.pipe(share());
    const end = batches.pipe(ignoreElements(), endWith(true));
    return merge(interval(tickMs).pipe(map(tick), takeUntil(end)), batches);
  };
}

/** Commits each batch as it comes, and emits its receipt, in order, once it is durable. */
export function mergeInto(sink: BatchSink): OperatorFunction<Batch, Receipt> {
  return (source) =>
    source.pipe(
      map((batch) => {
        const receipt = sink.commit(batch);
        const durable = sink.durable().then(() => receipt);
        // The subscriber hears of the first failure; those queued behind it have nobody to tell.
        durable.catch(() => {});
        return durable;
      }),
      concatMap((durable) => durable),
    );
}
