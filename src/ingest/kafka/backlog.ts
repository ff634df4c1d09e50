import type { FrameRecords } from '../wire/frame-records.ts';
import { type PartitionCursor, READ_BYTES, type Slice } from './partition-cursor.ts';

/** Past this, what has been fetched goes on without waiting for the partitions that have not. */
const MAX_HELD_BYTES = 64 << 20;

interface Held {
  /** Newest first. */
  slices: Slice[];
  /** How many of them the newest fetch brought. */
  fresh: number;
}

/**
 * What has been fetched and not yet passed on. It merges partitions by the timestamps of their
 * records, so that a backlog goes into history as it would have done live, not one sensor at a time.
 */
export class Backlog {
  readonly #held = new Map<PartitionCursor, Held>();
  #bytes = 0;

  /** Takes over what a cursor has read, and says whether there was any. */
  collect(cursor: PartitionCursor): boolean {
    const fresh = cursor.drain().reverse();
    if (fresh.length === 0) return false;
    for (const { bytes } of fresh) this.#bytes += bytes;
    const slices = fresh.concat(this.#held.get(cursor)?.slices ?? []);
    this.#held.set(cursor, { slices, fresh: fresh.length });
    return true;
  }

  /** Whether it holds something of two fetches, so that a third can wait. */
  isFull(cursor: PartitionCursor): boolean {
    const held = this.#held.get(cursor);
    return held !== undefined && held.slices.length > held.fresh;
  }

  /** The first offset that has not been passed on. */
  next(cursor: PartitionCursor): number {
    return this.#held.get(cursor)?.slices.at(-1)?.records[0]?.offset ?? cursor.next;
  }

  /** The earliest records, unless one of the partitions that are `behind` may bring earlier ones. */
  take(behind: readonly PartitionCursor[]): FrameRecords | undefined {
    const waits = behind.some((cursor) => !this.#held.has(cursor));
    if (waits && this.#bytes <= MAX_HELD_BYTES) return undefined;
    let earliest: [PartitionCursor, Held] | undefined;
    let untilMs = Number.POSITIVE_INFINITY;
    for (const entry of this.#held) {
      const earliestMs = earliest ? startMs(earliest[1]) : Number.POSITIVE_INFINITY;
      untilMs = Math.min(untilMs, Math.max(startMs(entry[1]), earliestMs));
      if (earliest === undefined || startMs(entry[1]) < earliestMs) earliest = entry;
    }
    return earliest && this.#takeRun(...earliest, untilMs);
  }

  /** Joins slices into one commit, as far as the next partition's turn. */
  #takeRun(cursor: PartitionCursor, { slices }: Held, untilMs: number): FrameRecords {
    const run = slices.splice(-1);
    let { bytes, position } = run[0];
    for (let next = slices.at(-1); next; next = slices.at(-1)) {
      const fits = bytes + next.bytes <= READ_BYTES && next.position.stream === position.stream;
      if (!fits || next.startMs > untilMs) break;
      run.push(next);
      slices.pop();
      bytes += next.bytes;
      position = next.position;
    }
    this.#bytes -= bytes;
    if (slices.length === 0) this.#held.delete(cursor);
    return { position, records: run.length > 1 ? run.flatMap((s) => s.records) : run[0].records };
  }
}

function startMs({ slices }: Held): number {
  return slices[slices.length - 1].startMs;
}
