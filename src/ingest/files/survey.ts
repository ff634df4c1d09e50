import { type DateOrder, dateOrderOf, OrreryError, timeUsOf, zoneNamed } from '../../core/index.ts';
import { confidenceOutOfRange, lackOf, unreadFieldsNote } from './advice.ts';
import { type Mapper, reasonOf, timeCellOf } from './mapper.ts';
import type { FileOptions } from './options.ts';
import { checkHeader, missingColumn } from './plan.ts';
import type { Row, Table } from './table.ts';
import { isTrackerFormat } from './trackers.ts';

/** A date that starts with its day or its month, and so may be read two ways. */
const SHORT_FIRST = /^\D{0,12}\d\d?[-/.] ?\d\d?[-/.] ?\d/;

/** Looks at the first rows for what would spoil the whole file, before any of it is passed on. */
export function checkFirstRows(
  rows: readonly Row[],
  table: Table,
  mapper: Mapper,
  options: FileOptions,
): void {
  const plan = mapper.planFor(rows[0]);
  if (table.naming !== 'rows' && plan.columns.length > 0) {
    const lack = lackOf(table, plan, options);
    if (table.naming === 'none' && lack) throw lack;
    checkHeader(plan.columns, options);
    if (lack) throw lack;
  } else {
    const columns = [...new Set(rows.flatMap((row) => row.columns))];
    const missing = missingColumn(columns, options);
    if (missing) options.onWarning?.(`${missing.message} of the first rows`);
  }
  // Where a format fixes the columns, a `score` is known not to be a confidence.
  const isFixed = table.format === 'mcap' || isTrackerFormat(table.format);
  const note =
    isFixed || lackOf(table, plan, options) ? undefined : unreadFieldsNote(plan, options);
  if (note) options.onWarning?.(note);

  checkDisguisedDates(rows, table, mapper, options);

  // A file of percentages has a few values within 0..1 too, and those must not be believed.
  const confidences = rows
    .map((row) => ({ row, value: mapper.confidenceOf(cellOf(row, 'confidence', mapper)) }))
    .filter(({ value }) => typeof value === 'number');
  const beyond = confidences.filter(({ value }) => Number(value) > 1 || Number(value) < 0);
  if (beyond.length * 2 > confidences.length) {
    throw confidenceOutOfRange(`${table.unit} ${beyond[0].row.offset}`, Number(beyond[0].value));
  }
}

/** Numbers that are dates to a spreadsheet, or to the eye, and the flag that reads them so. */
const DISGUISES = [
  { from: 32_874, to: 73_051, what: "a spreadsheet's date", flag: '--time-unit excel' },
  { from: 1970_01_01, to: 2100_01_01, what: 'a date without dashes', flag: '--date-order ymd' },
  { from: 1970_01_01e6, to: 2100_01_01e6, what: 'a date without dashes', flag: '--date-order ymd' },
];

const isFrameNumber = (time: number) => Number.isInteger(time) && time < 1e7;

/** As epoch numbers they are valid too, so only a column that is called a date is refused. */
function checkDisguisedDates(
  rows: readonly Row[],
  table: Table,
  mapper: Mapper,
  options: FileOptions,
) {
  if (options.fps ?? options.timeUnit ?? options.dateOrder ?? table.fps ?? table.timeUnit) return;
  const timed = rows.filter((row) => typeof cellOf(row, 'time', mapper) === 'number');
  const times = timed.map((row) => Number(cellOf(row, 'time', mapper)));
  const disguise = DISGUISES.find(({ from, to }) =>
    times.every((time) => time >= from && time < to),
  );
  if (timed.length === 0) return;
  const { columns, fields } = mapper.planFor(timed[0]);
  if (/frame(?!.*(?:time|stamp))/i.test(columns[fields.time]) && times.every(isFrameNumber)) {
    const doubt = `the column ${columns[fields.time]} is read as seconds`;
    options.onWarning?.(`${doubt}; if it counts frames, pass --fps N`);
    return;
  }
  if (!disguise) return;
  const doubt = `${table.unit} ${timed[0].offset}: time ${times[0]} may be ${disguise.what}`;
  const advice = `${disguise.flag} if it is, or --time-unit ${times[0] < 1e11 ? 's' : 'ms'} if not`;
  if (/date/i.test(columns[fields.time])) {
    throw new OrreryError('AMBIGUOUS_INPUT', doubt, {
      field: 'time',
      suggestion: `Pass ${advice}.`,
    });
  }
  options.onWarning?.(`${doubt}, but is read as an epoch number; pass ${advice}`);
}

export function mayNeedDateOrder(rows: readonly Row[], mapper: Mapper): boolean {
  return rows.some((row) => {
    const time = cellOf(row, 'time', mapper);
    return typeof time === 'string' && SHORT_FIRST.test(time);
  });
}

/**
 * The order of day and month that some date of the file proves, as 13/04/2026 does. Throws if none
 * does and one depends on it, or if the first rows prove both.
 */
export async function provenDateOrder(
  { chunks, unit }: { chunks: AsyncIterable<Iterable<Row>> | Iterable<Row>[]; unit: string },
  mapper: Mapper,
): Promise<DateOrder | undefined> {
  let ambiguous: { error: unknown; place: string } | undefined;
  for await (const rows of chunks) {
    const proofs = new Map<DateOrder, string>();
    for (const row of rows) {
      const time = cellOf(row, 'time', mapper);
      if (typeof time !== 'string') continue;
      const place = `${unit} ${row.offset}`;
      const order = dateOrderOf(time);
      if (order && !proofs.has(order)) proofs.set(order, `'${time}' (${place})`);
      const error = order || ambiguous ? undefined : dayOrMonth(time);
      if (error) ambiguous = { error, place };
    }
    if (proofs.size === 1) return [...proofs.keys()][0];
    if (proofs.size > 1) {
      const message = `${[...proofs.values()].join(' and ')} order day and month differently`;
      throw new OrreryError('AMBIGUOUS_INPUT', message, {
        field: '--date-order',
        suggestion: 'Pass --date-order dmy or mdy; dates that do not fit it are rejected.',
      });
    }
  }
  if (ambiguous) reasonOf(ambiguous.error, ambiguous.place);
  return undefined;
}

function dayOrMonth(time: string): OrreryError | undefined {
  try {
    timeUsOf(time, { zone: zoneNamed('UTC') });
    return undefined;
  } catch (error) {
    return error instanceof OrreryError && error.code === 'AMBIGUOUS_INPUT' ? error : undefined;
  }
}

/** Undefined for a cell that cannot be read: mapping the row will say why. */
function cellOf(row: Row, field: 'time' | 'confidence', mapper: Mapper): unknown {
  const plan = mapper.planFor(row);
  if (plan.fields[field] < 0 || row.fault !== undefined) return undefined;
  try {
    return field === 'time' ? timeCellOf(row, plan) : row.number(plan.fields[field]);
  } catch (error) {
    if (error instanceof OrreryError) return undefined;
    throw error;
  }
}
