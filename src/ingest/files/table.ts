import {
  OrreryError,
  propertyOf,
  stringifyJson,
  type TimeUnit,
  type Value,
} from '../../core/index.ts';
import type { FileFormat } from './options.ts';

/**
 * One record of any format. It may be a cursor that the next row overwrites: `copy` keeps it.
 * The readers of cells give undefined for an absent one, and may throw an OrreryError.
 */
export interface Row {
  /** The line on which it starts or, where there are no lines, its number. Both count from 1. */
  readonly offset: number;
  /** The same array as the row before had, unless the names differ. */
  readonly columns: readonly string[];
  /** The number of its cells, which in delimited text may differ from that of the columns. */
  readonly width: number;
  /** Why the record could not be split into cells. */
  readonly fault: string | undefined;
  /** A cell that names something, such as an id. */
  name(column: number): unknown;
  /** A cell that should be a number; as it is, if it is none or a double would lose digits. */
  number(column: number): unknown;
  /** A cell as it is written. */
  text(column: number): string | undefined;
  /** A cell as a property. */
  value(column: number): Value | undefined;
  /** The record as the file has it, for a dead letter. */
  bytes(): Uint8Array;
  copy(): Row;
}

export interface Table {
  readonly format: FileFormat;
  /** What an offset counts. */
  readonly unit: 'line' | 'row' | 'message';
  /** `header` if all rows have the same columns, and `none` if those are known only by number. */
  readonly naming: 'header' | 'rows' | 'none';
  /** What was found out about the file, in words, such as `decimal commas`. */
  readonly traits: readonly string[];
  /** A line on each part read so far, where a file has parts of several kinds. */
  contents?(): string[];
  /** The frame rate that the format implies. */
  readonly fps?: number;
  /** The unit that the format gives its times in. */
  readonly timeUnit?: TimeUnit;
  /** Each chunk must be used up before the next is asked for. */
  readonly chunks: AsyncIterable<Iterable<Row>>;
}

/** A row whose cells are JavaScript values already. */
export class ValueRow implements Row {
  constructor(
    readonly offset: number,
    readonly columns: readonly string[],
    private readonly cells: readonly unknown[],
    private readonly original?: Uint8Array,
    readonly fault: string | undefined = undefined,
  ) {}

  get width(): number {
    return this.cells.length;
  }

  name(column: number): unknown {
    return this.cells[column] ?? undefined;
  }

  number(column: number): unknown {
    return this.name(column);
  }

  text(column: number): string | undefined {
    const cell = this.cells[column] ?? undefined;
    if (cell === undefined || typeof cell === 'string') return cell;
    const json = stringifyJson(cell);
    return json.startsWith('"') ? JSON.parse(json) : json;
  }

  value(column: number): Value | undefined {
    const cell = this.cells[column];
    return cell === undefined ? undefined : propertyOf(this.columns[column], cell);
  }

  bytes(): Uint8Array {
    if (this.original) return Buffer.from(this.original);
    const entries = this.columns.map((name, column) => [name, this.cells[column]]);
    return Buffer.from(stringifyJson(Object.fromEntries(entries)));
  }

  copy(): Row {
    return this;
  }
}

export function faultyRow(offset: number, fault: string, bytes: Uint8Array): Row {
  return new ValueRow(offset, [], [], bytes, fault);
}

export function lineTooLong(line: number, maxLineBytes: number): OrreryError {
  return new OrreryError('LINE_TOO_LARGE', `line ${line} is longer than ${maxLineBytes} bytes`, {
    field: '--max-line',
    suggestion: 'Check that this is the right file, or raise --max-line.',
  });
}
