import { gzip, gzipSync } from 'node:zlib';
import { newestCheckpointHeader } from './checkpoint-file.ts';
import type { DataDirectory, HistoryFile } from './directory.ts';
import { writeWhole } from './disk.ts';

/** The fastest level, to keep up with ingest; and one chunk, so that the main thread is needed only once. */
const gzipOptions = ({ length }: Buffer) => ({ level: 1, chunkSize: 1024 + (length >> 1) });
/** A caller that never lets the event loop turn does the compressing itself past this many files. */
const MAX_BACKLOG = 6;

/** Compresses and deletes the files in `history/`. The caller holds the directory's lock. */
export class Archive {
  /** The file being compressed in the background; forgetting it cancels that. */
  #running: HistoryFile | undefined;

  constructor(
    private readonly directory: DataDirectory,
    /** The number of the segment in `wal.log`. A crash in a seal can leave a stale twin of it here. */
    private readonly currentSegment: () => number,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Starts on whatever is still plain, off the main thread. */
  compressSoon(): void {
    const backlog = this.#plainFiles();
    if (backlog.length > MAX_BACKLOG) this.compressNow();
    if (backlog.length === 0 || backlog.length > MAX_BACKLOG || this.#running) return;
    const [file] = backlog;
    const bytes = this.#content(file);
    this.#running = file;
    gzip(bytes, gzipOptions(bytes), (failure, packed) => {
      if (this.#running !== file) return;
      this.#running = undefined;
      try {
        if (failure) throw failure;
        this.#replace(file, packed);
        this.compressSoon();
      } catch (error) {
        this.onError(error);
      }
    });
  }

  compressNow(): void {
    this.cancel();
    for (const file of this.#plainFiles()) {
      const bytes = this.#content(file);
      this.#replace(file, gzipSync(bytes, gzipOptions(bytes)));
    }
  }

  cancel(): void {
    this.#running = undefined;
  }

  /**
   * Deletes the segments before `fromSegment`, and more until the rest fits `maxBytes`. What is left
   * always starts with a checkpoint, so fewer may go. Returns the first segment kept, if any went.
   */
  retain(fromSegment: number, maxBytes: number): number | undefined {
    const { directory } = this;
    const files = directory.historyFiles();
    const bases = files.filter((file) => file.kind !== 'log').map((file) => file.segment);
    const newest = newestCheckpointHeader(directory);
    if (newest) bases.push(newest.segment);
    const sizes = files.map((file) => directory.size(file.path));
    const bytesFrom = (base: number) =>
      files.reduce((sum, file, at) => sum + (file.segment >= base ? sizes[at] : 0), 0);

    let first = bases.findLast((base) => base <= fromSegment) ?? 0;
    for (const base of bases) if (base > first && bytesFrom(first) > maxBytes) first = base;
    const doomed = files.filter((file) => file.segment < first);
    for (const file of doomed) {
      if (this.#running?.path === file.path) this.cancel();
      directory.disk.remove(file.path);
      directory.disk.remove(`${file.path}.gz`);
      // One by one, so that a crash leaves no gap in what remains.
      directory.disk.syncDirectory(directory.history);
    }
    return doomed.length > 0 ? first : undefined;
  }

  #plainFiles(): HistoryFile[] {
    const current = this.currentSegment();
    return this.directory.historyFiles().filter((file) => file.plain && file.segment < current);
  }

  #content(file: HistoryFile): Buffer {
    return (this.directory.read(file.path) as { bytes: Buffer }).bytes;
  }

  #replace(file: HistoryFile, packed: Buffer): void {
    const { disk, history } = this.directory;
    writeWhole(disk, `${file.path}.gz`, packed);
    disk.syncDirectory(history);
    disk.remove(file.path);
  }
}
