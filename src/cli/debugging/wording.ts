/** Values, times and differences as a person reads them. `--json` gives them in full. */
import { formatValue, fromJs, Point, WholeFloat } from '../../core/index.ts';
import type { Difference, StoredNode, StoredRelationship } from '../../database/index.ts';
import type { Output } from '../output.ts';
import type { Rows } from '../rows.ts';

const MAX_VALUE_LENGTH = 60;

/** Rounded to six digits, or to six decimals where that is more. */
export function brief(value: unknown): string {
  if (value instanceof WholeFloat) return brief(value.value);
  if (typeof value === 'number' && Number.isFinite(value)) {
    return String(Number(Math.abs(value) < 1 ? value.toPrecision(6) : value.toFixed(6)));
  }
  if (value instanceof Point) {
    const { x, y, z } = value;
    const parts = value.geodetic ? [`lat ${brief(y)}`, `lon ${brief(x)}`] : [x, y].map(brief);
    return `(${[...parts, ...(z === null ? [] : [brief(z)])].join(', ')})`;
  }
  const text = formatValue(fromJs(value));
  return text.length > MAX_VALUE_LENGTH ? `${text.slice(0, MAX_VALUE_LENGTH - 1)}…` : text;
}

export function timeText(epochMs: number | null): string {
  return epochMs === null ? '' : new Date(epochMs).toISOString();
}

export function propertiesText(properties: object, keys: readonly string[]): string {
  const values = new Map(Object.entries(properties));
  return keys.map((key) => `${key}: ${brief(values.get(key))}`).join(', ');
}

/** The named fields of each record, in the chosen format. */
export function rowsOf<T>(records: readonly T[], columns: readonly (keyof T & string)[]): Rows {
  return { columns, rows: records.map((record) => columns.map((column) => record[column])) };
}

export const DIFFERENCE_COLUMNS = [
  'operation',
  'kind',
  'element',
  'keys',
  'before',
  'after',
] as const;

const labelsOf = (element: StoredNode | StoredRelationship) =>
  'labels' in element ? element.labels.map((label) => `:${label}`).join('') : '';

/** `+`, `-` or `~` and the element; below a `~`, each value before and after. */
export function printDifference(out: Output, difference: Difference, margin = ''): void {
  const { element, keys, before, after } = difference;
  if (before === null || after === null) {
    const shown = keys.filter((key) => key !== 'id');
    const text = `${element}  ${propertiesText((after ?? before)?.properties ?? {}, shown)}`;
    out.line(`${margin}${after ? '+' : '-'} ${text}`.trimEnd(), after ? 'green' : 'red');
    return;
  }
  out.line(`${margin}~ ${element}`, 'yellow');
  const indent = ' '.repeat(margin.length + 4);
  if (labelsOf(before) !== labelsOf(after)) {
    out.line(`${indent}labels ${labelsOf(before) || 'none'} -> ${labelsOf(after) || 'none'}`);
  }
  const now = new Map(Object.entries(after.properties));
  for (const key of keys) {
    out.line(`${indent}${propertiesText(before.properties, [key])} -> ${brief(now.get(key))}`);
  }
}
