import { lineTooLong } from '../table.ts';
import { joined } from '../text/lookahead.ts';
import { Cells } from './cells.ts';

const TAB = 0x09;
const LF = 0x0a;
const SPACE = 0x20;
const QUOTE = 0x22;
const HASH = 0x23;
const END_OF_FILE_MARK = 0x1a;

/**
 * Splits delimited text into records, by RFC 4180 and with padding around cells allowed. A space as
 * the delimiter stands for any run of spaces and tabs.
 *
 * It is written by hand because a string for each cell would cost more than the rest of ingest. It
 * scans no further than the last line feed, so the inner loops need no check for the end.
 */
export class Splitter {
  /** The current record, overwritten by `next`. */
  readonly cells = new Cells();
  private readonly delimiter: number;
  private at = 0;
  private limit = 0;
  private line = 1;
  private ended = false;
  private endsMidLine = false;

  constructor(
    delimiter: string,
    private readonly maxLineBytes: number,
  ) {
    this.delimiter = delimiter.charCodeAt(0);
  }

  /** Takes more text with line feeds, or null at the end. Call `next` until it fails first. */
  feed(chunk: Buffer | null): void {
    let bytes = this.cells.bytes.subarray(this.at);
    if (chunk !== null) bytes = joined(bytes, chunk);
    else {
      this.ended = true;
      if (bytes.at(-1) === END_OF_FILE_MARK) bytes = bytes.subarray(0, -1);
      this.endsMidLine = bytes.length > 0 && bytes.at(-1) !== LF;
      if (this.endsMidLine) bytes = joined(bytes, Buffer.of(LF));
    }
    this.cells.bytes = bytes;
    this.at = 0;
    this.limit = bytes.lastIndexOf(LF) + 1;
  }

  /** Moves to the next record; false if that needs more text. */
  next(): boolean {
    const { cells, maxLineBytes } = this;
    if (this.at === this.limit) {
      if (cells.bytes.length - this.at > maxLineBytes) throw lineTooLong(this.line, maxLineBytes);
      return false;
    }
    cells.line = this.line;
    cells.start = this.at;
    cells.count = 0;
    cells.fault = undefined;
    const end = this.split();
    if (end < 0) {
      this.line = cells.line;
      return false;
    }
    if (end - cells.start > maxLineBytes) throw lineTooLong(cells.line, maxLineBytes);
    cells.end = end;
    cells.unfinished = this.endsMidLine && end + 1 === this.limit;
    this.at = end + 1;
    this.line++;
    return true;
  }

  /** Gives the place of the line feed that ends the record, or -1 if it has not come yet. */
  private split(): number {
    const { cells, delimiter } = this;
    const { bytes } = cells;
    const bySpace = delimiter === SPACE;
    const alsoEnds = bySpace ? TAB : LF;
    let at = this.at;
    for (;;) {
      at = this.afterPadding(at);
      let byte = bytes[at];
      if (bySpace && byte === LF) return at;
      const start = at;
      const close = byte === QUOTE ? this.closingQuote(start) : 0;
      if (close < 0) return this.unclosed();
      if (close > 0) {
        cells.add(start + 1, close, 1);
        at = bySpace ? close + 1 : this.afterPadding(close + 1);
        byte = bytes[at];
      } else {
        while (byte !== delimiter && byte !== LF && byte !== alsoEnds) byte = bytes[++at];
        let end = at;
        // Fixed-width exports pad with NUL as well as with spaces.
        while (end > start && bytes[end - 1] <= SPACE) end--;
        cells.add(start, end, 0);
      }
      if (byte === LF) return at;
      at++;
    }
  }

  private afterPadding(from: number): number {
    const { bytes } = this.cells;
    let at = from;
    while (bytes[at] === SPACE || (bytes[at] === TAB && this.delimiter !== TAB)) at++;
    return at;
  }

  /** The quote that ends the cell; 0 if the opening one is only text, and -1 if there is none. */
  private closingQuote(open: number): number {
    const { bytes, start } = this.cells;
    let lines = 0;
    for (let at = open + 1; at < this.limit; at++) {
      if (bytes[at] === LF) {
        // A quote in a comment must not swallow the rows below.
        if (bytes[start] === HASH) return 0;
        lines++;
      } else if (bytes[at] === QUOTE && bytes[++at] !== QUOTE) {
        const after = this.afterPadding(at);
        const spaced = this.delimiter === SPACE && after > at;
        if (spaced || bytes[after] === this.delimiter || bytes[after] === LF) {
          this.line += lines;
          return at - 1;
        }
        return lines === 0 ? 0 : this.giveUp();
      }
    }
    const mayClose = !this.ended && bytes.length - start <= this.maxLineBytes;
    return mayClose ? -1 : this.giveUp();
  }

  private giveUp(): -1 {
    this.cells.fault = 'a quote is opened and never closed';
    return -1;
  }

  /** A stray quote costs its own line, and reading goes on at the next. */
  private unclosed(): number {
    const { cells } = this;
    if (cells.fault === undefined) return -1;
    this.line = cells.line;
    return cells.bytes.indexOf(LF, cells.start);
  }
}
