import { stringifyJson } from '../core/index.ts';
import type { AnyRow } from '../database/index.ts';
import type { Output } from './output.ts';
import { csvLine } from './rows.ts';
import { tableLines } from './table.ts';
import { counted } from './tally.ts';
import { printable } from './terminal.ts';
import type { Change } from './watch-sources.ts';

export type Display = (change: Change) => void;

/** The header, its rule, the footer, and the line that the cursor is on. */
const FRAME_LINES = 4;

function cellsOf(columns: readonly string[], row: AnyRow): unknown[] {
  return columns.map((column) => row[column]);
}

export function jsonLines(out: Output): Display {
  return ({ seq, reset, gap, added, removed }) =>
    out.line(stringifyJson({ seq, reset, gap, added, removed }));
}

/** A line for each row that came or went. A `reset` line says that all earlier rows have gone. */
export function csvLines(out: Output): Display {
  let names: readonly string[] | undefined;
  return ({ seq, reset, columns = [], added, removed }) => {
    const lines = names ? [] : [csvLine(['seq', 'change', ...columns])];
    if (names && reset) lines.push(csvLine([seq, 'reset', ...names.map(() => null)]));
    names ??= columns;
    for (const row of removed) lines.push(csvLine([seq, 'removed', ...cellsOf(names, row)]));
    for (const row of added) lines.push(csvLine([seq, 'added', ...cellsOf(names, row)]));
    out.text(lines);
  };
}

/** Draws the rows over their last drawing, as many as the terminal has room for. */
export function liveTable(out: Output): Display {
  let drawn = 0;
  return ({ seq, columns = [], added }) => {
    const { stdout } = out;
    const room = Math.max(1, (process.stdout.rows || 24) - FRAME_LINES);
    const rows = added.slice(0, room).map((row) => cellsOf(columns, row));
    const shown = rows.length < added.length ? `, ${rows.length} shown` : '';
    const footer = printable(`${counted(added.length, 'row')}${shown}; seq ${seq}`);
    const lines = [...tableLines(columns, rows, stdout), `${stdout.paint('dim', footer)}\n`];
    const back = drawn > 0 ? `\x1b[${drawn}F` : '';
    drawn = lines.length;
    // Wrapping is off while it draws, so that each line takes one row of the screen.
    out.text([`${back}\x1b[?7l${lines.map((line) => `\x1b[2K${line}`).join('')}\x1b[?7h\x1b[J`]);
  };
}
