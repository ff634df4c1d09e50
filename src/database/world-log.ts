import { OrreryError, runSteps } from '../core/index.ts';
import {
  createLog,
  type DataDirectory,
  type LogReader,
  MemoryDisk,
  segmentHeader,
  Wal,
} from '../log/index.ts';
import { PRESENT, type View } from '../store/index.ts';
import { newestCheckpoint, startReplay } from './checkpoint.ts';
import { Checkpointer } from './checkpointer.ts';
import type { Settings } from './options.ts';
import type { State } from './state.ts';

export interface Writer {
  readonly wal: Wal;
  readonly checkpointer: Checkpointer;
  readonly unlock: () => void;
}

/** A world's directory and the state that follows from it: recovery, catching up, and the right to write. */
export class WorldLog {
  state!: State;
  /** Present while this process holds the lock. */
  writer: Writer | undefined;
  /** How many records have been read from disk. */
  replayed = 0;
  #reader!: LogReader;
  #checkpointBytes = 0;

  constructor(
    readonly directory: DataDirectory,
    readonly settings: Settings,
    private readonly rebuild: (seq: number) => View,
  ) {}

  /** Applies the records that other processes have added, and says whether there were any. */
  catchUp(): boolean {
    const before = this.replayed;
    try {
      if (this.state === undefined) this.#load();
      this.#readOn();
    } catch (error) {
      if (!this.#wasOvertaken()) throw error;
      this.#load();
      this.#readOn();
    }
    return this.replayed > before;
  }

  /** Takes the lock and recovers, unless another process keeps it past the timeout. */
  tryLock(timeoutMs: number): Writer | undefined {
    const { directory, settings } = this;
    directory.disk.makeDirectory(directory.root);
    const unlock = directory.disk.lock(directory.lock, timeoutMs);
    if (unlock === undefined) return undefined;
    try {
      this.catchUp();
      if (this.#reader.header === undefined) {
        createLog(directory, segmentHeader(1, 0, settings.now()));
        this.catchUp();
      }
      const wal = new Wal(directory, this.#reader, settings.warn);
      const checkpointer = new Checkpointer(
        directory,
        wal,
        this.state,
        settings,
        this.#checkpointBytes,
      );
      this.writer = { wal, checkpointer, unlock };
      return this.writer;
    } catch (error) {
      unlock();
      throw error;
    }
  }

  lockedOut(): OrreryError {
    const { directory, settings } = this;
    const waited = `waited ${settings.lockTimeoutMs / 1000} s`;
    return new OrreryError(
      'DB_LOCKED',
      `Another process is writing to ${directory.root} (${waited})`,
    );
  }

  /** Brings everything to disk and releases the lock. */
  unlock(): void {
    const { writer } = this;
    if (writer === undefined) return;
    this.writer = undefined;
    try {
      // Files in memory go with the database, so there is no next open to prepare for.
      if (this.directory.disk instanceof MemoryDisk) writer.checkpointer.abort();
      else writer.checkpointer.settle();
      this.#checkpointBytes = writer.checkpointer.lastBytes;
      this.#reader.place = writer.wal.place;
      writer.wal.close();
    } finally {
      writer.unlock();
    }
  }

  trim(): void {
    this.state.store.trim(
      this.settings.historyBytes,
      this.writer?.checkpointer.keepFrom ?? PRESENT,
    );
  }

  #load(): void {
    const { directory } = this;
    const checkpoint = newestCheckpoint(directory);
    const replay = runSteps(startReplay(directory, checkpoint, this.state?.store.names));
    this.state = replay.state;
    this.state.store.rebuild = this.rebuild;
    this.#reader = replay.reader;
    this.#checkpointBytes = replay.checkpointBytes;
    if (checkpoint) this.forgetDeleted();
  }

  /** Retention deletes history after the checkpoint that still lists it has been written. */
  forgetDeleted(): void {
    const files = this.directory.historyFiles();
    const bases = files.filter(({ kind, segment }) => kind !== 'log' || segment === 1);
    const current = this.state.segments.findLast(({ seq }) => seq <= this.state.baseSeq);
    const first = bases[0]?.segment ?? current?.segment ?? 1;
    this.state.segments = this.state.segments.filter(({ segment }) => segment >= first);
  }

  #readOn(): void {
    for (const record of this.#reader.records()) {
      this.state.apply(record);
      this.replayed++;
      this.trim();
    }
  }

  /** Whether a writer's retention has deleted what this reader had yet to read. */
  #wasOvertaken(): boolean {
    if (this.state === undefined) return false;
    const { segment } = this.#reader.place;
    const kept = this.directory.historyFiles().some((file) => file.segment <= segment);
    return !kept && (newestCheckpoint(this.directory)?.segment ?? 0) > segment;
  }
}
