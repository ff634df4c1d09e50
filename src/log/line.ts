/**
 * A checksummed line is one JSON object, `{"crc":"<8 hex digits>",<fields>}`, and a line feed.
 * The CRC-32 covers the bytes from the fields to the closing brace.
 */
import { crc32 } from './crc32.ts';
import { MAX_NUMBER_BYTES, writeNumber } from './decimal.ts';

const OPENING = '{"crc":"';
const FIELDS_START = OPENING.length + '00000000",'.length;
const INITIAL_BYTES = 4096;
const KEPT_BYTES = 4 << 20;
export const LINE_FEED = 0x0a;

function opening(fields: Uint8Array): string {
  return `${OPENING}${crc32(fields).toString(16).padStart(8, '0')}",`;
}

function viewOf({ buffer, byteOffset, length }: Buffer): DataView {
  return new DataView(buffer, byteOffset, length);
}

/** Builds lines straight into bytes. The caller writes the fields, commas included. */
export class LineBuilder {
  #bytes: Buffer = Buffer.allocUnsafe(INITIAL_BYTES);
  #view = viewOf(this.#bytes);
  #length = FIELDS_START;

  get length(): number {
    return this.#length;
  }

  /** Discards what was written, and starts a line. */
  begin(): this {
    if (this.#bytes.length > KEPT_BYTES) this.#use(Buffer.allocUnsafe(INITIAL_BYTES));
    this.#length = FIELDS_START;
    return this;
  }

  /** Punctuation and field names: ASCII, written as it is. */
  raw(text: string): this {
    const bytes = this.#room(text.length);
    const at = this.#length;
    for (let index = 0; index < text.length; index++) bytes[at + index] = text.charCodeAt(index);
    this.#length = at + text.length;
    return this;
  }

  /** A finite number. */
  number(value: number): this {
    this.#room(MAX_NUMBER_BYTES);
    this.#length = writeNumber(this.#view, this.#length, value);
    return this;
  }

  /** A comma and a finite number. */
  nextNumber(value: number): this {
    this.#room(MAX_NUMBER_BYTES + 1)[this.#length] = 0x2c;
    this.#length = writeNumber(this.#view, this.#length + 1, value);
    return this;
  }

  string(text: string): this {
    if (text.length > 64) return this.text(JSON.stringify(text));
    const bytes = this.#room(text.length + 2);
    let at = this.#length;
    bytes[at++] = 0x22;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code < 0x20 || code > 0x7e || code === 0x22 || code === 0x5c)
        return this.text(JSON.stringify(text));
      bytes[at++] = code;
    }
    bytes[at++] = 0x22;
    this.#length = at;
    return this;
  }

  /** Plain data, as JSON.stringify would write it, only faster where there are many doubles. */
  json(value: unknown): this {
    if (typeof value === 'string') return this.string(value);
    if (typeof value === 'number' && Number.isFinite(value)) return this.number(value);
    if (typeof value !== 'object' || value === null) return this.raw(JSON.stringify(value ?? null));
    if (!Array.isArray(value)) return this.raw('{').fields(value).raw('}');
    // An indexed read here would make V8 box every array of doubles that passes through.
    let separator = '[';
    for (const item of value) {
      this.raw(separator).json(item);
      separator = ',';
    }
    return this.raw(value.length > 0 ? ']' : '[]');
  }

  /** JSON text that holds no line feed. */
  text(json: string): this {
    this.#length += this.#room(Buffer.byteLength(json)).write(json, this.#length);
    return this;
  }

  /** The defined properties of a plain object, without its braces. */
  fields(object: object): this {
    let separator = '';
    for (const key of Object.keys(object)) {
      const value = (object as Record<string, unknown>)[key];
      if (value === undefined) continue;
      this.raw(separator).string(key).raw(':').json(value);
      separator = ',';
    }
    return this;
  }

  /** The finished line, valid until the next `begin`. */
  end(): Buffer {
    this.raw('}\n');
    this.#bytes.write(opening(this.#bytes.subarray(FIELDS_START, this.#length - 1)), 'latin1');
    return this.#bytes.subarray(0, this.#length);
  }

  #room(count: number): Buffer {
    if (this.#length + count > this.#bytes.length) this.#grow(count);
    return this.#bytes;
  }

  #grow(count: number): void {
    const larger = Buffer.allocUnsafe(Math.max(this.#bytes.length * 2, this.#length + count));
    this.#bytes.copy(larger, 0, 0, this.#length);
    this.#use(larger);
  }

  #use(bytes: Buffer): void {
    this.#bytes = bytes;
    this.#view = viewOf(bytes);
  }
}

/** The line for an object with at least one defined property. */
export function encodeLine(object: object): Buffer {
  return new LineBuilder().fields(object).end();
}

/** Whether a line, given without its line feed, matches its checksum. */
export function isIntact(line: Buffer): boolean {
  return (
    line.length > FIELDS_START &&
    line.toString('latin1', 0, FIELDS_START) === opening(line.subarray(FIELDS_START))
  );
}

/** Whether a line starts and ends as a written one does, whatever its checksum says. */
export function looksComplete(line: Buffer): boolean {
  return line.toString('latin1', 0, OPENING.length) === OPENING && line.at(-1) === 0x7d;
}

/** The object on a line given without its line feed, or undefined if the line is damaged. */
export function decodeLine<T>(line: Buffer): T | undefined {
  return isIntact(line) ? JSON.parse(line.toString()) : undefined;
}

/** The lines that end in a line feed, each without it. */
export function* splitLines(bytes: Buffer): Generator<Buffer> {
  let start = 0;
  for (let end = bytes.indexOf(LINE_FEED); end >= 0; end = bytes.indexOf(LINE_FEED, start)) {
    yield bytes.subarray(start, end);
    start = end + 1;
  }
}
