import { fitsInteger, float, integer, type Value, wholeNumberId } from '../../../core/index.ts';
import type { Row } from '../table.ts';
import type { Cells } from './cells.ts';
import { plainDecimal } from './decimal.ts';
import { type DecimalMark, isMissing, plainSpelling } from './spelling.ts';

const POINT = 0x2e;
const COMMA = 0x2c;
const MINUS = 0x2d;
const ZERO = 0x30;

const STARTS_AS_NUMBER = /^\s*[-+−.,\d]/;
/** Postcodes, serial numbers and telephone numbers, which must not lose their zeros or spaces. */
const CODE = /^-?0\d|^\+\d{7,}$|^\+?\d+(?: \d+){2,}$/;
const WORDS: ReadonlyMap<string, Value> = /* @__PURE__ */ new Map<string, Value>([
  ['true', true],
  ['false', false],
  ['inf', Number.POSITIVE_INFINITY],
  ['-inf', Number.NEGATIVE_INFINITY],
  ['infinity', Number.POSITIVE_INFINITY],
  ['-infinity', Number.NEGATIVE_INFINITY],
]);
const MAY_BE_WORD = /^(?:true|false|-?inf(?:inity)?)$/i;

/** Gives types to the cells of delimited text. */
export class DelimitedRow implements Row {
  fault: string | undefined = undefined;
  private readonly markByte: number;

  constructor(
    readonly cells: Cells,
    readonly columns: readonly string[],
    private readonly mark: DecimalMark | undefined,
  ) {
    this.markByte = mark === 'comma' ? COMMA : POINT;
  }

  get offset(): number {
    return this.cells.line;
  }

  get width(): number {
    return this.cells.count;
  }

  name(column: number): string | undefined {
    const text = this.text(column);
    if (text === undefined || text.charCodeAt(0) > 0x39) return text;
    if (text.includes('.')) return wholeNumberId(text);
    if (this.mark !== 'comma' || !text.includes(',')) return text;
    const id = wholeNumberId(text.replace(',', '.'));
    return id.includes('.') ? text : id;
  }

  number(column: number): number | string | undefined {
    if (this.cells.isEmpty(column)) return undefined;
    const { bytes, bounds } = this.cells;
    const number = plainDecimal(bytes, bounds[2 * column], bounds[2 * column + 1], this.markByte);
    return Number.isNaN(number) ? this.spelledNumber(column) : number;
  }

  value(column: number): Value | undefined {
    if (this.cells.isEmpty(column)) return undefined;
    const { bytes, bounds } = this.cells;
    const start = bounds[2 * column];
    const end = bounds[2 * column + 1];
    const number = plainDecimal(bytes, start, end, this.markByte);
    const first = bytes[start] === MINUS ? start + 1 : start;
    const padded = bytes[first] === ZERO && first + 1 < end && bytes[first + 1] !== this.markByte;
    if (Number.isNaN(number) || padded) return this.spelledValue(column);
    if (!Number.isInteger(number)) return number;
    for (let at = first; at < end; at++) if (bytes[at] === this.markByte) return float(number);
    return number + 0;
  }

  bytes(): Uint8Array {
    return Buffer.from(this.cells.written);
  }

  copy(): Row {
    const copy = new DelimitedRow(this.cells.copy(), this.columns, this.mark);
    copy.fault = this.fault;
    return copy;
  }

  /** Quotes make `NA` text. `="007"` is how a spreadsheet is told to keep zeros. */
  text(column: number): string | undefined {
    const { cells } = this;
    if (cells.isEmpty(column)) return undefined;
    const text = cells.text(column);
    if (text.charCodeAt(0) === 0x3d && /^="[^"]*"$/.test(text)) return text.slice(2, -1);
    return !cells.quoted[column] && isMissing(text) ? undefined : text;
  }

  private spelledNumber(column: number): number | string | undefined {
    const text = this.text(column)?.trim();
    if (text === undefined || isMissing(text)) return undefined;
    if (text.endsWith('%') || text.includes(':')) return text;
    // Where a number is expected, wide digits and the accountant's (1.5) and 1.5- mean only one thing.
    const signed = text.normalize('NFKC').replace(/^\((\d.*)\)$|^(\d.*)-$/, '-$1$2');
    const plain = plainSpelling(signed, this.mark);
    if (plain === undefined) return text;
    return /^-?\d{16,}$/.test(plain) ? plain : Number(plain);
  }

  private spelledValue(column: number): Value | undefined {
    const text = this.text(column);
    if (text === undefined) return undefined;
    if (MAY_BE_WORD.test(text)) return WORDS.get(text.toLowerCase());
    if (!STARTS_AS_NUMBER.test(text) || CODE.test(text)) return text;
    const plain = plainSpelling(text, this.mark);
    if (plain === undefined) return text;
    if (/[.e]/i.test(plain)) return Number.isFinite(Number(plain)) ? float(Number(plain)) : text;
    return plain.length <= 20 && fitsInteger(BigInt(plain)) ? integer(BigInt(plain)) : text;
  }
}
