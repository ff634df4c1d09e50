import { DEFAULT_MAX_LINE_BYTES, type TableOptions } from '../options.ts';
import type { Row, Table } from '../table.ts';
import type { Cells } from './cells.ts';
import type { Layout } from './layout.ts';
import { DelimitedRow } from './row.ts';
import { Splitter } from './splitter.ts';

const HASH = 0x23;
const MINUS = 0x2d;
const BACKTICK = 0x60;
const DELIMITER_NAMES: Readonly<Record<string, string>> = {
  ',': 'commas',
  ';': 'semicolons',
  '\t': 'tabs',
  ' ': 'spaces',
};

/** The rows of delimited text, without its titles, comments, empty rows and repeated headers. */
export function delimitedTable(
  text: AsyncIterable<Buffer>,
  layout: Layout,
  options: TableOptions,
): Table {
  const splitter = new Splitter(layout.delimiter, options.maxLineBytes ?? DEFAULT_MAX_LINE_BYTES);
  const { cells } = splitter;
  const columns = columnsOf(layout, options);
  const row = new DelimitedRow(cells, columns, layout.mark);
  const shape = new Shape(layout, columns.length, options.columns !== undefined);

  function* rowsOf(chunk: Buffer | null): Generator<Row> {
    splitter.feed(chunk);
    while (splitter.next()) {
      if (cells.line < layout.firstLine || shape.isNoRow(cells)) continue;
      if (layout.splitDateColumn !== undefined) rejoin(cells, layout.splitDateColumn);
      row.fault = cells.fault ?? shape.faultOf(cells);
      yield row;
    }
  }

  async function* chunks() {
    for await (const chunk of text) yield rowsOf(chunk);
    yield rowsOf(null);
  }

  const traits = [`separated by ${DELIMITER_NAMES[layout.delimiter] ?? layout.delimiter}`];
  if (layout.mark === 'comma') traits.push('decimal commas');
  traits.push(layout.names ? `header on line ${layout.firstLine - 1}` : 'no header');
  if (columns[0] === '' && !options.columns) traits.push('row names');
  if (layout.doubtfulRowNames) {
    options.onWarning?.(
      'rows have one cell more than the header, so the first is dropped as a row name; ' +
        '--columns names every cell',
    );
  }
  const { titleLines } = layout;
  if (titleLines.length > 0) {
    const lines = `${titleLines.length > 1 ? 'lines' : 'line'} ${titleLines.slice(0, 10).join(', ')}`;
    options.onWarning?.(`passed over ${lines}, above the data`);
  }
  const naming = layout.names || options.columns ? 'header' : 'none';
  return { format: 'csv', unit: 'line', naming, traits, chunks: chunks() };
}

/** A column that is to be skipped has an empty name. */
function columnsOf({ names, width }: Layout, options: TableOptions): readonly string[] {
  if (options.columns) return options.columns.map((name) => (name === '-' ? '' : name));
  if (!names) return Array.from({ length: width }, (_, column) => String(column + 1));
  // R and pandas write a row's name or number first, under no heading.
  const columns = names.map((name, column) => (column === 0 && name === 'Unnamed: 0' ? '' : name));
  // A header that was put in capitals, or capitalised, names the same columns as it did before.
  const styled = columns.every((name) => !/^\p{Ll}/u.test(name));
  return columns.map((name, column) => {
    if (name === '' && column > 0) return `column_${column + 1}`;
    return styled ? name.toLowerCase() : name;
  });
}

function rejoin(cells: Cells, column: number): void {
  if (column + 1 >= cells.count) return;
  cells.bounds.copyWithin(2 * column + 1, 2 * column + 3, 2 * cells.count);
  cells.quoted.copyWithin(column + 1, column + 2, cells.count);
  cells.count--;
}

/** Tells rows from what lies between them, and whole rows from damaged ones. */
class Shape {
  private readonly header: readonly string[];
  private readonly headerStart: number;
  private readonly width: number;
  private sawShortRow = false;

  constructor(
    private readonly layout: Layout,
    private readonly columnCount: number,
    private readonly surplusAllowed: boolean,
  ) {
    this.header = layout.names?.filter((name) => name !== '') ?? [];
    this.headerStart = Buffer.from(this.header[0] ?? '').at(0) ?? -1;
    this.width = surplusAllowed ? Math.min(columnCount, layout.width) : columnCount;
  }

  isNoRow(cells: Cells): boolean {
    if (cells.fault !== undefined) return false;
    if (cells.isEmpty(0)) return cells.usedCount === 0 || this.repeatsHeader(cells);
    const start = cells.bounds[0];
    const first = cells.bytes[start];
    // 0xef starts the byte-order mark that `cat` leaves before the header of a second file.
    if (first === this.headerStart || first === 0xef) return this.repeatsHeader(cells);
    if (cells.quoted[0] || (first > 0x2f && first !== BACKTICK)) return false;
    if (first === MINUS) return false;
    const opening = cells.bytes.toString('latin1', start, start + 3);
    if (/^(?:[#%]\s|##|```|\/\/)/.test(opening)) return true;
    return first === HASH && cells.count !== this.layout.width;
  }

  faultOf(cells: Cells): string | undefined {
    const { count } = cells;
    if (cells.bytes[cells.start] === HASH && !this.layout.hashIsData) {
      return 'the line starts like a comment but is shaped like a row; quote its first cell';
    }
    if (count > this.columnCount && !this.surplusAllowed && cells.usedCount > this.columnCount) {
      return `the row has ${cells.usedCount} cells where ${this.columnCount} are expected`;
    }
    if (count >= this.width) return undefined;
    // Some writers drop empty cells from the end of a row. Between spaces, any may be the one gone.
    if (this.layout.delimiter === ' ' || (cells.unfinished && !this.sawShortRow)) {
      return `the row has ${count} cells where ${this.width} are expected`;
    }
    this.sawShortRow = true;
    return undefined;
  }

  private repeatsHeader(cells: Cells): boolean {
    const { header } = this;
    const last = cells.usedCount - 1;
    if (header.length < 2 || last < 0) return false;
    // Most rows that start like the header are told from it by their last cell, with nothing decoded.
    const final = cells.bytes[cells.bounds[2 * last]];
    if (final !== header[header.length - 1].charCodeAt(0) && final < 0x80) return false;
    const texts = cells.texts().filter((text) => text !== '');
    return texts.length === header.length && texts.every((text, index) => text === header[index]);
  }
}
