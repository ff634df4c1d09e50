import { float, OrreryError } from '../../core/index.ts';
import type { Layout } from './delimited/layout.ts';
import { looksNumeric } from './delimited/spelling.ts';
import { faultyRow, type Row, type Table, ValueRow } from './table.ts';

export type TrackerFormat = 'mot' | 'kitti' | 'tum';

/** A headerless text format whose columns are fixed by convention. */
interface Tracker {
  /** The numbers of cells that a row may have. */
  readonly widths: readonly number[];
  readonly fps?: number;
  readonly columns: readonly string[];
  /** Whether a row is unlikely to be anything else. */
  recognises(texts: readonly string[], numbers: readonly number[]): boolean;
  /** One cell for each column, or nothing for a row that reports no object. */
  cells(row: Row, width: number, fileStem: string | undefined): readonly unknown[] | undefined;
}

const KITTI_TYPES =
  /^(?:car|van|truck|pedestrian|person(?:_sitting)?|cyclist|tram|misc|dontcare)$/i;

const isCount = (number: number) => Number.isInteger(number) && number >= 0;

const TRACKERS: Readonly<Record<TrackerFormat, Tracker>> = {
  // frame, id, left, top, width, height, then confidence and a place in the world; or, in ground
  // truth with nine cells, whether the box counts, its class and its visibility.
  mot: {
    widths: [6, 7, 8, 9, 10],
    fps: 30,
    columns: [
      ...['time', 'id', 'x', 'y', 'left', 'top', 'width', 'height', 'confidence'],
      ...['world_x', 'world_y', 'world_z', 'considered', 'class_id', 'visibility'],
    ],
    recognises: (_, [frame, id, , , width, height, , ...unused]) =>
      isCount(frame) &&
      Number.isInteger(id) &&
      width > 0 &&
      height > 0 &&
      unused.length === 3 &&
      unused.every((number) => number === -1),
    cells(row, cellCount) {
      const box = [2, 3, 4, 5].map((column) => numberAt(row, column));
      const [left, top, width, height] = box;
      const rest = [6, 7, 8, 9].map((column) => unlessUnknown(row.number(column)));
      const isTruth = cellCount === 9;
      return [
        ...[row.number(0), trackId(row), left + width / 2, top + height / 2, ...box.map(float)],
        ...(isTruth ? Array(4) : rest.map(asFloat)),
        ...(isTruth ? [rest[0] !== 0, rest[1], asFloat(rest[2])] : []),
      ];
    },
  },
  kitti: {
    widths: [17, 18],
    fps: 10,
    columns: [
      ...['time', 'id', 'type', 'truncated', 'occluded', 'alpha', 'left', 'top', 'right', 'bottom'],
      ...['height', 'width', 'length', 'x', 'y', 'z', 'rotation_y', 'score'],
    ],
    recognises: (texts, [frame, id, , ...rest]) =>
      isCount(frame) &&
      Number.isInteger(id) &&
      KITTI_TYPES.test(texts[2]) &&
      !rest.some(Number.isNaN),
    cells(row, width) {
      if (/^dontcare$/i.test(String(row.name(2)))) return undefined;
      const measures = Array.from({ length: width - 5 }, (_, at) => float(numberAt(row, at + 5)));
      const states = [3, 4].map((column) => unlessUnknown(row.number(column)));
      return [row.number(0), trackId(row), row.name(2), ...states, ...measures];
    },
  },
  tum: {
    widths: [8],
    columns: ['id', 'time', 'x', 'y', 'z', 'qx', 'qy', 'qz', 'qw'],
    recognises: (_, numbers) =>
      !numbers.some(Number.isNaN) && Math.abs(Math.hypot(...numbers.slice(4)) - 1) < 0.01,
    cells: (row, _, fileStem) => [
      fileStem,
      row.number(0),
      ...[1, 2, 3, 4, 5, 6, 7].map((column) => float(numberAt(row, column))),
    ],
  },
};

export function isTrackerFormat(format: string | undefined): format is TrackerFormat {
  return format !== undefined && Object.hasOwn(TRACKERS, format);
}

/** The format that nearly all the first rows of a file without a header have. */
export function trackerFormatOf({ rows }: Layout): TrackerFormat | undefined {
  const numberOf = (text: string) =>
    looksNumeric(text) ? Number(text.replace(',', '.').replace('−', '-')) : NaN;
  return (Object.keys(TRACKERS) as TrackerFormat[]).find((format) => {
    const { widths, recognises } = TRACKERS[format];
    const fitting = rows
      .map((texts) => texts.slice(0, texts.findLastIndex((text) => text !== '') + 1))
      .filter((texts) => widths.includes(texts.length) && recognises(texts, texts.map(numberOf)));
    return fitting.length > 0.9 * rows.length;
  });
}

/** Gives the numbered columns of `table` their meaning. */
export function trackerTable(
  table: Table,
  layout: Layout,
  format: TrackerFormat,
  stem: string | undefined,
): Table {
  const tracker = TRACKERS[format];
  const { widths, columns, fps } = tracker;
  const width = Math.min(layout.width, widths[widths.length - 1]);
  const surplus = layout.rows[0]?.slice(width).some((text) => text !== '');
  if (layout.rows.length > 0 && (surplus || !widths.includes(width))) {
    const found = `${layout.rows[0].length} cells`;
    const message = `its rows have ${found}, and those of --format ${format} have ${widths.join(' or ')}`;
    throw new OrreryError('INVALID_INPUT', message, {
      field: '--format',
      suggestion: 'Name the columns with --columns instead.',
    });
  }

  function* rowsOf(rows: Iterable<Row>): Generator<Row> {
    for (const row of rows) {
      try {
        const cells = row.fault === undefined ? tracker.cells(row, width, stem) : [];
        if (cells) yield new ValueRow(row.offset, columns, cells, row.bytes(), row.fault);
      } catch (error) {
        if (!(error instanceof OrreryError)) throw error;
        yield faultyRow(row.offset, error.message, row.bytes());
      }
    }
  }
  async function* chunks() {
    for await (const rows of table.chunks) yield rowsOf(rows);
  }
  return { ...table, format, naming: 'header', fps, chunks: chunks() };
}

function numberAt(row: Row, column: number): number {
  const cell = row.number(column);
  if (typeof cell === 'number') return cell;
  throw new OrreryError('INVALID_INPUT', `cell ${column + 1} is not a number`);
}

/** These formats write -1 for whatever is not known. */
function unlessUnknown(cell: unknown): unknown {
  return cell === -1 ? undefined : cell;
}

function asFloat(cell: unknown): unknown {
  return typeof cell === 'number' ? float(cell) : cell;
}

function trackId(row: Row): unknown {
  const id = row.name(1);
  if (id !== '-1') return id;
  throw new OrreryError('INVALID_INPUT', 'the id is -1: a detection that belongs to no track');
}
