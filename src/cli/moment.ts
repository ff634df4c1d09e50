import { runSteps, timeUsOf } from '../core/index.ts';
import { type Database, seqAt } from '../database/index.ts';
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
  return runSteps(seqAt(database.world, readTimeUs(text, field, 'a seq or a time')));
}
