import { OrreryError, timeUsOf } from '../../core/index.ts';

/** A seq, an event time (epoch milliseconds, a Date or a date-time string), or both. */
export type AsOf = number | { readonly seq?: number; readonly time?: number | Date | string };

/** What was known after a seq; with a time, only what had happened by then. */
export interface PastMoment {
  readonly seq: number;
  readonly timeUs?: number | undefined;
}

/** The years 1973 to 5138. Today in seconds lies below, and in microseconds above. */
const LIKELY_MS = { from: 1e11, to: 1e14 };

export function microsecondsOf(time: number | Date | string): number {
  return timeUsOf(time, { timeUnit: 'ms' });
}

export function momentOf(asOf: AsOf, presentSeq: number): PastMoment {
  if (typeof asOf === 'number') return { seq: asOf };
  if (typeof asOf !== 'object' || asOf === null || asOf instanceof Date) {
    throw new OrreryError('INVALID_ARGUMENT', 'A moment is a seq, as a number, or {seq, time}', {
      suggestion: 'Write {time} for what was true then, or db.seqAt(time) for what was believed.',
    });
  }
  const { seq = presentSeq, time, ...rest } = asOf;
  const [field] = Object.keys(rest);
  if (field !== undefined) {
    const message = `A moment has a seq and a time, but no ${field}`;
    throw new OrreryError('INVALID_ARGUMENT', message, { field });
  }
  return { seq, timeUs: time === undefined ? undefined : microsecondsOf(time) };
}

/** A warning for a time that would lie near the world clock if it were read in another unit. */
export function unitWarning(timeUs: number, clockUs: number): string | undefined {
  const isLikely = (us: number) => us / 1000 >= LIKELY_MS.from && us / 1000 < LIKELY_MS.to;
  if (isLikely(timeUs) || !isLikely(clockUs)) return undefined;
  const scales = { seconds: 1e3, microseconds: 1e-3, nanoseconds: 1e-6 };
  const [unit] = Object.entries(scales).find(([, scale]) => isLikely(timeUs * scale)) ?? [];
  const clock = new Date(clockUs / 1000).toISOString();
  const reading = `The time ${timeUs / 1000} is read as epoch milliseconds`;
  return unit && `${reading}, but looks like ${unit}: the world clock stands at ${clock}`;
}
