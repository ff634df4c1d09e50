import { randomBytes } from 'node:crypto';
import { OrreryError, stringifyJson } from '../core/index.ts';
import type {
  Database,
  LiveSource,
  Parameters,
  Subscription,
  ViewDelta,
} from '../database/index.ts';

export const VIEW_LOG_BYTES = 8 << 20;
/** A view is computed without pausing, and whoever may only read must not hold up a server for long. */
const FOLLOWED_QUERY_MS = 1000;
const ENTRY_BYTES = 256;
const ROW_BYTES = 32;

/** A change to a view, or all of its rows. Each row is JSON text, made once for every reader. */
export interface ViewEntry {
  /** How many changes the log had seen by then. Unlike `seq`, no two changes share one. */
  readonly ordinal: number;
  readonly seq: number;
  readonly added: readonly string[];
  readonly removed: readonly string[];
  /** An estimate. */
  readonly bytes: number;
}

function entryOf(
  ordinal: number,
  seq: number,
  addedRows: readonly object[],
  removedRows: readonly object[],
): ViewEntry {
  let bytes = ENTRY_BYTES;
  const textOf = (row: object) => {
    const text = stringifyJson(row);
    bytes += text.length + ROW_BYTES;
    return text;
  };
  const [added, removed] = [addedRows.map(textOf), removedRows.map(textOf)];
  return { ordinal, seq, added, removed, bytes };
}

/**
 * The recent changes of one view. Readers keep only their place in it, so a slow one costs no memory
 * and no commit waits for it. Entries may not be on disk yet: see {@link durable}.
 */
export class ViewLog {
  /** Tells this log's ordinals from those of an earlier one. */
  readonly epoch = randomBytes(6).toString('hex');
  /** Called after each change, and at the end. */
  readonly listeners = new Set<() => void>();
  /** The newest change is kept, however large. */
  maxBytes = VIEW_LOG_BYTES;
  /** Why no more changes will come. */
  end: OrreryError | undefined;
  head = 0;
  /** How many changes have been evicted. */
  evicted = 0;
  /** Every change of this seq or a later one is held. */
  earliestSeq: number;
  readonly #entries = new Map<number, ViewEntry>();
  readonly #subscription: Subscription;
  #latest!: ViewDelta;
  #snapshot: ViewEntry | undefined;
  #bytes = 0;

  /** Throws if the view is unknown or has failed. Not to be called from a view's handler. */
  constructor(
    readonly database: Database,
    source: LiveSource,
    params?: Parameters,
  ) {
    this.earliestSeq = database.seq + 1;
    this.#subscription = database.subscribe(source, (delta) => this.#add(delta), {
      params,
      timeoutMs: FOLLOWED_QUERY_MS,
      onError: (error) => this.#finish(error),
      onClose: () => this.#finish(closed(database)),
    });
  }

  get name(): string {
    return this.#subscription.viewName;
  }

  get columns(): readonly string[] {
    return this.#subscription.columns;
  }

  holdsAllAfter(ordinal: number): boolean {
    return ordinal >= this.evicted && ordinal <= this.head;
  }

  /** The changes after an ordinal that are still held. */
  *after(ordinal: number): Generator<ViewEntry> {
    for (let next = Math.max(ordinal, this.evicted) + 1; next <= this.head; next++) {
      yield this.#entries.get(next) as ViewEntry;
    }
  }

  /** All rows as added, in the query's order. */
  snapshot(): ViewEntry {
    this.#snapshot ??= entryOf(this.head, this.#latest.seq, this.#latest.current, []);
    return this.#snapshot;
  }

  /** Resolves once no crash can undo what has been read so far. */
  async durable(): Promise<void> {
    await this.database.durable();
    // A worker that loses its partition closes its worlds, and drops what it had not committed.
    if (this.database.world.closed) throw closed(this.database);
  }

  close(): void {
    this.#subscription.cancel();
  }

  #add(delta: ViewDelta): void {
    const isFirst = this.#latest === undefined;
    this.#latest = delta;
    this.#snapshot = undefined;
    if (isFirst) return;
    const entry = entryOf(++this.head, delta.seq, delta.added, delta.removed);
    this.#entries.set(this.head, entry);
    this.#bytes += entry.bytes;
    while (this.#bytes > this.maxBytes && this.#entries.size > 1) {
      const oldest = this.#entries.get(++this.evicted) as ViewEntry;
      this.#entries.delete(this.evicted);
      this.#bytes -= oldest.bytes;
      this.earliestSeq = oldest.seq + 1;
    }
    for (const listener of this.listeners) listener();
  }

  #finish(reason: OrreryError): void {
    this.end = reason;
    for (const listener of this.listeners) listener();
  }
}

function closed({ name }: Database): OrreryError {
  return new OrreryError('UNAVAILABLE', `World '${name}' is no longer served here`);
}
