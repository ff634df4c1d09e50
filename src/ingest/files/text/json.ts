import { isUtf8 } from 'node:buffer';
import { OrreryError, parseJson } from '../../../core/index.ts';
import { RecordRows } from '../records.ts';
import { faultyRow, lineTooLong, type Row, type Table } from '../table.ts';
import { LF } from './encoding.ts';
import { joined } from './lookahead.ts';

const [QUOTE, BACKSLASH, COMMA, SPACE] = [0x22, 0x5c, 0x2c, 0x20];
const COMMENT_STARTS = [0x23, 0x2f, 0x60];
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];

/** A line that is a comment, or the fence of a Markdown block that was copied along. */
const COMMENT = /^(?:#|\/\/|```)/;

/** One object a line. A damaged line costs only itself. */
export function jsonLinesTable(
  text: AsyncIterable<Buffer>,
  maxLineBytes: number,
  unwind?: string,
): Table {
  const records = new RecordRows(unwind);
  let line = 0;
  let rest: Buffer = Buffer.alloc(0);

  function* rowsOf(chunk: Buffer): Generator<Row> {
    const bytes = joined(rest, chunk);
    let start = 0;
    for (let end = bytes.indexOf(LF); end >= 0; start = end + 1, end = bytes.indexOf(LF, start)) {
      line++;
      if (end - start > maxLineBytes) throw lineTooLong(line, maxLineBytes);
      const json = bytes.toString('utf8', start, end).trim();
      if (json === '' || COMMENT.test(json)) continue;
      yield* jsonRows(records, json, line, bytes.subarray(start, end));
    }
    rest = bytes.subarray(start);
    if (rest.length > maxLineBytes) throw lineTooLong(line + 1, maxLineBytes);
  }

  async function* chunks() {
    for await (const chunk of text) yield rowsOf(chunk);
    yield rowsOf(Buffer.of(LF));
  }
  return { format: 'jsonl', unit: 'line', naming: 'rows', traits: [], chunks: chunks() };
}

/** The elements of an array, or objects in a row, however they are spread over lines. */
export function jsonTable(
  text: AsyncIterable<Buffer>,
  maxRowBytes: number,
  unwind?: string,
): Table {
  const elements = new Elements(new RecordRows(unwind), maxRowBytes);
  async function* chunks() {
    for await (const chunk of text) yield elements.rowsOf(chunk);
    yield elements.finish();
  }
  return { format: 'json', unit: 'row', naming: 'rows', traits: [], chunks: chunks() };
}

/** Finds where each element ends by counting brackets, so that the whole is never in memory. */
class Elements {
  private count = 0;
  /** The beginning of an element that the last chunk did not finish. */
  private rest: Buffer = Buffer.alloc(0);
  private depth = 0;
  private inArray = false;
  private inString = false;
  private escaped = false;
  private inComment = false;

  constructor(
    private readonly records: RecordRows,
    private readonly maxRowBytes: number,
  ) {}

  *rowsOf(chunk: Buffer): Generator<Row> {
    const bytes = joined(this.rest, chunk);
    let start = this.rest.length > 0 ? 0 : -1;
    for (let at = this.rest.length; at < bytes.length; at++) {
      const byte = bytes[at];
      if (this.inString) {
        this.inString = this.escaped || byte !== QUOTE;
        this.escaped = !this.escaped && byte === BACKSLASH;
      } else if (this.inComment || (start < 0 && COMMENT_STARTS.includes(byte))) {
        this.inComment = byte !== LF;
      } else if (this.depth === 0 && this.isPunctuation(byte)) {
        if (start >= 0) yield* this.rowsIn(bytes.subarray(start, at));
        start = -1;
        if (byte !== COMMA) this.inArray = byte === OPEN_LIST;
      } else if (byte > SPACE) {
        if (start < 0) start = at;
        if (byte === QUOTE) this.inString = true;
        else if (byte === OPEN_OBJECT || byte === OPEN_LIST) this.depth++;
        else if ((byte === CLOSE_OBJECT || byte === CLOSE_LIST) && --this.depth <= 0) {
          this.depth = 0;
          yield* this.rowsIn(bytes.subarray(start, at + 1));
          start = -1;
        }
      }
    }
    this.rest = bytes.subarray(start < 0 ? bytes.length : start);
    this.checkSize(this.rest);
  }

  *finish(): Generator<Row> {
    if (this.rest.length === 0 && !this.inArray) return;
    yield faultyRow(this.count + 1, 'the JSON ends early: the file is cut short', this.rest);
  }

  private isPunctuation(byte: number): boolean {
    return byte === COMMA || byte === (this.inArray ? CLOSE_LIST : OPEN_LIST);
  }

  private rowsIn(bytes: Buffer): Row[] {
    this.checkSize(bytes);
    return jsonRows(this.records, bytes.toString(), ++this.count, bytes);
  }

  private checkSize(element: Buffer): void {
    if (element.length <= this.maxRowBytes) return;
    const message = `row ${this.count + 1} is longer than ${this.maxRowBytes} bytes`;
    throw new OrreryError('LINE_TOO_LARGE', message, {
      field: '--max-line',
      suggestion: 'The rows must be the outermost array. If they are, raise --max-line.',
    });
  }
}

function jsonRows(records: RecordRows, json: string, offset: number, bytes: Buffer): Row[] {
  if (json.includes('\ufffd') && !isUtf8(bytes)) {
    return [faultyRow(offset, 'the row is not UTF-8; --encoding names another encoding', bytes)];
  }
  try {
    return records.rowsOf(parseLeniently(json), offset, bytes);
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof RangeError)) throw error;
    return [faultyRow(offset, `the row is not JSON (${error.message})`, bytes)];
  }
}

/** Python writes a missing number as a bare NaN, and people leave a comma after the last item. */
function parseLeniently(json: string): unknown {
  try {
    return parseJson(json, { wholeFloats: true });
  } catch (error) {
    let inString = false;
    const mended = json.replace(/\\.|"|NaN|,(?=\s*(?:[}\]]|$))/g, (token) => {
      if (token === '"') inString = !inString;
      if (inString || token === '"' || token[0] === '\\') return token;
      return token === 'NaN' ? 'null' : '';
    });
    if (mended === json) throw error;
    return parseJson(mended, { wholeFloats: true });
  }
}
