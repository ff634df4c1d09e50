import { basename, dirname } from 'node:path';
import type { Random } from '../../src/ingest/simulator/random.ts';
import type { Disk, DiskFile } from '../../src/log/index.ts';

/** Small, so that short records span several. A sector reaches the disk whole or not at all. */
const SECTOR_BYTES = 64;

export type Fault = 'crash' | 'full' | 'fsync';
export type Operation =
  | 'append'
  | 'rewrite'
  | 'truncate'
  | 'sync'
  | 'syncAsync'
  | 'create'
  | 'rename'
  | 'remove'
  | 'syncDirectory';

/** A file's content as reads see it, and as the disk holds it. */
class Inode {
  cached = Buffer.alloc(0);
  stored = Buffer.alloc(0);
  /** Sectors that the next sync will write. */
  dirty = new Set<number>();

  touch(from: number, to: number): void {
    for (let at = Math.floor(from / SECTOR_BYTES); at * SECTOR_BYTES < to; at++) this.dirty.add(at);
  }

  /** Gives the stored file this size, and those of the dirty sectors that `reaches` lets through. */
  writeBack(size: number, reaches: (sector: number) => boolean): void {
    const stored = Buffer.alloc(size);
    this.stored.copy(stored);
    for (const sector of [...this.dirty].filter(reaches)) {
      const from = sector * SECTOR_BYTES;
      if (from < size) this.cached.subarray(from, from + SECTOR_BYTES).copy(stored, from);
      this.dirty.delete(sector);
    }
    this.stored = stored;
  }
}

/** A change to a directory that is not on disk yet. Its entries get there together. */
interface NameChange {
  readonly directory: string;
  readonly entries: readonly (readonly [path: string, inode: Inode | undefined])[];
  /** The other half of a move between directories: a file may get two names, but never none. */
  readonly after?: NameChange;
}

function systemError(code: string, operation: string): Error {
  return Object.assign(new Error(`${code}: ${operation} failed`), { code, syscall: operation });
}

/** A file system that keeps only what was synced, and fails when it is told to. */
export class FaultyDisk {
  /** Decides the fate of each operation. */
  decide: (operation: Operation, path: string) => Fault | undefined = () => undefined;
  /** Syncs that report success and do nothing: for showing that the simulation would notice. */
  skips: (operation: Operation, path: string) => boolean = () => false;
  /** Set by a crash, after which every call of that process fails. */
  dead = false;
  #names = new Map<string, Inode>();
  readonly #storedNames = new Map<string, Inode>();
  #changes: NameChange[] = [];
  #syncs: (() => void)[] = [];
  #process = 0;

  constructor(private readonly random: Random) {}

  /** The disk as a new process sees it. The one before is dead from now on. */
  mount(): Disk {
    const process = ++this.#process;
    this.dead = false;
    this.#syncs = [];
    const alive = () => {
      if (this.dead || process !== this.#process) throw systemError('EIO', 'a dead process');
    };
    const step = (operation: Operation, path: string, partly = (_: Fault) => {}) => {
      alive();
      const fault = this.decide(operation, path);
      if (fault === undefined) return;
      partly(fault);
      this.dead = fault === 'crash';
      throw systemError(fault === 'full' ? 'ENOSPC' : 'EIO', operation);
    };
    return {
      open: (path) => {
        alive();
        const inode = this.#names.get(path);
        return inode && this.#file(inode, path, step);
      },
      create: (path) => {
        step('create', path);
        const inode = new Inode();
        this.#change({ directory: dirname(path), entries: [[path, inode]] });
        return this.#file(inode, path, step);
      },
      rewrite: (path, position, bytes) => {
        alive();
        if (!this.skips('rewrite', path))
          this.#names.get(path)?.touch(position, position + bytes.length);
      },
      list: (path) =>
        this.paths()
          .filter((each) => dirname(each) === path)
          .map((each) => basename(each)),
      makeDirectory: alive,
      rename: (from, to) => {
        step('rename', to);
        this.#rename(from, to);
      },
      remove: (path) => {
        step('remove', path);
        this.#change({ directory: dirname(path), entries: [[path, undefined]] });
      },
      syncDirectory: (path) => {
        step('syncDirectory', path);
        if (!this.skips('syncDirectory', path)) this.#store(({ directory }) => directory === path);
      },
      lock: () => () => {},
    };
  }

  paths(): string[] {
    return [...this.#names.keys()].sort();
  }

  content(path: string): Buffer {
    return (this.#names.get(path) as Inode).cached;
  }

  /** Ends the oldest fsync that runs in the background, and says whether there was one. */
  finishSync(): boolean {
    const finish = this.#syncs.shift();
    finish?.();
    return finish !== undefined;
  }

  /** Of what was not synced, any part survives, in any order. */
  cutPower(): void {
    const { random } = this;
    const luck = random.next();
    const survives = () => random.next() < luck;
    this.#store(survives);
    this.#changes = [];
    this.#names = new Map(this.#storedNames);
    for (const inode of new Set(this.#names.values())) {
      const sizes = [inode.stored.length, inode.cached.length];
      const between = Math.round(random.between(sizes[0], sizes[1]));
      inode.writeBack(survives() ? sizes[1] : between, survives);
      inode.cached = Buffer.from(inode.stored);
      inode.dirty.clear();
    }
  }

  flipBit(path: string, byte: number, bit: number): void {
    this.content(path)[byte] ^= 1 << bit;
  }

  #file(inode: Inode, path: string, step): DiskFile {
    const append = (bytes: Uint8Array) => {
      inode.touch(inode.cached.length, inode.cached.length + bytes.length);
      inode.cached = Buffer.concat([inode.cached, bytes]);
    };
    const sync = (operation: Operation, size: number) => {
      const covered = (sector: number) => sector * SECTOR_BYTES < size;
      const stored = Math.min(inode.cached.length, Math.max(size, inode.stored.length));
      // As on Linux, a failed fsync marks the pages clean without having written them.
      step(operation, path, (fault: Fault) => fault === 'fsync' && inode.dirty.clear());
      if (this.skips(operation, path)) return;
      inode.writeBack(stored, covered);
      if (stored < inode.cached.length) inode.touch(stored, inode.cached.length);
    };
    return {
      size: () => inode.cached.length,
      read: (position, length) => Buffer.from(inode.cached.subarray(position, position + length)),
      append: (bytes) => {
        step('append', path, () => append(bytes.subarray(0, this.random.between(0, bytes.length))));
        append(bytes);
      },
      truncate: (size) => {
        step('truncate', path);
        // What is cut off may have reached the disk already.
        if (this.random.next() < 0.5) inode.writeBack(inode.cached.length, () => true);
        inode.cached = inode.cached.subarray(0, size);
      },
      sync: () => sync('sync', inode.cached.length),
      syncAsync: () => {
        const size = inode.cached.length;
        return new Promise<void>((start) => this.#syncs.push(start)).then(() =>
          sync('syncAsync', size),
        );
      },
      close: () => {},
    };
  }

  #rename(from: string, to: string): void {
    const inode = this.#names.get(from);
    if (inode === undefined) throw systemError('ENOENT', 'rename');
    const [gone, come] = [[from, undefined] as const, [to, inode] as const];
    if (dirname(from) === dirname(to)) {
      this.#change({ directory: dirname(to), entries: [gone, come] });
    } else {
      const after = this.#change({ directory: dirname(to), entries: [come] });
      this.#change({ directory: dirname(from), entries: [gone], after });
    }
  }

  #change(change: NameChange): NameChange {
    applyTo(this.#names, change);
    this.#changes.push(change);
    return change;
  }

  /** Changes to one name keep their order; those to different names need not. */
  #store(wanted: (change: NameChange) => boolean): void {
    const chosen = new Set(this.#changes.filter(wanted));
    const needed = new Set<string>();
    for (const change of [...this.#changes].reverse()) {
      if (change.entries.some(([path]) => needed.has(path))) chosen.add(change);
      if (!chosen.has(change)) continue;
      if (change.after) chosen.add(change.after);
      for (const [path] of change.entries) needed.add(path);
    }
    for (const change of this.#changes) if (chosen.has(change)) applyTo(this.#storedNames, change);
    this.#changes = this.#changes.filter((change) => !chosen.has(change));
  }
}

function applyTo(names: Map<string, Inode>, { entries }: NameChange): void {
  for (const [path, inode] of entries) {
    if (inode) names.set(path, inode);
    else names.delete(path);
  }
}
