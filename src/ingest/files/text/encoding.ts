import { isAscii, isUtf8 } from 'node:buffer';
import { decodeWindows1252, OrreryError } from '../../../core/index.ts';
import type { TableOptions } from '../options.ts';
import { joined, type Lookahead } from './lookahead.ts';

export const LF = 0x0a;
const CR = 0x0d;

const MARKS = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

/** Turns a chunk into UTF-8. Null says that the input has ended. */
type Transcoder = (chunk: Buffer | null) => Buffer;

const NOTHING = /* @__PURE__ */ Buffer.alloc(0);

/**
 * Text in any encoding and with any line ending, as UTF-8 with line feeds and no byte-order mark.
 * Damage within UTF-8 is passed on, so that it costs only its own row.
 */
export async function* plainText(bytes: Lookahead, options: TableOptions): AsyncGenerator<Buffer> {
  const start = bytes.head.toString('hex', 0, 4);
  const [mark = '', marked] = MARKS.find(([hex]) => start.startsWith(hex)) ?? [];
  bytes.head = bytes.head.subarray(mark.length / 2);
  const encoding = marked ?? options.encoding ?? unmarkedUtf16(bytes.head);
  const transcode = encoding === undefined ? utf8OrWestern(options) : transcoderOf(encoding);

  let afterCr = false;
  for await (const chunk of bytes) {
    const text = transcode(chunk);
    if (text.length === 0) continue;
    const rest: Buffer = afterCr && text[0] === LF ? text.subarray(1) : text;
    afterCr = text[text.length - 1] === CR;
    yield withLineFeeds(rest);
  }
  yield withLineFeeds(transcode(null));
}

/** Delimiters and digits are ASCII, so every other byte of UTF-16 is often zero. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const zeros = [0, 0];
  const length = Math.min(head.length, 512);
  for (let at = 0; at < length; at++) if (head[at] === 0) zeros[at & 1]++;
  if (zeros[1] > length / 4 && zeros[0] < length / 16) return 'utf-16le';
  return zeros[0] > length / 4 && zeros[1] < length / 16 ? 'utf-16be' : undefined;
}

function transcoderOf(label: string): Transcoder {
  if (/^utf-32[lb]e$/.test(label)) return utf32(label === 'utf-32le');
  const decoder = decoderOf(label);
  if (decoder.encoding === 'utf-8') return (chunk) => chunk ?? NOTHING;
  if (decoder.encoding === 'windows-1252') return western;
  return (chunk) => Buffer.from(decoder.decode(chunk ?? NOTHING, { stream: chunk !== null }));
}

function decoderOf(label: string) {
  try {
    return new TextDecoder(label);
  } catch {
    throw new OrreryError('INVALID_OPTION', `'${label}' is not an encoding`, {
      field: '--encoding',
      suggestion: 'Use a name such as utf-8, windows-1250, shift_jis or gbk.',
    });
  }
}

function western(chunk: Buffer | null): Buffer {
  return Buffer.from(decodeWindows1252(chunk ?? NOTHING));
}

function utf32(littleEndian: boolean): Transcoder {
  let held: Buffer = NOTHING;
  return (chunk) => {
    const bytes = joined(held, chunk ?? NOTHING);
    held = bytes.subarray(bytes.length & ~3);
    let text = '';
    for (let at = 0; at + 4 <= bytes.length; at += 4) {
      const code = littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
      text += String.fromCodePoint(code > 0x10ffff ? 0xfffd : code);
    }
    return Buffer.from(text);
  };
}

/** Passes ASCII through, and decides at the first chunk that has anything else. */
function utf8OrWestern({ onWarning }: TableOptions): Transcoder {
  let decided: Transcoder | undefined;
  let held: Buffer = NOTHING;
  let line = 1;
  return (chunk) => {
    if (decided) return decided(chunk);
    const bytes = joined(held, chunk ?? NOTHING);
    const end = chunk === null ? bytes.length : lastCharacterStart(bytes);
    const whole = bytes.subarray(0, end);
    held = bytes.subarray(end);
    if (isAscii(whole)) {
      for (let at = whole.indexOf(LF); at >= 0; at = whole.indexOf(LF, at + 1)) line++;
      return whole;
    }
    if (isMostlyUtf8(whole)) decided = transcoderOf('utf-8');
    else {
      onWarning?.(checkWestern(whole.toString('latin1'), line));
      decided = western;
    }
    return decided(bytes);
  };
}

/** The end of a chunk may cut a character of UTF-8, which must not count as damage. */
function lastCharacterStart(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= bytes.length - 3 && bytes[at] > 0x7f; at--) {
    if (bytes[at] >= 0xc0) return at;
  }
  return bytes.length;
}

function isMostlyUtf8(bytes: Buffer): boolean {
  if (isUtf8(bytes)) return true;
  const others = bytes.toString().replace(/[\0-\x7f]+/g, '');
  return others.replaceAll('\ufffd', '').length * 2 >= others.length;
}

/** Western text has accents between plain letters; other scripts come as runs of high bytes. */
function checkWestern(latin1: string, firstLine: number): string {
  const lineAt = (index: number) => firstLine + latin1.slice(0, index).split('\n').length - 1;
  const foreign = /[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]/.exec(latin1);
  if (foreign) {
    const message = `line ${lineAt(foreign.index)} is neither UTF-8 nor Windows-1252`;
    throw new OrreryError('AMBIGUOUS_INPUT', message, {
      field: '--encoding',
      suggestion: 'Name the encoding, as in --encoding windows-1251, shift_jis or gbk.',
    });
  }
  const line = lineAt(latin1.search(/[\x80-\xff]/));
  return `line ${line} is not UTF-8, so it is read as Windows-1252; --encoding names another`;
}

/** Works in place. */
function withLineFeeds(text: Buffer): Buffer {
  let length = text.indexOf(CR);
  if (length < 0) return text;
  for (let at = length; at < text.length; at++) {
    const byte = text[at];
    if (byte === CR && text[at + 1] === LF) at++;
    text[length++] = byte === CR ? LF : byte;
  }
  return text.subarray(0, length);
}
