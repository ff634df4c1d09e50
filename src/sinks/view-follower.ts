import { type Catalog, type OrreryError, toOrreryError } from '../core/index.ts';
import type { Database } from '../database/index.ts';
import { ViewLog } from './view-log.ts';
import { ViewReader, type ViewUpdate } from './view-reader.ts';

export const RETRY_MS = 1000;
/** In UTF-16 units, so that a part of three-byte characters still fits a Kafka record. */
const PART_LENGTH = 256 << 10;
/** All rows are sent again after this much, or twice their own size, for those who join late. */
const REFRESH_BYTES = 4 << 20;

/** A delta, or part of a large one, for a stream that keeps it. Applied in order, they give the view. */
export interface ViewRecord {
  readonly seq: number;
  readonly reset: boolean;
  readonly gap: boolean;
  /** The next record belongs to the same delta. */
  readonly more: boolean;
  /** JSON arrays. */
  readonly added: string;
  readonly removed: string;
  /** Why the view has no rows for now. */
  readonly error?: string;
}

function* recordsOf(update: ViewUpdate): Generator<ViewRecord> {
  let { seq, reset, gap } = update;
  let rows = { removed: [] as string[], added: [] as string[] };
  let length = 0;
  const part = (more: boolean) => {
    return { seq, reset, gap, more, added: `[${rows.added}]`, removed: `[${rows.removed}]` };
  };
  for (const side of ['removed', 'added'] as const) {
    for (const row of update[side]) {
      if (length > 0 && length + row.length > PART_LENGTH) {
        yield part(true);
        rows = { removed: [], added: [] };
        length = 0;
        reset = gap = false;
      }
      rows[side].push(row);
      length += row.length + 1;
    }
  }
  yield part(false);
}

/** Follows a stored view by its name: before it is created, and through failure and replacement. */
export class ViewFollower {
  #reader: ViewReader | undefined;
  #tried: { catalog: Catalog; atMs: number } | undefined;
  /** The error last reported. */
  #reported: string | undefined;
  #bytesToRefresh = 0;

  constructor(
    private readonly database: Database,
    readonly name: string,
  ) {}

  get isBehind(): boolean {
    return this.#reader !== undefined && (this.#reader.isBehind || !!this.#reader.log.end);
  }

  /** Call it after each commit, and every {@link RETRY_MS}. Show the records once they are durable. */
  take(): ViewRecord[] {
    if (this.#reader?.log.end && !this.#reader.isBehind) this.close();
    try {
      this.#reader ??= this.#open();
    } catch (error) {
      return this.#report(toOrreryError(error));
    }
    const reader = this.#reader;
    if (!reader?.isBehind) return [];
    const updates = reader.take(Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY);
    for (const update of updates) this.#count(update);
    if (this.#bytesToRefresh < 0) {
      reader.restart({ gap: false });
      const [all] = reader.take();
      updates.push(all);
      this.#count(all);
    }
    return updates.flatMap((update) => [...recordsOf(update)]);
  }

  /** For when what was taken may not have arrived. */
  restart(): void {
    this.#reader?.restart({ gap: true });
    this.#tried = this.#reported = undefined;
  }

  close(): void {
    this.#reader?.log.close();
    this.#reader = this.#tried = undefined;
  }

  #open(): ViewReader | undefined {
    const { catalog } = this.database.graph;
    const atMs = performance.now();
    if (catalog === this.#tried?.catalog && atMs - this.#tried.atMs < RETRY_MS) return undefined;
    this.#tried = { catalog, atMs };
    const reader = new ViewReader(new ViewLog(this.database, { view: this.name }));
    // Whatever was sent before, by this process or another, deltas may have been missed since.
    reader.restart({ gap: true });
    this.#reported = undefined;
    return reader;
  }

  #count({ reset, bytes }: ViewUpdate): void {
    this.#bytesToRefresh = reset
      ? Math.max(REFRESH_BYTES, 2 * bytes)
      : this.#bytesToRefresh - bytes;
  }

  #report({ code, message }: OrreryError): ViewRecord[] {
    const error = `${code}: ${message}`;
    if (error === this.#reported) return [];
    this.#reported = error;
    const { seq } = this.database;
    return [{ seq, reset: true, gap: true, more: false, added: '[]', removed: '[]', error }];
  }
}
