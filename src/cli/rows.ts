import { stringifyJson } from '../core/index.ts';
import { cellText, isNumber } from './cell.ts';
import { type Layout, tableLines } from './table.ts';
import { printable } from './terminal.ts';

export type RowFormat = 'table' | 'csv' | 'jsonl' | 'json';

export interface Rows {
  readonly columns: readonly string[];
  /** Cells as the SDK gives them, in the order of `columns`. */
  readonly rows: readonly (readonly unknown[])[];
  readonly seq?: number;
  /** Further fields of the JSON form. */
  readonly extra?: Readonly<Record<string, unknown>>;
}

interface RowStyle {
  /** Every cell of the JSON forms is a string, as ArcFlow prints them. */
  readonly stringCells?: boolean;
  readonly layout?: Layout;
}

/** Text that a spreadsheet would run gets a leading apostrophe. Numbers are left as they are. */
export function csvCell(cell: unknown): string {
  if (cell === null || cell === undefined) return '';
  const text = cellText(cell);
  const inert = !isNumber(cell) && /^(\s*[=+\-@＝＋－＠]|[\t\r])/.test(text) ? `'${text}` : text;
  // Semicolons and tabs are quoted too, since some locales split on them.
  const quoted = /[",;\t\r\n]|^$/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
  return printable(quoted);
}

export function csvLine(cells: readonly unknown[]): string {
  return `${cells.map(csvCell).join(',')}\n`;
}

/** Keys are written by hand, because an object would move those that look like integers first. */
function objectWriter(columns: readonly string[], stringCells = false) {
  const keys = columns.map((column) => `${JSON.stringify(column)}:`);
  const json = (cell: unknown) => stringifyJson(stringCells ? cellText(cell) : (cell ?? null));
  return (row: readonly unknown[]) =>
    printable(`{${keys.map((key, index) => key + json(row[index])).join(',')}}`);
}

/** The text of rows, in pieces that are safe for a terminal. */
export function* formatRows(
  { columns, rows, seq, extra }: Rows,
  format: RowFormat,
  { stringCells, layout }: RowStyle = {},
): Generator<string> {
  const object = objectWriter(columns, stringCells);
  switch (format) {
    case 'table':
      return yield* tableLines(columns, rows, layout);
    case 'csv':
      if (columns.length > 0) yield csvLine(columns);
      for (const row of rows) yield csvLine(row);
      return;
    case 'jsonl':
      for (const row of rows) yield `${object(row)}\n`;
      return;
    case 'json':
      yield printable(`{"columns":${JSON.stringify(columns)},"rows":[`);
      for (const [index, row] of rows.entries()) yield (index > 0 ? ',' : '') + object(row);
      yield printable(`],${stringifyJson({ count: rows.length, seq, ...extra }).slice(1)}\n`);
  }
}
