import {
  type Batch,
  OrreryError,
  type Receipt,
  type Steps,
  type StreamPosition,
  toOrreryError,
} from '../core/index.ts';
import { type DataDirectory, type LogRecord, seqCount, type WriteRecord } from '../log/index.ts';
import type { Transaction, View } from '../store/index.ts';
import { bindingsOf } from './effect-replayer.ts';
import { Lateness } from './lateness.ts';
import type { Settings } from './options.ts';
import type { PastMoment } from './past/as-of.ts';
import { Past } from './past/past.ts';
import { screen } from './screening.ts';
import type { SnapshotContent } from './snapshot.ts';
import type { State } from './state.ts';
import { WorldLog, type Writer } from './world-log.ts';

/** With `durability: 'async'`, how long a write may wait for its fsync. */
const ASYNC_SYNC_MS = 10;

/** Numbers a replicated world's dead letters that have no position, since they take no seq either. */
const UNPLACED = { stream: 'unplaced', name: '' };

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
  readonly #lateness = new Lateness((text) => this.settings.warn(text));
  #depth = 0;
  #checkpointWanted = false;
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

  /** Whether its records, those of triggers included, all come from another process's commits. */
  get isFollowing(): boolean {
    return this.settings.replication?.isFollowing ?? false;
  }

  /** The graph for a read: whole commits, plus the writes of the transaction that it is part of. */
  get graph(): View {
    this.checkOpen();
    return this.#paused?.before ?? this.log.state.store.graph;
  }

  /** The claims and all else at a moment; for the latest seq, as they are now. Use it before pausing. */
  *stateAt(moment: PastMoment): Steps<State> {
    const settled = this.#paused === undefined && !this.transaction?.effects.length;
    const isPresent = moment.seq === this.graph.seq && moment.timeUs === undefined;
    return isPresent && settled ? this.state : yield* this.past.stateAt(moment);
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
      let position = batch.position && batch.position.next > from ? batch.position : undefined;
      if (settings.replication && !batch.position && deadLetters.length > 0) {
        position = { ...UNPLACED, next: (state.positions.get(UNPLACED.stream)?.next ?? 0) + 1 };
      }
      const tickUs = this.#tick(
        batch.tickUs ?? (observations.length > 0 ? atMs * 1000 : undefined),
      );
      const seq = state.store.seq + observations.length;
      if (observations.length + deadLetters.length > 0 || position || tickUs !== undefined) {
        const { projector, store } = state;
        const expired = projector.expiredOnArrival;
        this.#append(
          { type: 'observe', seq, atMs, position, tickUs, observations, deadLetters },
          sync,
        );
        this.#lateness.review(observations, projector.expiredOnArrival - expired, store.clockUs);
      }
      const rejections = deadLetters.map(({ bytes: _, ...rejection }) => rejection);
      const rejected = rejections.length;
      return { accepted: observations.length, duplicates, rejected, rejections, seq };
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

  restore(snapshot: SnapshotContent): void {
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

  /** Logs and applies a record of the world that this one copies, unless it has it already. */
  follow(record: LogRecord): void {
    const { seq } = this.graph;
    if (record.seq < seq || (record.seq === seq && !this.#isNews(record))) return;
    const after = record.seq - seqCount(record);
    if (after !== seq) {
      const problem = `it ends at seq ${seq}, and the next record follows seq ${after}`;
      throw new OrreryError(
        'DATA_DAMAGED',
        `${this.log.directory.root} is out of step: ${problem}`,
      );
    }
    this.#append(record, 'later');
  }

  /** A replicated world that is ahead takes it at the next {@link tidy}. */
  checkpoint(): void {
    this.exclusively(({ checkpointer }) => {
      this.#checkpointWanted = this.settings.replication?.isAhead ?? false;
      if (!this.#checkpointWanted) checkpointer.takeNow();
    });
  }

  /** Takes or goes on with any checkpoint that is due, if memory holds only what the log does. */
  tidy(): void {
    if (this.settings.replication?.isAhead || this.#paused) return;
    if (this.#checkpointWanted) this.checkpoint();
    this.log.writer?.checkpointer.afterCommit();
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
    if (this.settings.replication) return this.settings.replication.durable();
    const waits = this.settings.durability === 'sync';
    return (waits ? this.log.writer?.wal.durable() : undefined) ?? Promise.resolve();
  }

  ready(): Promise<void> {
    return (this.settings.replication ?? this.log.writer?.wal)?.ready() ?? Promise.resolve();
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
    if (this.isFollowing) throw new OrreryError('READ_ONLY', 'This is a copy that only follows');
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
      if (this.settings.replication?.isAhead) this.#abandon();
      else this.log.unlock();
    } finally {
      this.#announce();
    }
  }

  /** Releases the directory without the closing checkpoint. */
  #abandon(): void {
    const { checkpointer, wal, unlock } = this.log.writer as Writer;
    this.log.writer = undefined;
    try {
      checkpointer.abort();
      wal.close();
    } finally {
      unlock();
    }
  }

  /** For a record that ends at the present seq: one that takes none is known by position or tick. */
  #isNews(record: LogRecord): boolean {
    if (record.type !== 'observe' || record.observations.length > 0) return false;
    const { position, tickUs = Number.NEGATIVE_INFINITY } = record;
    if (position === undefined) return tickUs > this.state.store.clockUs;
    const held = this.state.positions.get(position.stream);
    if (held?.next === position.next) return held.mark !== position.mark;
    return held === undefined || position.next > held.next;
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
    const { durability, replication } = this.settings;
    const waits = durability === 'sync';
    wal.append(record, waits && sync === 'now' && !replication);
    if (waits || replication) return;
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
    this.tidy();
    this.log.trim();
  }

  #announce(): void {
    for (const listener of this.#listeners) listener();
  }
}

function finite(value: number): number | undefined {
  return Number.isFinite(value) ? value : undefined;
}
