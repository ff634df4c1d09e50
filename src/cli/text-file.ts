import { isUtf8 } from 'node:buffer';
import {
  chmodSync,
  closeSync,
  fstatSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { decodeWindows1252, OrreryError } from '../core/index.ts';
import { whenReady } from './terminal.ts';

const MAX_QUERY_FILE_BYTES = 64 << 20;
const CHUNK_CHARS = 1 << 16;

/** A small text file as editors and shells save it: UTF-8, UTF-16 with its mark, or Windows-1252. */
export function decodeText(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  if (isUtf8(bytes)) return bytes.toString().replace(/^\ufeff/, '');
  return decodeWindows1252(bytes);
}

/** `-` is stdin. Reads in steps, since a pipe does not say how long it is. */
export function readQueryFile(path: string): string {
  const descriptor = path === '-' ? 0 : openSync(path, 'r');
  try {
    if (fstatSync(descriptor).isDirectory()) {
      const suggestion = 'Run a folder of queries with --exec-dir.';
      throw new OrreryError('IO_ERROR', `${path} is a folder`, { suggestion });
    }
    const chunks: Buffer[] = [];
    for (let total = 0; total <= MAX_QUERY_FILE_BYTES; ) {
      const chunk = Buffer.allocUnsafe(CHUNK_CHARS);
      const length = whenReady(() => readSync(descriptor, chunk));
      if (length === 0) return decodeText(Buffer.concat(chunks));
      chunks.push(Buffer.from(chunk.subarray(0, length)));
      total += length;
    }
  } finally {
    if (descriptor !== 0) closeSync(descriptor);
  }
  throw new OrreryError('LIMIT_EXCEEDED', `${path} is larger than 64 MiB`, {
    suggestion: 'Split the script, or load data with `orrery import`.',
  });
}

/** Joins small pieces into chunks that are worth a system call. */
export function* chunked(pieces: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_CHARS) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

function writePieces(path: string, pieces: Iterable<string>, durable: boolean): void {
  const descriptor = openSync(path, 'w');
  try {
    for (const chunk of chunked(pieces)) writeFileSync(descriptor, chunk);
    if (durable) fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Readers of `path` see the old content or the new, never a part; with `durable`, also after a
 * power cut. Makes missing folders and follows links. A pipe or device is written, not replaced.
 */
export function writeAtomically(path: string, pieces: Iterable<string>, durable = false): void {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing && !existing.isFile()) {
    writePieces(path, pieces, false);
    return;
  }
  const target = existing ? realpathSync(path) : path;
  const draft = join(dirname(target), `.orrery-${process.pid}.tmp`);
  mkdirSync(dirname(target), { recursive: true });
  try {
    writePieces(draft, pieces, durable);
    if (existing) chmodSync(draft, existing.mode);
    renameSync(draft, target);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}
