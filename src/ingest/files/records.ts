import { OrreryError, stringifyJson } from '../../core/index.ts';
import { faultyRow, type Row, ValueRow } from './table.ts';

const MAX_DEPTH = 32;
/** What a record's other keys take, times the rows that repeat them. */
const MAX_REPEATED_LENGTH = 64 << 20;

/**
 * Makes rows of nested records. A property cannot nest, so `{pose: {x: 1}}` gives the column
 * `pose.x`, and a list of anything but scalars becomes its JSON text.
 */
export class RecordRows {
  private columns: readonly string[] = [];

  constructor(private readonly unwind?: string) {}

  /**
   * One row, or with `unwind` one for each item of that list, whose keys win over the record's.
   * They share an offset. A dead letter of one holds that row and not the whole record.
   */
  rowsOf(record: unknown, offset: number, bytes: Uint8Array): Row[] {
    const { unwind } = this;
    if (unwind === undefined || !isRecord(record)) return [this.rowOf(record, offset, bytes)];
    const { [unwind]: items, ...shared } = record;
    if (!Array.isArray(items)) return [faultyRow(offset, `it has no list '${unwind}'`, bytes)];
    if (!items.every(isRecord)) {
      return [faultyRow(offset, `the list '${unwind}' holds more than objects`, bytes)];
    }
    if (items.length * stringifyJson(shared).length > MAX_REPEATED_LENGTH) {
      return [
        faultyRow(offset, `unwinding it repeats over ${MAX_REPEATED_LENGTH >> 20} MiB`, bytes),
      ];
    }
    return items.map((item) => this.rowOf({ ...shared, ...item }, offset));
  }

  rowOf(record: unknown, offset: number, bytes?: Uint8Array): Row {
    const refuse = (fault: string) => faultyRow(offset, fault, bytes ?? new Uint8Array());
    if (!isRecord(record)) return refuse('the row is not an object');
    const names: string[] = [];
    const cells: unknown[] = [];
    try {
      flatten(record, '', 0, names, cells);
    } catch (error) {
      if (error instanceof OrreryError) return refuse(error.message);
      throw error;
    }
    const { columns } = this;
    if (names.length !== columns.length || names.some((name, index) => name !== columns[index])) {
      this.columns = names;
    }
    return new ValueRow(offset, this.columns, cells, bytes);
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype
  );
}

function flatten(
  record: Record<string, unknown>,
  prefix: string,
  depth: number,
  names: string[],
  cells: unknown[],
): void {
  checkDepth(depth);
  for (const key in record) {
    const value = record[key];
    if (isRecord(value)) flatten(value, `${prefix}${key}.`, depth + 1, names, cells);
    else {
      names.push(prefix + key);
      cells.push(Array.isArray(value) && !isFlat(value, depth) ? stringifyJson(value) : value);
    }
  }
}

/** Also walks whatever is nested, so that nothing too deep is written out as text. */
function isFlat(items: readonly unknown[], depth: number): boolean {
  checkDepth(depth);
  let flat = true;
  for (const item of items) {
    const nested = Array.isArray(item) || isRecord(item);
    if (nested) isFlat(Object.values(item), depth + 1);
    if (nested || item === null || item === undefined) flat = false;
  }
  return flat;
}

function checkDepth(depth: number): void {
  if (depth < MAX_DEPTH) return;
  throw new OrreryError('INVALID_INPUT', `the row is nested more than ${MAX_DEPTH} levels deep`);
}
