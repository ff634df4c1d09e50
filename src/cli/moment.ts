import { timeUsOf } from '../core/index.ts';
import type { Database } from '../database/index.ts';
import { invalidOption, readOption } from './options.ts';

const SEQ = { type: 'integer', min: 0, description: 'A seq' } as const;

/** A bare number would be a seq, so an epoch number is written `@1700000000.5`, as for `date`. */
export function readTimeUs(text: string, field: string, wanted = 'a time'): number {
  try {
    if (/^@-?\d/.test(text)) return timeUsOf(text.slice(1), {});
    if (Number.isNaN(Number(text))) return timeUsOf(text, {});
  } catch {
    // Refused below, in words that say what to write.
  }
  const message = `${field} must be ${wanted}, not '${text}'`;
  throw invalidOption(
    field,
    message,
    'Write a time like 2026-01-31T12:00:00Z, or @1769860800.5 for an epoch number.',
  );
}

/** A seq as it is typed, or for a time the last seq before the world clock passed it. */
export function readMoment(database: Database, text: string | undefined, field: string) {
  if (text === undefined) return undefined;
  if (/^-?\d+$/.test(text)) return Number(readOption(SEQ, text, field));
  const timeUs = readTimeUs(text, field, 'a seq or a time');
  const { earliestSeq, clockMs } = database.stats();
  if (clockMs === null) {
    const message = `${field} cannot take a time, since this world has observed nothing`;
    throw invalidOption(field, message, 'Give a seq, or write AS OF TIME in a query.');
  }
  const hasPassed = (seq: number) => database.at(seq).graph.clockUs > timeUs;
  if (hasPassed(earliestSeq)) {
    const advice = `The oldest seq available is ${earliestSeq}.`;
    throw invalidOption(field, `${text} is behind retention`, advice);
  }
  let [low, high] = [earliestSeq, database.seq];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (hasPassed(middle)) high = middle - 1;
    else low = middle;
  }
  return low;
}
