import type { Steps } from '../core/index.ts';
import { newestCheckpointHeader } from './checkpoint-file.ts';
import type { DataDirectory, HistoryFile } from './directory.ts';
import { writeWhole } from './disk.ts';
import { blocksOf, pack, packAll } from './packing.ts';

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
    const blocks = this.#blocks(file);
    const isWanted = () => this.#running === file;
    this.#running = file;
    packAll(blocks, isWanted)
      .then((members) => {
        if (!isWanted()) return;
        this.#running = undefined;
        this.#replace(file, members);
        this.compressSoon();
      })
      .catch((error) => {
        if (isWanted()) this.#running = undefined;
        this.onError(error);
      });
  }

  compressNow(): void {
    this.cancel();
    for (const file of this.#plainFiles()) this.#replace(file, this.#blocks(file).map(pack));
  }

  /** For a directory in which nothing else happens between the steps. */
  *compressInSteps(): Steps<void> {
    for (const file of this.#plainFiles()) {
      const members: Buffer[] = [];
      for (const block of this.#blocks(file)) {
        yield;
        members.push(pack(block));
      }
      yield;
      this.#replace(file, members);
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

  #blocks(file: HistoryFile): Buffer[] {
    return blocksOf((this.directory.readStored(file.path) as { bytes: Buffer }).bytes);
  }

  #replace(file: HistoryFile, members: readonly Buffer[]): void {
    const { disk, history } = this.directory;
    writeWhole(disk, `${file.path}.gz`, Buffer.concat(members));
    disk.syncDirectory(history);
    disk.remove(file.path);
  }
}
