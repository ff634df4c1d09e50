import type { Steps } from '../core/index.ts';

const SYNCED_BYTES_PER_STEP = 1 << 20;

/** An open file. It stays the same file when its path is renamed or removed. */
export interface DiskFile {
  size(): number;
  /** Fewer bytes than asked for only at the end of the file. */
  read(position: number, length: number): Buffer;
  /** Writes at the end. After an error, part of the bytes may be there. */
  append(bytes: Uint8Array): void;
  truncate(size: number): void;
  /** Makes the content durable, but not the file's name: that takes {@link Disk.syncDirectory}. */
  sync(): void;
  /** As {@link sync}, off the main thread. The file may be closed while this is pending. */
  syncAsync(): Promise<void>;
  close(): void;
}

/** The file system, as far as Orrery uses it, so that tests can replace it with one that fails. */
export interface Disk {
  /** Undefined when there is no such file. */
  open(path: string, mode: 'read' | 'append'): DiskFile | undefined;
  /** A new, empty file, in place of any that had the name. */
  create(path: string): DiskFile;
  /** Writes bytes over themselves, so that the next sync of the file sends them to the disk again. */
  rewrite(path: string, position: number, bytes: Uint8Array): void;
  /** The names in a directory, none if it is missing. */
  list(path: string): string[];
  /** Creates it and its parents durably, if need be. */
  makeDirectory(path: string): void;
  rename(from: string, to: string): void;
  /** Does nothing when there is no such file. */
  remove(path: string): void;
  syncDirectory(path: string): void;
  /**
   * Takes an exclusive lock that the death of the process releases, and returns its release, or
   * undefined after `timeoutMs`. One who releases and locks again goes behind those already waiting.
   */
  lock(path: string, timeoutMs: number): (() => void) | undefined;
}

/** Runs `use` on a file and closes it. */
export function withFile<T>(file: DiskFile, use: (file: DiskFile) => T): T {
  try {
    return use(file);
  } finally {
    file.close();
  }
}

/** Writes a file so that a crash leaves it whole or absent. The caller syncs the directory. */
export function writeWhole(disk: Disk, path: string, bytes: Uint8Array): void {
  withFile(disk.create(`${path}.tmp`), (file) => {
    file.append(bytes);
    file.sync();
  });
  disk.rename(`${path}.tmp`, path);
}

/** As {@link writeWhole}, with an fsync for each step, so that none has much to wait for. */
export function* writeInSteps(disk: Disk, path: string, pieces: Iterable<Buffer>): Steps<void> {
  const file = disk.create(`${path}.tmp`);
  try {
    for (const piece of pieces) {
      for (let at = 0; at < piece.length; at += SYNCED_BYTES_PER_STEP) {
        file.append(piece.subarray(at, at + SYNCED_BYTES_PER_STEP));
        file.sync();
        yield;
      }
    }
  } finally {
    file.close();
  }
  disk.rename(`${path}.tmp`, path);
}

/** Blocks the thread, for the synchronous calls that must wait for another process. */
export function pause(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}
