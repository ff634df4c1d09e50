import type { TableOptions } from '../options.ts';
import { type Expectation, type Header, headerOf } from './header.ts';
import { commonest, type Sample, type SampleRecord, sampleOf } from './sample.ts';
import { type DecimalMark, looksNumeric, markShownBy } from './spelling.ts';

/** How a file of delimited text is laid out, as far as its top shows. */
export interface Layout {
  readonly delimiter: string;
  readonly mark: DecimalMark | undefined;
  /** One for each cell of a row; empty for a column of row names. Undefined without a header. */
  readonly names: readonly string[] | undefined;
  readonly firstLine: number;
  /** The usual number of cells in a row. */
  readonly width: number;
  readonly hashIsData: boolean;
  /** The column of dates whose clock time, after a space, was split off as a cell of its own. */
  readonly splitDateColumn: number | undefined;
  /** The lines above the data that are neither the header nor comments. */
  readonly titleLines: readonly number[];
  /** Rows have one cell more than the header has names, and it is not in R's quotes. */
  readonly doubtfulRowNames: boolean;
  /** The first rows of data. */
  readonly rows: readonly (readonly string[])[];
}

/** Best first: a file with semicolons often has commas too, and any file may have spaces. */
const DELIMITERS = ['\t', ';', '|', ',', ' '];

export function layoutOf(
  head: Buffer,
  ended: boolean,
  expected: Expectation,
  options: TableOptions,
): Layout {
  const declared = /^"?sep=(.)"?\n/i.exec(head.toString('latin1', 0, 8));
  // The line is blanked and not cut, so that the others keep their numbers.
  const text = declared ? head.subarray(declared[0].length - 1) : head;
  const given = options.delimiter ?? declared?.[1];
  const readings = (given === undefined ? DELIMITERS : [given]).map((delimiter) => {
    const sample = sampleOf(text, ended, delimiter);
    const header = headerOf(sample, expected);
    const data = sample.records.filter(({ line }) => line >= header.firstLine);
    return { sample, header, data, score: scoreOf(sample, header, data) };
  });
  const spaced = readings.find(({ sample }) => sample.delimiter === ' ');
  if (spaced && readings.slice(0, 3).some(isRegular) && readings.length > 1) spaced.score = 0;
  const { sample, header, data } = readings.reduce((a, b) => (b.score > a.score ? b : a));

  const rows = data.map(({ texts }) => texts);
  const { delimiter, hashIsData } = sample;
  const splitDateColumn = delimiter === ' ' ? splitDateColumnOf(rows, header, options) : undefined;
  const width = commonest(rows.map((row) => row.length)) - (splitDateColumn === undefined ? 0 : 1);
  const names = header.names && withRowNames(header.names, data, width);
  const mark = options.decimal ?? markOf(rows, delimiter);
  const firstLine = Math.max(header.firstLine, declared ? 2 : 1);
  const titleLines = sample.records
    .filter(({ line, texts }) => line < firstLine && texts !== header.names)
    .map(({ line }) => line);
  const doubtfulRowNames = names !== header.names && !data[0].written.startsWith('"');
  const shape = { width, doubtfulRowNames, hashIsData, splitDateColumn };
  return { delimiter, mark, names, firstLine, titleLines, rows, ...shape };
}

function isRegular({ sample, data }: { sample: Sample; data: readonly SampleRecord[] }): boolean {
  const regular = data.filter(({ texts }) => texts.length === sample.width);
  return sample.width > 1 && regular.length > 0.8 * data.length;
}

/** A header with the expected names decides; after that, rows of one width that hold numbers. */
function scoreOf(
  { width }: Sample,
  { names, hits }: Header,
  data: readonly SampleRecord[],
): number {
  let evidence = 0;
  for (const { texts } of data) {
    if (width > 1 && texts.length === width) evidence += 1 + texts.filter(looksNumeric).length;
  }
  const named = names ? withRowNames(names, data, width).length : 0;
  const fits = named === width && width > 1;
  const tooFewNames = hits > 0 && data.length > 0 && named < width;
  return 1e6 * (hits - (tooFewNames ? 0.5 : 0)) + (fits ? 1e3 : 0) + evidence / (data.length || 1);
}

/** R writes a row's name before its cells, and no heading for it. */
function withRowNames(names: readonly string[], data: readonly SampleRecord[], width: number) {
  const lastNamed = names.findLastIndex((name) => name !== '');
  const rowNames = data
    .filter(({ texts, written }) => /^\d+$/.test(texts[0]) || written.startsWith('"'))
    .map(({ texts }) => texts[0]);
  const named =
    width === names.length + 1 &&
    data.some(({ texts }) => texts[lastNamed + 1]) &&
    new Set(rowNames).size >= 0.8 * data.length;
  return named ? ['', ...names] : names;
}

function splitDateColumnOf(rows: Layout['rows'], { names }: Header, { columns }: TableOptions) {
  const [row] = rows;
  if (!row || (names ?? columns ?? row).length >= row.length) return undefined;
  const column = row.findIndex(
    (text, index) => /^\d+[-/.]\d+[-/.]\d+$/.test(text) && /^\d\d?:\d\d/.test(row[index + 1] ?? ''),
  );
  return column < 0 ? undefined : column;
}

function markOf(rows: Layout['rows'], delimiter: string): DecimalMark | undefined {
  const marks = rows.flat().map(markShownBy);
  const commas = marks.filter((mark) => mark === 'comma').length;
  const points = marks.filter((mark) => mark === 'point').length;
  if (commas !== points) return commas > points ? 'comma' : 'point';
  // Semicolons are what spreadsheets use where the comma is the decimal mark.
  const hasCommas = rows.some((row) => row.some((text) => /^[+-]?\d+,\d+$/.test(text)));
  return delimiter === ';' && hasCommas ? 'comma' : undefined;
}
