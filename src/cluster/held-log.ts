import { type Disk, type DiskFile, nodeDisk } from '../log/index.ts';

/**
 * Stands between a world and its `wal.log`. While `holds()`, appended lines stay in memory, where the
 * world can read them back, until they are released. So the file never runs ahead of the changelog.
 */
export class HeldLog {
  readonly disk: Disk;
  #lines: Buffer[] = [];
  #file: DiskFile | undefined;
  #isSynced = true;

  /** `holds` is asked at each append, with the size of the line. */
  constructor(
    wal: string,
    private readonly holds: (bytes: number) => boolean,
  ) {
    const open: Disk['open'] = (path, mode) => {
      const file = nodeDisk.open(path, mode);
      if (file === undefined || path !== wal) return file;
      if (mode === 'append') this.#file = file;
      return this.#withHeld(file);
    };
    this.disk = { ...nodeDisk, open };
  }

  get isHolding(): boolean {
    return this.#lines.length > 0;
  }

  /** All that is held, as one piece, which stays held until it is released. */
  gather(): Buffer {
    if (this.#lines.length > 1) this.#lines = [Buffer.concat(this.#lines)];
    return this.#lines[0];
  }

  /** Writes what was last gathered. */
  release(): void {
    this.#write(this.#lines[0]);
    this.#lines.shift();
  }

  /** Brings what has been written so far to disk. */
  async sync(): Promise<void> {
    if (this.#isSynced) return;
    this.#isSynced = true;
    await this.#file?.syncAsync();
  }

  #write(bytes: Uint8Array): void {
    this.#isSynced = false;
    (this.#file as DiskFile).append(bytes);
  }

  #withHeld(file: DiskFile): DiskFile {
    return {
      size: () => this.#lines.reduce((sum, { length }) => sum + length, file.size()),
      read: (position, length) => {
        const stored = file.read(position, length);
        if (stored.length === length) return stored;
        const held = Buffer.concat(this.#lines).subarray(Math.max(position - file.size(), 0));
        return Buffer.concat([stored, held.subarray(0, length - stored.length)]);
      },
      append: (line) => {
        if (this.holds(line.length)) this.#lines.push(Buffer.from(line));
        else this.#write(line);
      },
      truncate: (size) => file.truncate(size),
      sync: () => file.sync(),
      syncAsync: () => file.syncAsync(),
      close: () => {
        if (this.#file === file) this.#file = undefined;
        file.close();
      },
    };
  }
}
