import { OrreryError } from '../core/index.ts';
import type { DataDirectory } from './directory.ts';
import { type DiskFile, writeWhole } from './disk.ts';
import { FORMAT_VERSION } from './format.ts';
import { LineBuilder } from './line.ts';
import { type LogPlace, type LogReader, segmentStart } from './reader.ts';
import { encodeRecord, type LogRecord, type SegmentRecord } from './record.ts';

/** `ready` holds the source back while more than this awaits its fsync. */
const MAX_UNSYNCED_BYTES = 8 << 20;

export function segmentHeader(segment: number, seq: number, atMs: number): SegmentRecord {
  return { format: 'orrery-log', version: FORMAT_VERSION, type: 'segment', segment, seq, atMs };
}

/** Gives a new directory its log. The caller holds the lock. */
export function createLog(directory: DataDirectory, header: SegmentRecord): void {
  writeWhole(directory.disk, directory.wal, encodeRecord(new LineBuilder(), header, 0));
}

/** Appends to `wal.log`, with group commit. The caller holds the directory's lock. */
export class Wal {
  place: LogPlace;
  #header: SegmentRecord;
  #file: DiskFile;
  #syncing: { readonly upTo: number; readonly done: Promise<void> } | undefined;
  #nextSync: Promise<void> | undefined;
  /** After a failed fsync nobody knows what the disk holds, so nothing more is written. */
  #failure: OrreryError | undefined;
  readonly #builder = new LineBuilder();

  /** Takes over from a reader that has read a log to its end, and mends what a crash left. */
  constructor(
    private readonly directory: DataDirectory,
    reader: LogReader,
    warn: (text: string) => void,
  ) {
    const { disk, wal, nextWal, root } = directory;
    if (directory.size(wal) === 0) disk.rename(nextWal, wal);
    this.place = reader.place;
    this.#header = reader.header as SegmentRecord;
    this.#file = disk.open(wal, 'append') as DiskFile;
    try {
      if (reader.tail.length > 0) {
        writeWhole(disk, `${wal}.torn`, reader.tail);
        this.#file.truncate(this.place.offset);
        const { line } = this.place;
        warn(`Cut an unfinished write from ${wal} at line ${line + 1}; it is kept in ${wal}.torn`);
      }
      // The last writer may have left records that can be read but are not on disk. If its fsync
      // failed, the kernel has marked them clean all the same, and only writing them again helps.
      const { synced, offset } = this.place;
      if (synced < offset) disk.rewrite(wal, synced, this.#file.read(synced, offset - synced));
      this.#file.sync();
      this.place.synced = offset;
      disk.syncDirectory(root);
    } catch (error) {
      this.#file.close();
      throw error;
    }
  }

  /** Adds a record, and with `sync` waits for the disk. After an error the record is not in the log. */
  append(record: LogRecord, sync: boolean): void {
    this.#checkUsable();
    const { place } = this;
    const line = encodeRecord(this.#builder, record, this.place.synced);
    try {
      this.#file.append(line);
      if (sync) this.#orFail(() => this.#file.sync());
    } catch (error) {
      this.#orFail(() => {
        this.#file.truncate(place.offset);
        // Or a crash could leave a line made of this record and the next.
        this.#file.sync();
      });
      throw this.#failure ?? this.#error(error);
    }
    place.offset += line.length;
    place.line++;
    place.seq = record.seq;
    if (sync) this.place.synced = place.offset;
  }

  sync(): void {
    this.#checkUsable();
    if (this.place.synced === this.place.offset) return;
    this.#orFail(() => this.#file.sync());
    this.place.synced = this.place.offset;
  }

  /** Resolves once all that has been appended is on disk. Callers that wait together share an fsync. */
  durable(): Promise<void> {
    if (this.#failure) return Promise.reject(this.#failure);
    if (this.place.synced === this.place.offset) return Promise.resolve();
    if (this.#syncing === undefined) return this.#startSync();
    if (this.#syncing.upTo === this.place.offset) return this.#syncing.done;
    this.#nextSync ??= this.#syncing.done.then(() => {
      this.#nextSync = undefined;
      return this.durable();
    });
    return this.#nextSync;
  }

  get isBehind(): boolean {
    return this.place.offset - this.place.synced > MAX_UNSYNCED_BYTES;
  }

  async ready(): Promise<void> {
    if (this.isBehind) await this.durable();
  }

  /** Moves the segment into history and starts the next. Each step leaves a state that opens. */
  seal(atMs: number): SegmentRecord {
    const { disk, wal, nextWal, root, history } = this.directory;
    this.sync();
    const header = segmentHeader(this.place.segment + 1, this.place.seq, atMs);
    const line = encodeRecord(this.#builder, header, 0);
    disk.makeDirectory(history);
    writeWhole(disk, nextWal, line);
    disk.syncDirectory(root);
    disk.rename(wal, this.directory.historyPath('log', this.#header.segment, this.#header.seq));
    this.#orFail(() => {
      disk.syncDirectory(history);
      disk.syncDirectory(root);
      disk.rename(nextWal, wal);
      disk.syncDirectory(root);
      const next = disk.open(wal, 'append') as DiskFile;
      this.#file.close();
      this.#file = next;
    });
    this.#header = header;
    this.#syncing = undefined;
    this.#nextSync = undefined;
    const start = segmentStart(header.segment, header.seq);
    this.place = { ...start, offset: line.length, line: 1, synced: line.length };
    return header;
  }

  get failed(): boolean {
    return this.#failure !== undefined;
  }

  close(): void {
    try {
      if (!this.#failure) this.sync();
    } finally {
      this.#file.close();
    }
  }

  #startSync(): Promise<void> {
    const file = this.#file;
    const upTo = this.place.offset;
    const done = file.syncAsync().then(
      () => {
        if (file !== this.#file) return;
        this.#syncing = undefined;
        this.#checkUsable();
        this.place.synced = Math.max(this.place.synced, upTo);
      },
      (error) => {
        this.#failure ??= this.#error(error);
        throw this.#failure;
      },
    );
    this.#syncing = { upTo, done };
    return done;
  }

  #orFail(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.#failure ??= this.#error(error);
      throw this.#failure;
    }
  }

  #checkUsable(): void {
    if (this.#failure) throw this.#failure;
  }

  #error(cause: unknown): OrreryError {
    const message = `Cannot write ${this.directory.wal}: ${(cause as Error).message}`;
    return new OrreryError('WAL_ERROR', message, { cause });
  }
}
