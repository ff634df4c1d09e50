import fs from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { systemCode } from '../core/index.ts';
import { type Disk, type DiskFile, pause } from './disk.ts';

const LOCK_POLL_MS = 2;

class NodeFile implements DiskFile {
  #pendingSyncs = 0;
  #closed = false;

  private readonly fd: number;
  /**
   * Linux reports a failed write-back once to each descriptor. Were a background sync to share one with
   * a blocking sync, it could take the report, and the blocking one would wrongly succeed.
   */
  private readonly backgroundFd: number;

  constructor(path: string, flags: string | number) {
    this.fd = fs.openSync(path, flags);
    try {
      this.backgroundFd = flags === 'r' ? this.fd : fs.openSync(path, 'r+');
    } catch (error) {
      fs.closeSync(this.fd);
      throw error;
    }
  }

  size(): number {
    return fs.fstatSync(this.fd).size;
  }

  read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    let filled = 0;
    while (filled < length) {
      const count = fs.readSync(this.fd, bytes, filled, length - filled, position + filled);
      if (count === 0) break;
      filled += count;
    }
    return bytes.subarray(0, filled);
  }

  append(bytes: Uint8Array): void {
    for (let written = 0; written < bytes.length; )
      written += fs.writeSync(this.fd, bytes, written);
  }

  truncate(size: number): void {
    fs.ftruncateSync(this.fd, size);
  }

  sync(): void {
    fs.fdatasyncSync(this.fd);
  }

  syncAsync(): Promise<void> {
    this.#pendingSyncs++;
    return new Promise((done, fail) => {
      fs.fdatasync(this.backgroundFd, (error) => {
        if (--this.#pendingSyncs === 0 && this.#closed) this.#release();
        if (error) fail(error);
        else done();
      });
    });
  }

  /** Closing under a pending sync would let it reach whichever file gets the descriptor next. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    if (this.#pendingSyncs === 0) this.#release();
  }

  #release(): void {
    fs.closeSync(this.fd);
    if (this.backgroundFd !== this.fd) fs.closeSync(this.backgroundFd);
  }
}

function unlessMissing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

function syncDirectory(path: string): void {
  if (process.platform === 'win32') return;
  const fd = fs.openSync(path, 'r');
  try {
    fs.fsyncSync(fd);
  } finally {
    fs.closeSync(fd);
  }
}

/** The descriptor that holds the lock on `path`, or undefined at the deadline. */
function lockBefore(path: string, deadlineMs: number): number | undefined {
  // The addon is loaded here so that readers, which take no lock, start without it.
  const locks: { tryLock(fd: number): boolean } = createRequire(import.meta.url)(
    'fs-native-extensions',
  );
  const fd = fs.openSync(path, 'a');
  while (!locks.tryLock(fd)) {
    if (performance.now() >= deadlineMs) {
      fs.closeSync(fd);
      return undefined;
    }
    pause(LOCK_POLL_MS);
  }
  return fd;
}

/** The real file system. */
export const nodeDisk: Disk = {
  open(path, mode) {
    const flags = mode === 'read' ? 'r' : fs.constants.O_RDWR | fs.constants.O_APPEND;
    return unlessMissing(() => new NodeFile(path, flags));
  },

  create(path) {
    nodeDisk.remove(path);
    return new NodeFile(path, 'ax+');
  },

  rewrite(path, position, bytes) {
    const fd = fs.openSync(path, 'r+');
    try {
      for (let done = 0; done < bytes.length; ) {
        done += fs.writeSync(fd, bytes, done, bytes.length - done, position + done);
      }
    } finally {
      fs.closeSync(fd);
    }
  },

  list: (path) => unlessMissing(() => fs.readdirSync(path)) ?? [],

  makeDirectory(path) {
    const first = fs.mkdirSync(resolve(path), { recursive: true });
    if (first === undefined) return;
    for (let made = resolve(path); made.length >= first.length; made = dirname(made)) {
      syncDirectory(dirname(made));
    }
  },

  rename: (from, to) => fs.renameSync(from, to),

  remove: (path) => unlessMissing(() => fs.unlinkSync(path)),

  syncDirectory,

  // The next in line holds a second lock while it waits, so the holder cannot come straight back.
  lock(path, timeoutMs) {
    const deadlineMs = performance.now() + timeoutMs;
    const turn = lockBefore(`${path}.next`, deadlineMs);
    if (turn === undefined) return undefined;
    try {
      const fd = lockBefore(path, deadlineMs);
      return fd === undefined ? undefined : () => fs.closeSync(fd);
    } finally {
      fs.closeSync(turn);
    }
  },
};
