import { OrreryError } from '../../../core/index.ts';
import { cachedText } from '../../wire/text-cache.ts';

/** Where the cells of one record lie in a chunk of UTF-8. Nothing is decoded until it is asked for. */
export class Cells {
  bytes: Buffer = Buffer.alloc(0);
  /** The line on which the record starts. */
  line = 0;
  start = 0;
  end = 0;
  count = 0;
  /** Two entries a cell, its start and its end, without padding or enclosing quotes. */
  bounds = new Int32Array(64);
  /** One entry a cell: 1 if it was in quotes. */
  quoted = new Uint8Array(32);
  fault: string | undefined = undefined;
  /** The input ended before the line did. */
  unfinished = false;

  add(start: number, end: number, quoted: 0 | 1): void {
    const column = this.count++;
    if (column === this.quoted.length) this.grow();
    this.bounds[2 * column] = start;
    this.bounds[2 * column + 1] = end;
    this.quoted[column] = quoted;
  }

  isEmpty(column: number): boolean {
    return column >= this.count || this.bounds[2 * column] === this.bounds[2 * column + 1];
  }

  /** The number of cells up to the last that is not empty. */
  get usedCount(): number {
    let count = this.count;
    while (count > 0 && this.isEmpty(count - 1)) count--;
    return count;
  }

  /** Throws for bytes that are not UTF-8. */
  text(column: number): string {
    const start = this.bounds[2 * column];
    const end = this.bounds[2 * column + 1];
    const text = cachedText(this.bytes, start, end);
    if (text === undefined) {
      const message = `cell ${column + 1} is not UTF-8; --encoding names another encoding`;
      throw new OrreryError('INVALID_INPUT', message);
    }
    if (this.quoted[column]) return text.includes('"') ? text.replaceAll('""', '"') : text;
    // Only a cell that starts or ends beyond ASCII can have a no-break space left on it.
    return (this.bytes[start] | this.bytes[end - 1]) > 0x7f ? text.trim() : text;
  }

  /** Every cell, trimmed, with damage replaced: for looking at a sample. */
  texts(): string[] {
    return Array.from({ length: this.count }, (_, column) => {
      const text = this.bytes.toString(
        'utf8',
        this.bounds[2 * column],
        this.bounds[2 * column + 1],
      );
      return (this.quoted[column] ? text.replaceAll('""', '"') : text).trim();
    });
  }

  get written(): Buffer {
    return this.bytes.subarray(this.start, this.end);
  }

  copy(): Cells {
    const copy = Object.assign(new Cells(), this);
    copy.bounds = this.bounds.slice(0, 2 * this.count);
    copy.quoted = this.quoted.slice(0, this.count);
    return copy;
  }

  private grow(): void {
    const { bounds, quoted } = this;
    this.bounds = new Int32Array(2 * bounds.length);
    this.quoted = new Uint8Array(2 * quoted.length);
    this.bounds.set(bounds);
    this.quoted.set(quoted);
  }
}
