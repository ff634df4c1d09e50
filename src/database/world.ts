import {
  type Batch,
  OrreryError,
  type Receipt,
  type StreamPosition,
  toOrreryError,
} from '../core/index.ts';
import type { DataDirectory, LogRecord, WriteRecord } from '../log/index.ts';
import type { Transaction, View } from '../store/index.ts';
import { bindingsOf } from './effect-replayer.ts';
import type { Settings } from './options.ts';
import { Past } from './past.ts';
import { screen } from './screening.ts';
import type { Snapshot } from './snapshot.ts';
import type { State } from './state.ts';
import { WorldLog, type Writer } from './world-log.ts';

/** With `durability: 'async'`, how long a write may wait for its fsync. */
const ASYNC_SYNC_MS = 10;

/** `now` blocks until the record is on disk; `later` leaves that to {@link World.durable}. */
export type Sync = 'now' | 'later';

/** The commit path of one world: each change is logged, then takes its seq, then is announced. */
export class World {
  readonly log: WorldLog;
  readonly past: Past;
  /** The transaction that is running, if any. */
  transaction: Transaction | undefined;
  /** A transaction that is waiting for its next time slice, and the graph without it. */
  #paused: { transaction: Transaction; before: View } | undefined;
  readonly #listeners = new Set<() => void>();
  #depth = 0;
  #syncTimer: NodeJS.Timeout | undefined;
  closed = false;

  constructor(
    directory: DataDirectory,
    readonly settings: Settings,
  ) {
    this.log = new WorldLog(directory, settings, (seq) => this.past.rebuilt(seq));
    this.past = new Past(this.log);
    if (settings.readOnly || settings.shared) this.log.catchUp();
    else if (!this.log.tryLock(settings.lockTimeoutMs)) throw this.log.lockedOut();
  }

  get state(): State {
    return this.log.state;
  }

  /** The graph for a read: whole commits, plus the writes of the transaction that it is part of. */
  get graph(): View {
    this.checkOpen();
    return this.#paused?.before ?? this.log.state.store.graph;
  }

  /** The claims and all else after a seq; for the latest seq, as they are now. */
  stateAt(seq: number): State {
    const settled = this.#paused === undefined && !this.transaction?.effects.length;
    return seq === this.graph.seq && settled ? this.state : this.past.stateAt(seq);
  }

  checkOpen(): void {
    if (this.closed) throw new OrreryError('DB_CLOSED', 'The database is closed');
  }

  /** Calls `listener` after each commit, after catching up, and once `closed`. Returns what stops that. */
  onCommit(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  refresh(): void {
    this.checkOpen();
    if (this.log.writer === undefined && this.log.catchUp()) this.#announce();
  }

  commit(batch: Batch, sync: Sync): Receipt {
    return this.exclusively(() => {
      const { state, settings } = this;
      const atMs = settings.now();
      const seen = batch.position ? state.positions.get(batch.position.stream) : undefined;
      const from = seen?.next ?? Number.NEGATIVE_INFINITY;
      const screened = screen(batch, from, atMs, settings.maxFutureSkewMs);
      const { observations, deadLetters, duplicates } = screened;
      const position = batch.position && batch.position.next > from ? batch.position : undefined;
      const tickUs = this.#tick(
        batch.tickUs ?? (observations.length > 0 ? atMs * 1000 : undefined),
      );
      const seq = state.store.seq + observations.length;
      if (observations.length + deadLetters.length > 0 || position || tickUs !== undefined) {
        this.#append(
          { type: 'observe', seq, atMs, position, tickUs, observations, deadLetters },
          sync,
        );
      }
      return { accepted: observations.length, duplicates, rejected: deadLetters.length, seq };
    });
  }

  /** Runs `work` as one transaction, or as an atomic part of the one that is running. */
  transact<T>(
    work: (transaction: Transaction) => T,
    sync: Sync = 'now',
    position?: StreamPosition,
  ): T {
    if (this.transaction) return this.#nested(this.transaction, work);
    return this.exclusively(() => {
      const transaction = this.state.store.begin();
      const result = this.runIn(transaction, work);
      this.finish(transaction, sync, position);
      return result;
    });
  }

  /** Runs part of a transaction, and rolls all of it back on an error. */
  runIn<T>(transaction: Transaction, work: (transaction: Transaction) => T): T {
    this.#paused = undefined;
    this.transaction = transaction;
    try {
      return work(transaction);
    } catch (error) {
      transaction.rollback();
      this.log.trim();
      throw error;
    } finally {
      this.transaction = undefined;
    }
  }

  /** Lets the event loop turn in mid-transaction. Any other write rolls it back: see {@link isPaused}. */
  pause(transaction: Transaction): void {
    this.#paused = { transaction, before: transaction.before };
  }

  isPaused(transaction: Transaction): boolean {
    return this.#paused?.transaction === transaction;
  }

  /** Commits a transaction, and with it, if given, a position that it has consumed up to. */
  finish(transaction: Transaction, sync: Sync, position?: StreamPosition): void {
    const { state } = this;
    const { effects } = transaction;
    if (effects.length === 0) {
      const empty = { observations: [], deadLetters: [], position };
      if (position) this.#append({ type: 'observe', ...this.#stamp(0), ...empty }, sync);
      return;
    }
    const bindings = bindingsOf(effects, state.projector);
    const record: WriteRecord = {
      type: 'write',
      ...this.#stamp(1),
      clockUs: finite(state.store.clockUs),
      position,
      bindings: bindings.length > 0 ? bindings : undefined,
      effects,
    };
    this.runIn(transaction, () => {
      transaction.check();
      this.#write(record, sync);
    });
    state.closeWrite(transaction, record);
    this.#committed();
  }

  restore(snapshot: Snapshot): void {
    this.exclusively(() => {
      const { nodes, relationships, clockUs } = this.state.store;
      const firstIds = { node: nodes.nextIds.written, relationship: relationships.nextIds.written };
      const laterUs = finite(Math.max(clockUs, snapshot.clockUs ?? clockUs));
      this.#append(
        { type: 'restore', ...this.#stamp(1), clockUs: laterUs, firstIds, snapshot },
        'now',
      );
    });
  }

  checkpoint(): void {
    this.exclusively(({ checkpointer }) => checkpointer.takeNow());
  }

  /** For procedures that commit on their own: steps out of a transaction that has done nothing yet. */
  outsideTransaction(what: string, work: () => void): void {
    const { transaction } = this;
    if (transaction?.effects.length) {
      throw new OrreryError('INVALID_QUERY', `${what} cannot follow a write in one transaction`);
    }
    this.transaction = undefined;
    try {
      work();
    } finally {
      this.transaction = transaction;
      transaction?.restart();
    }
  }

  durable(): Promise<void> {
    const waits = this.settings.durability === 'sync';
    return (waits ? this.log.writer?.wal.durable() : undefined) ?? Promise.resolve();
  }

  ready(): Promise<void> {
    return this.log.writer?.wal.ready() ?? Promise.resolve();
  }

  /** Runs `work` with the lock held and no transaction open. */
  exclusively<T>(work: (writer: Writer) => T): T {
    this.checkWritable();
    if (this.transaction) {
      throw new OrreryError(
        'INVALID_ARGUMENT',
        'Only Cypher and merges can be part of a transaction',
      );
    }
    this.#preempt();
    if (this.log.writer) return work(this.log.writer);
    const writer = this.tryLock(this.settings.lockTimeoutMs);
    if (writer === undefined) throw this.log.lockedOut();
    try {
      return work(writer);
    } finally {
      this.log.unlock();
    }
  }

  /** For a shared world: takes the lock, which also catches up. */
  tryLock(timeoutMs: number): Writer | undefined {
    const { replayed } = this.log;
    try {
      const writer = this.log.tryLock(timeoutMs);
      if (writer || this.log.replayed > replayed) this.#announce();
      return writer;
    } catch (error) {
      throw toOrreryError(error);
    }
  }

  checkWritable(): void {
    this.checkOpen();
    if (!this.settings.readOnly) return;
    throw new OrreryError('READ_ONLY', 'The database was opened read-only', {
      suggestion: 'Open it without readOnly.',
    });
  }

  close(): void {
    if (this.closed) return;
    if (this.transaction) throw new OrreryError('INVALID_ARGUMENT', 'A transaction is still open');
    this.#preempt();
    this.closed = true;
    clearTimeout(this.#syncTimer);
    try {
      this.log.unlock();
    } finally {
      this.#announce();
    }
  }

  #nested<T>(transaction: Transaction, work: (transaction: Transaction) => T): T {
    const savepoint = transaction.savepoint();
    try {
      return work(transaction);
    } catch (error) {
      transaction.rollback(savepoint);
      throw error;
    }
  }

  #preempt(): void {
    this.#paused?.transaction.rollback();
    this.#paused = undefined;
  }

  #stamp(seqs: number): { seq: number; atMs: number } {
    return { seq: this.state.store.seq + seqs, atMs: this.settings.now() };
  }

  #tick(wallUs: number | undefined): number | undefined {
    const { projector, store } = this.state;
    if (!projector.onWallClock || wallUs === undefined) return undefined;
    return Number.isFinite(wallUs) && wallUs > store.clockUs ? Math.round(wallUs) : undefined;
  }

  #append(record: LogRecord, sync: Sync): void {
    this.#write(record, sync);
    this.state.apply(record);
    this.#committed();
  }

  #write(record: LogRecord, sync: Sync): void {
    const { wal } = this.log.writer as Writer;
    const waits = this.settings.durability === 'sync';
    wal.append(record, waits && sync === 'now');
    if (waits) return;
    this.#syncTimer ??= setTimeout(() => {
      this.#syncTimer = undefined;
      wal.durable().catch((error: Error) => this.settings.warn(error.message));
    }, ASYNC_SYNC_MS);
  }

  /** Listeners may commit in turn, and no checkpoint may come between a commit and theirs. */
  #committed(): void {
    this.#depth++;
    try {
      this.#announce();
    } finally {
      this.#depth--;
    }
    if (this.#depth > 0) return;
    this.log.writer?.checkpointer.afterCommit();
    this.log.trim();
  }

  #announce(): void {
    for (const listener of this.#listeners) listener();
  }
}

function finite(value: number): number | undefined {
  return Number.isFinite(value) ? value : undefined;
}
