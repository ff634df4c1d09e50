import { join } from 'node:path';
import { OrreryError, toOrreryError } from '../core/index.ts';
import { type Disk, encodeLine, MemoryDisk, nodeDisk, withFile, writeWhole } from '../log/index.ts';
import { type Compacted, compact, writeSnapshot } from './compaction.ts';
import { Consumers } from './consumers.ts';
import type { FlushPolicy } from './group-commit.ts';
import { Groups } from './groups.ts';
import { Journal } from './journal.ts';
import { HEADER } from './journal-line.ts';
import { Parking } from './parking.ts';
import { replay } from './replay.ts';
import { Requests } from './requests.ts';
import { BusState } from './state.ts';
import { Topics } from './topics.ts';

export const DEFAULT_FLUSH: FlushPolicy = { count: 1000, intervalMs: 10 };
export const DEFAULT_MEMORY_BYTES = 1 << 30;
const AT_ONCE: FlushPolicy = { count: 1, intervalMs: 0 };
/** The journal compacts itself when it is this much larger than twice what it retains. */
const SLACK_BYTES = 32 << 20;

export interface BusOptions {
  /** With `async`, `durable()` does not wait for the disk. */
  readonly durability?: 'sync' | 'async';
  /** When an `async` bus syncs. A `sync` bus does not linger. */
  readonly flush?: FlushPolicy;
  /** The most that a bus without a directory retains. */
  readonly memoryBytes?: number;
  readonly disk?: Disk;
  readonly now?: () => number;
  readonly onWarning?: (text: string) => void;
}

/**
 * Topics, their readers and requests. Every call takes effect at once; await `durable()` before
 * telling anyone of its outcome.
 */
export class Bus {
  readonly topics: Topics;
  readonly consumers: Consumers;
  readonly groups: Groups;
  readonly parking: Parking;
  readonly requests: Requests;
  /** The journal's file; null in memory. */
  readonly path: string | null;
  readonly replayed: number;
  readonly #journal: Journal;
  readonly #disk: Disk;
  readonly #file: string;
  readonly #waitsForDisk: boolean;
  readonly #unlock: () => void;
  #copying: Promise<unknown> = Promise.resolve();
  #nextCheckBytes = 0;
  #closing: Promise<void> | undefined;

  /** Opens, or creates, the bus in `directory`. With null it lives in memory. */
  constructor(
    directory: string | null,
    private readonly options: BusOptions = {},
  ) {
    const { durability = 'sync', flush = DEFAULT_FLUSH, now = Date.now } = options;
    const folder = directory ?? 'bus';
    this.#disk = directory === null ? new MemoryDisk() : (options.disk ?? nodeDisk);
    this.#file = join(folder, 'wal.log');
    this.path = directory === null ? null : this.#file;
    this.#waitsForDisk = directory !== null && durability === 'sync';
    this.#unlock = lock(this.#disk, folder);
    try {
      const { state, file, entries } = this.#load(folder);
      this.replayed = entries;
      this.#journal = new Journal(state, file, this.#waitsForDisk ? AT_ONCE : flush, now, {
        flushed: () => this.#compactIfWasteful(),
        failed: (error) => options.onWarning?.(error.message),
      });
    } catch (error) {
      this.#unlock();
      throw error;
    }
    this.topics = new Topics(this.#journal, () => this.#checkSpace());
    this.consumers = new Consumers(this.#journal);
    this.groups = new Groups(this.#journal);
    this.parking = new Parking(this.#journal, this.topics);
    this.requests = new Requests(this.topics, now);
  }

  /** Settles when everything so far may be acknowledged; undefined if it may be now. */
  durable(): Promise<void> | undefined {
    return this.#waitsForDisk ? this.flushed() : undefined;
  }

  /** Settles when everything so far is on disk, whatever the durability; undefined if it is. */
  flushed(): Promise<void> | undefined {
    const { failure, commits } = this.#journal;
    return failure ? Promise.reject(failure) : commits.flushed();
  }

  stats() {
    const { state, commits, bytesWritten, failure } = this.#journal;
    const { consumer: consumers, group: groups } = state.counts;
    const counts = { topics: state.topics.size, consumers, groups, parked: state.parked.size };
    return { ...counts, ...commits.stats, bytesWritten, failure };
  }

  /** Writes a compacted copy of the journal, which another bus can take for its own. */
  snapshot(path: string): Promise<Compacted> {
    return this.#inTurn(() => writeSnapshot(this.#journal, this.options.disk ?? nodeDisk, path));
  }

  /** Rewrites the journal without what has been evicted or superseded. */
  compact(): Promise<Compacted> {
    return this.#inTurn(() => compact(this.#journal, this.#disk, this.#file));
  }

  /** Syncs what is buffered, and rejects if that could not be done. */
  close(): Promise<void> {
    this.#closing ??= this.#inTurn(async () => {
      this.groups.close();
      try {
        for (let round = this.flushed(); round; round = this.flushed()) {
          this.#journal.commits.hurry();
          await round;
        }
      } finally {
        this.#journal.failure ??= new OrreryError('DB_CLOSED', 'The bus is closed');
        this.#journal.writer.file.close();
        this.#unlock();
      }
    });
    return this.#closing;
  }

  #load(folder: string) {
    const disk = this.#disk;
    disk.remove(`${this.#file}.tmp`);
    if (!disk.list(folder).includes('wal.log')) writeWhole(disk, this.#file, encodeLine(HEADER));
    disk.syncDirectory(folder);
    const file = disk.open(this.#file, 'append');
    if (!file) throw new OrreryError('IO_ERROR', `${this.#file} cannot be opened`);
    try {
      const state = new BusState();
      const { entries, end } = replay(file, this.#file, state);
      if (end < file.size()) {
        this.options.onWarning?.(`Cut ${file.size() - end} torn bytes from ${this.#file}`);
        file.truncate(end);
      }
      // What a killed process had written may be in the page cache only, and is about to be shown.
      file.sync();
      return { state, file, entries };
    } catch (error) {
      file.close();
      throw error;
    }
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#copying.then(work);
    this.#copying = result.catch(() => {});
    return result;
  }

  #retainedBytes(): number {
    const { state } = this.#journal;
    let bytes = state.counts.parkedBytes;
    for (const name of state.topics.keys()) bytes += this.#journal.current(name).extents.bytes;
    return bytes;
  }

  #checkSpace(): void {
    const { memoryBytes = DEFAULT_MEMORY_BYTES } = this.options;
    if (this.path !== null || this.#journal.writer.size < memoryBytes) return;
    if (this.#retainedBytes() < memoryBytes) return;
    throw new OrreryError('RESOURCE_EXHAUSTED', `The bus holds ${memoryBytes} bytes in memory`, {
      suggestion: 'Set a retention, purge a topic, or give the daemon a --data-dir.',
    });
  }

  #compactIfWasteful(): void {
    const { size } = this.#journal.writer;
    if (size < this.#nextCheckBytes || this.#closing) return;
    this.#nextCheckBytes = size + SLACK_BYTES / 4;
    if (size < 2 * this.#retainedBytes() + SLACK_BYTES) return;
    this.#nextCheckBytes = Number.POSITIVE_INFINITY;
    this.compact()
      .catch((error) => this.options.onWarning?.(toOrreryError(error).message))
      .finally(() => {
        this.#nextCheckBytes = this.#journal.writer.size + SLACK_BYTES;
      });
  }
}

function lock(disk: Disk, folder: string): () => void {
  disk.makeDirectory(folder);
  const unlock = disk.lock(join(folder, 'lock'), 0);
  if (unlock) return unlock;
  throw new OrreryError('DB_LOCKED', `Another daemon holds ${folder}`, {
    suggestion: 'Use that daemon, or give this one a --data-dir of its own.',
  });
}

/** Whether a file begins as a bus journal or snapshot does. */
export function isBusFile(path: string): boolean {
  const header = encodeLine(HEADER);
  const file = nodeDisk.open(path, 'read');
  return file !== undefined && withFile(file, () => file.read(0, header.length).equals(header));
}
