import { isUtf8 } from 'node:buffer';
import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { OrreryError } from '../core/index.ts';

const MAX_QUERY_FILE_BYTES = 64 << 20;

/** Windows-1252 from 0x80 to 0x9f, where some Node.js versions decode it as Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** A small text file as editors and shells save it: UTF-8, UTF-16 with its mark, or Windows-1252. */
export function decodeText(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  if (isUtf8(bytes)) return bytes.toString().replace(/^\ufeff/, '');
  return bytes
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252[c.charCodeAt(0) - 128]);
}

export function readQueryFile(path: string): string {
  if (statSync(path).size > MAX_QUERY_FILE_BYTES) {
    throw new OrreryError('LIMIT_EXCEEDED', `${path} is larger than 64 MiB`, {
      suggestion: 'Split the script, or load data with `orrery import`.',
    });
  }
  return decodeText(readFileSync(path));
}

/** Readers of `path` see the old content or the new, never a part. Makes missing folders. */
export function writeAtomically(path: string, text: string): void {
  const draft = join(dirname(path), `.${basename(path)}.${process.pid}.tmp`);
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(draft, text);
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}
