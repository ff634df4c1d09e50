import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { addAbortSignal, type Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { promisify } from 'node:util';
import { OrreryError, systemCode } from '../../core/index.ts';

/** A batch is made of one chunk: small enough that its rows die young, in the cheap collection. */
export const CHUNK_BYTES = 128 << 10;

const STDIN = 0;

/** The bytes of a file, a named pipe or standard input. */
export class Input {
  /** How far the reading has come. */
  readBytes = 0;
  private pipe: Readable | undefined;
  private closed = false;

  private constructor(
    readonly name: string,
    private readonly descriptor: number,
    /** Null for a pipe, which can be read only once. A file that grows is read up to this size. */
    readonly sizeBytes: number | null,
    private readonly signal: AbortSignal | undefined,
  ) {}

  static async open(path: string, signal?: AbortSignal): Promise<Input> {
    const descriptor = path === '-' ? STDIN : await openPath(path);
    const stats = fs.fstatSync(descriptor);
    const name = path === '-' ? 'stdin' : path;
    const input = new Input(name, descriptor, stats.isFile() ? stats.size : null, signal);
    if (!stats.isDirectory()) return input;
    input.close();
    const suggestion = `Name the files in it, as in ${join(name, '*')}.`;
    throw new OrreryError('INVALID_INPUT', `${name} is a folder`, { suggestion });
  }

  /** From the start, however often it is called for a file. */
  async *chunks(): AsyncGenerator<Buffer> {
    let readBytes = 0;
    for await (const chunk of this.sizeBytes === null ? this.openPipe() : this.pieces()) {
      readBytes += chunk.length;
      this.readBytes = readBytes;
      yield chunk;
    }
  }

  /** Only a file has ranges. The part that lies outside it is left out. */
  range(start: number, end: number): Buffer {
    const length = Math.max(0, Math.min(end, this.sizeBytes ?? 0) - start);
    return this.fill(Buffer.allocUnsafeSlow(length), start);
  }

  /** Lets timers, signals and the disk have their turn, and throws if the reading is to stop. */
  async pause(): Promise<void> {
    await setImmediate();
    this.signal?.throwIfAborted();
    if (this.closed) throw new OrreryError('IO_ERROR', 'the file was closed');
  }

  /** SHA-256 of `salt` and then the content. Only a file has one. */
  async digest(salt: string): Promise<string> {
    const hash = createHash('sha256').update(salt);
    const size = this.sizeBytes ?? 0;
    const buffer = Buffer.allocUnsafe(Math.min(size, 8 * CHUNK_BYTES));
    for (let at = 0; at < size; at += buffer.length) {
      await this.pause();
      hash.update(this.fill(buffer.subarray(0, size - at), at));
    }
    return hash.digest('hex');
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    if (this.pipe) this.pipe.destroy();
    else if (this.descriptor !== STDIN) fs.closeSync(this.descriptor);
  }

  /** A piece ends with a line where it can, so that no reader has to copy two into one. */
  private async *pieces(): AsyncGenerator<Buffer> {
    for (let at = 0; at < (this.sizeBytes ?? 0); ) {
      await this.pause();
      const bytes = this.range(at, at + CHUNK_BYTES);
      const lineEnd = bytes.lastIndexOf('\n') + 1;
      const length = lineEnd > CHUNK_BYTES / 2 ? lineEnd : bytes.length;
      at += length;
      yield bytes.subarray(0, length);
    }
  }

  private fill(bytes: Buffer, start: number): Buffer {
    for (let at = 0; at < bytes.length; ) {
      const count = fs.readSync(this.descriptor, bytes, at, bytes.length - at, start + at);
      if (count === 0) throw new OrreryError('IO_ERROR', 'it shrank while being read');
      at += count;
    }
    return bytes;
  }

  private openPipe(): AsyncIterable<Buffer> {
    const { descriptor: fd, signal } = this;
    if (fd === STDIN) this.pipe = process.stdin;
    // A file stream would block a thread in a read that nothing can cancel.
    else if (fs.fstatSync(fd).isFIFO()) this.pipe = new Socket({ fd, writable: false });
    else this.pipe = fs.createReadStream('', { fd });
    return signal ? addAbortSignal(signal, this.pipe) : this.pipe;
  }
}

async function openPath(path: string): Promise<number> {
  try {
    return await promisify(fs.open)(path, 'r');
  } catch (cause) {
    const code = systemCode(cause);
    const why = code === 'ENOENT' ? 'does not exist' : `cannot be opened (${code})`;
    throw new OrreryError('IO_ERROR', `${path} ${why}`, { cause });
  }
}
