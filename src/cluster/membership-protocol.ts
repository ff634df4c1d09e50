/** What passes between a worker and the thread that keeps it in its group. */
import type { ErrorCode } from '../core/index.ts';
import type { GroupOptions } from '../ingest/index.ts';
import type { Note, Offer } from './assignor.ts';

/** The cells of the memory that they share. Times are by {@link clockMs}. */
export const LEASE_GENERATION = 0;
export const LEASE_UNTIL_MS = 1;
export const MAIN_SEEN_MS = 2;
export const CELLS = 3;

export interface ThreadData extends Pick<Offer, 'url' | 'standbys' | 'copies'> {
  readonly group: Omit<GroupOptions, 'protocol'>;
  readonly partitions: number;
  readonly cells: BigInt64Array;
}

export interface Assignment extends Note {
  readonly generation: number;
  readonly owned: readonly number[];
}

export type ToThread = { readonly copies: Offer['copies'] } | 'leave';

export type FromThread =
  | { readonly assignment: Assignment }
  | { readonly warning: string }
  | { readonly fatal: { code: ErrorCode; message: string; suggestion: string } };

/** The same in every thread, and it runs on while the process is stopped. */
export function clockMs(): bigint {
  return process.hrtime.bigint() / 1_000_000n;
}
