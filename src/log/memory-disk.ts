import { basename, dirname, normalize } from 'node:path';
import type { Disk, DiskFile } from './disk.ts';

const BLOCK_BYTES = 16 * 1024;

class MemoryFile implements DiskFile {
  readonly #blocks: Buffer[] = [];
  #size = 0;

  size(): number {
    return this.#size;
  }

  read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, this.#size - position)));
    for (let filled = 0; filled < bytes.length; ) {
      const at = position + filled;
      filled += this.#blocks[Math.floor(at / BLOCK_BYTES)].copy(bytes, filled, at % BLOCK_BYTES);
    }
    return bytes;
  }

  append(bytes: Uint8Array): void {
    for (let taken = 0; taken < bytes.length; ) {
      const within = this.#size % BLOCK_BYTES;
      if (within === 0) this.#blocks.push(Buffer.allocUnsafeSlow(BLOCK_BYTES));
      const part = bytes.subarray(taken, taken + BLOCK_BYTES - within);
      this.#blocks[this.#blocks.length - 1].set(part, within);
      taken += part.length;
      this.#size += part.length;
    }
  }

  truncate(size: number): void {
    this.#size = size;
    this.#blocks.length = Math.ceil(size / BLOCK_BYTES);
  }

  sync(): void {}

  async syncAsync(): Promise<void> {}

  close(): void {}
}

/** Files in memory, so that a database without a directory runs the same code as one with. */
export class MemoryDisk implements Disk {
  readonly #files = new Map<string, MemoryFile>();
  readonly #directories = new Set<string>();
  readonly #locks = new Set<string>();

  open(path: string): DiskFile | undefined {
    return this.#files.get(normalize(path));
  }

  create(path: string): DiskFile {
    const file = new MemoryFile();
    this.#files.set(normalize(path), file);
    return file;
  }

  rewrite(): void {}

  list(path: string): string[] {
    return [...this.#files.keys(), ...this.#directories]
      .filter((each) => dirname(each) === normalize(path))
      .map((each) => basename(each));
  }

  makeDirectory(path: string): void {
    for (let each = normalize(path); each !== dirname(each); each = dirname(each)) {
      this.#directories.add(each);
    }
  }

  rename(from: string, to: string): void {
    const file = this.#files.get(normalize(from));
    if (!file) throw new Error(`Cannot rename ${from}: no such file`);
    this.#files.delete(normalize(from));
    this.#files.set(normalize(to), file);
  }

  remove(path: string): void {
    this.#files.delete(normalize(path));
  }

  syncDirectory(): void {}

  lock(path: string): (() => void) | undefined {
    if (this.#locks.has(path)) return undefined;
    this.#locks.add(path);
    return () => this.#locks.delete(path);
  }
}
