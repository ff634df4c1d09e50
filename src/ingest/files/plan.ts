import { OrreryError, type Value } from '../../core/index.ts';
import type { TableOptions } from './options.ts';
import type { Row } from './table.ts';

/** What each column of a row is for. */
export interface Plan<Field extends string> {
  readonly columns: readonly string[];
  /** The column of each field, or -1. */
  readonly fields: Readonly<Record<Field, number>>;
  /** The column that completes a `time` which is only a date, or -1. */
  readonly clock: number;
  readonly properties: readonly Property[];
}

interface Property {
  readonly column: number;
  readonly name: string;
  readonly isText: boolean;
}

export interface Roles<Field extends string> {
  readonly fields: readonly Field[];
  /** Fields that a column does not fill merely by having their name. */
  readonly withheld: readonly string[];
  /** Names that a property cannot take. A column that has one becomes `original_<name>`. */
  readonly reserved: readonly string[];
}

/** The column with this name, in any case if none has it exactly; -1 if there is none. */
export function columnNamed(columns: readonly string[], name: string): number {
  const exact = columns.indexOf(name);
  return exact >= 0 ? exact : columns.findIndex((c) => c.toLowerCase() === name.toLowerCase());
}

/** `time=date+clock` joins two columns, unless one column has that very name. */
function partsOf(name: string, theirs: string, columns: readonly string[]): string[] {
  const parts = theirs.split('+');
  return name === 'time' && parts.length === 2 && columnNamed(columns, theirs) < 0
    ? parts
    : [theirs];
}

/** `map` has first pick; then a column fills the field that it is named for; the rest are properties. */
export function planOf<Field extends string>(
  columns: readonly string[],
  roles: Roles<Field>,
  { map = {}, skipColumns = [], textColumns = [] }: TableOptions,
): Plan<Field> {
  const fields = Object.fromEntries(roles.fields.map((field) => [field, -1]));
  const properties: { column: number; name: string }[] = [];
  const taken = new Set(skipColumns.map((name) => columnNamed(columns, name)));
  let clock = -1;
  for (const [name, theirs] of Object.entries(map)) {
    const [column, second] = partsOf(name, theirs, columns).map((n) => columnNamed(columns, n));
    if (second !== undefined) {
      clock = second;
      taken.add(second);
    }
    taken.add(column);
    if (Object.hasOwn(fields, name)) fields[name] = column;
    else if (column >= 0) properties.push({ column, name });
  }
  for (const field of roles.fields) {
    const column = columnNamed(columns, field);
    if (Object.hasOwn(map, field) || roles.withheld.includes(field) || taken.has(column)) continue;
    fields[field] = column;
    taken.add(column);
  }
  const unavailable = new Set([...roles.reserved, ...properties.map(({ name }) => name)]);
  for (const [column, name] of columns.entries()) {
    if (name === '' || taken.has(column)) continue;
    properties.push({ column, name: unavailable.has(name) ? `original_${name}` : name });
  }
  const typed = properties.map(({ column, name }) => {
    const isText = textColumns.some(
      (text) => text === name || columnNamed(columns, text) === column,
    );
    return { column, name, isText };
  });
  return { columns, fields: fields as Record<Field, number>, clock, properties: typed };
}

/** Null if the row has none. */
export function propertiesOf(row: Row, { properties }: Plan<never>): Map<string, Value> | null {
  let found: Map<string, Value> | null = null;
  for (let index = 0; index < properties.length; index++) {
    const { column, name, isText } = properties[index];
    const value = isText ? row.text(column) : row.value(column);
    if (value === undefined) continue;
    found ??= new Map();
    found.set(name, value);
  }
  return found;
}

export function listed(columns: readonly string[]): string {
  const names = columns.filter((name) => name !== '').map((name) => name.slice(0, 40));
  return names.slice(0, 30).join(', ') + (names.length > 30 ? ', …' : '');
}

/** The first column that the options name and the file lacks, as an error. */
export function missingColumn(
  columns: readonly string[],
  { map = {}, skipColumns = [], textColumns = [] }: TableOptions,
): OrreryError | undefined {
  const named = [
    ...Object.entries(map).flatMap((pair) => partsOf(...pair, columns)),
    ...skipColumns,
  ];
  named.push(...textColumns.filter((name) => !Object.hasOwn(map, name)));
  const missing = named.find((name) => columnNamed(columns, name) < 0);
  if (missing === undefined) return undefined;
  const otherFlag = textColumns.includes(missing) ? '--text-columns' : '--map';
  const flag = skipColumns.includes(missing) ? '--skip-columns' : otherFlag;
  const reversed = Object.entries(map).find(
    ([ours, theirs]) => theirs === missing && columnNamed(columns, ours) >= 0,
  );
  return new OrreryError('INVALID_OPTION', `${flag} names '${missing}', which is no column`, {
    field: flag,
    suggestion:
      reversed && flag === '--map'
        ? `Our name comes first: --map ${missing}=${reversed[0]}. The columns are ${listed(columns)}.`
        : `The columns are ${listed(columns)}.`,
  });
}

/** Refuses a header that leaves it open which column is meant. */
export function checkHeader(columns: readonly string[], options: TableOptions): void {
  const missing = missingColumn(columns, options);
  if (missing) throw missing;
  const seen = new Set<string>();
  for (const name of columns) {
    if (name !== '' && seen.has(name)) {
      throw new OrreryError('AMBIGUOUS_INPUT', `two columns are named '${name}'`, {
        field: '--columns',
        suggestion: 'Name every column once with --columns; - skips one.',
      });
    }
    seen.add(name);
  }
}
