import { cellText, drawn, isNumber } from './cell.ts';
import { printable, type Style } from './terminal.ts';

/** Where a table is shown. */
export interface Layout {
  readonly width: number;
  paint(style: Style, text: string): string;
}

const GAP = '  ';
const MIN_COLUMN_WIDTH = 8;
/** One long cell does not pad every other row out to its length. */
const MAX_PADDED_WIDTH = 200;

function isWide(code: number): boolean {
  return (
    (code >= 0x1100 && code <= 0x115f) ||
    (code >= 0x2e80 && code <= 0xa4cf) ||
    (code >= 0xac00 && code <= 0xd7a3) ||
    (code >= 0xf900 && code <= 0xfaff) ||
    (code >= 0xff01 && code <= 0xff60) ||
    (code >= 0x1f300 && code <= 0x1faff) ||
    (code >= 0x20000 && code <= 0x3fffd)
  );
}

/** Terminal cells taken: two for East Asian scripts and emoji, none for combining marks. */
function widthOf(text: string): number {
  if (!/[^ -~]/.test(text)) return text.length;
  let width = 0;
  for (const character of text.replace(/[\p{Mn}\p{Me}\p{Cf}]/gu, '')) {
    width += isWide(character.codePointAt(0) ?? 0) ? 2 : 1;
  }
  return width;
}

function shorten(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  let kept = '';
  for (const character of text) {
    if (widthOf(kept + character) >= width) break;
    kept += character;
  }
  return `${kept}…`;
}

function oneLine(cell: unknown): string {
  return printable(drawn(cell) ?? cellText(cell))
    .replaceAll('\n', '\\n')
    .replaceAll('\t', '\\t');
}

/** Narrows the widest columns until the table fits. */
function narrowed(widths: readonly number[], available: number): number[] {
  const total = (cap: number) =>
    widths.reduce((sum, width) => sum + Math.min(width, cap) + GAP.length, -GAP.length);
  let cap = available;
  while (cap > MIN_COLUMN_WIDTH && total(cap) > available) cap--;
  return widths.map((width) => Math.min(width, cap));
}

/** Aligned columns, numbers to the right. Cells are cut only to fit a terminal. */
export function* tableLines(
  columns: readonly string[],
  rows: readonly (readonly unknown[])[],
  layout: Layout = { width: Number.POSITIVE_INFINITY, paint: (_, text) => text },
): Generator<string> {
  if (columns.length === 0) return;
  const header = columns.map(oneLine);
  const body = rows.map((row) => row.map(oneLine));
  const natural = header.map((name, column) =>
    body.reduce((widest, row) => Math.max(widest, widthOf(row[column])), widthOf(name)),
  );
  const cut = Number.isFinite(layout.width) && columns.length > 1;
  const widths = cut
    ? narrowed(natural, layout.width)
    : natural.map((width) => Math.min(width, MAX_PADDED_WIDTH, layout.width));
  const numeric = columns.map((_, column) =>
    rows.every((row) => row[column] === null || isNumber(row[column])),
  );
  const line = (cells: readonly string[]) =>
    cells
      .map((cell, column) => {
        const text = cut ? shorten(cell, widths[column]) : cell;
        const padding = ' '.repeat(Math.max(0, widths[column] - widthOf(text)));
        return numeric[column] ? padding + text : text + padding;
      })
      .join(GAP)
      .trimEnd();

  yield `${layout.paint('bold', line(header))}\n`;
  yield `${layout.paint('dim', widths.map((width) => '-'.repeat(width)).join(GAP))}\n`;
  for (const row of body) yield `${line(row)}\n`;
}
