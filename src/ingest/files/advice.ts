import {
  type FlatField,
  numberOf,
  OrreryError,
  type Rejection,
  shown,
  type ValueMap,
} from '../../core/index.ts';
import type { FileOptions, TableOptions } from './options.ts';
import { listed, missingColumn, type Plan } from './plan.ts';
import type { Table } from './table.ts';

/** What a column is often called when it holds one of our fields. Only ever a suggestion. */
const LIKELY: Readonly<Partial<Record<FlatField, RegExp>>> = {
  id: /(?:^|[_. ])id$|[a-z]I[dD]$|^(?:player|name|track|object|entity|device|tag|mmsi|icao24)$/,
  time: /time|date|stamp|^(?:t|ts|frame|epoch)$|_at$/i,
  source: /^(?:cam|camera|sensor|detector|receiver|anchor)(?:_?(?:id|name))?$/i,
  confidence: /^(?:score|conf|prob|probability)$/i,
  latitude: /(?:^|[_.])lat$/i,
  longitude: /(?:^|[_.])(?:lon|lng|long)$/i,
};

/** The column that seems to hold a field. `camera_id` is the id only if nothing else could be. */
function likelyColumn(field: FlatField, { columns, properties }: Plan<FlatField>) {
  const names = properties.map(({ column }) => columns[column]);
  const likely = names.filter((name) => LIKELY[field]?.test(name));
  return likely.find((name) => !LIKELY.source?.test(name)) ?? likely.at(0);
}

/** The flag that takes each field from the column that seems to hold it. */
function mapFlag(fields: readonly FlatField[], plan: Plan<FlatField>): string {
  const pairs = fields
    .map((field) => `${field}=${likelyColumn(field, plan) ?? 'COLUMN'}`)
    .join(',');
  return /^[\w.=,]+$/.test(pairs) ? `--map ${pairs}` : `--map '${pairs}'`;
}

/** The optional fields that no column fills, though one seems to hold them. */
function overlooked(plan: Plan<FlatField>, { source, id }: FileOptions): FlatField[] {
  const seems = (field: FlatField) => plan.fields[field] < 0 && likelyColumn(field, plan);
  const isTheId =
    plan.fields.id < 0 &&
    id === undefined &&
    likelyColumn('id', plan) === likelyColumn('source', plan);
  const fields: FlatField[] =
    source === undefined && !isTheId ? ['source', 'confidence'] : ['confidence'];
  return fields.filter(seems);
}

/** Why a file whose columns are fixed can have no valid row, if that is so. */
export function lackOf(
  table: Table,
  plan: Plan<FlatField>,
  options: FileOptions,
): OrreryError | undefined {
  const lacksId = plan.fields.id < 0 && options.id === undefined;
  const lacksTime = plan.fields.time < 0;
  if (!lacksId && !lacksTime) return undefined;
  if (table.naming === 'none') {
    return new OrreryError('INVALID_INPUT', `it has ${plan.columns.length} columns and no header`, {
      field: '--columns',
      suggestion:
        'Name them, as in --columns time,id,x,y (- skips one), or pass --format mot, kitti or tum. ' +
        'For a list of edges, use `orrery import edges`.',
    });
  }
  const required = (['id', 'time'] as const).filter((field) =>
    field === 'id' ? lacksId : lacksTime,
  );
  const flag = mapFlag([...required, ...overlooked(plan, options)], plan);
  const fps = lacksTime && /frame/i.test(likelyColumn('time', plan) ?? '') ? ' --fps N' : '';
  const constant = lacksId ? ' If all rows are of one thing, --id NAME gives their id.' : '';
  const hasNoTimes = lacksTime && likelyColumn('time', plan) === undefined;
  const timeless = hasNoTimes ? ' A table without times is for `orrery import`.' : '';
  const lacking = required.join(' and no ');
  const message = `it has no ${lacking} among its columns (${listed(plan.columns)})`;
  const suggestion = options.columns
    ? 'Put id and time in --columns; --id NAME gives all rows one id.'
    : `Pass ${flag}${fps}.${constant}${timeless}`;
  return new OrreryError('INVALID_INPUT', message, { field: '--map', suggestion });
}

/** A file that has its sources, confidences or coordinates under other names would load without. */
export function unreadFieldsNote(plan: Plan<FlatField>, options: FileOptions): string | undefined {
  const fields = overlooked(plan, options);
  const lacking: string[] = [...fields];
  const hasPosition = plan.fields.x >= 0 || plan.fields.latitude >= 0;
  if (!hasPosition && likelyColumn('latitude', plan) && likelyColumn('longitude', plan)) {
    fields.push('latitude', 'longitude');
    lacking.push('position');
  }
  if (fields.length === 0) return undefined;
  return `no ${lacking.join(' and no ')} is read; if it has one, pass ${mapFlag(fields, plan)}`;
}

/** Each cell of delimited text is typed by itself, so the version 18.10 beside 4.17.21 loses its 0. */
export function warnOfMixedColumns(
  rows: readonly { readonly properties: ValueMap | null }[],
  { format }: Table,
  { onWarning }: TableOptions,
): void {
  if (format !== 'csv') return;
  const [numbers, texts] = [new Set<string>(), new Set<string>()];
  for (const { properties } of rows) {
    for (const [name, value] of properties ?? []) {
      if (typeof value === 'string') texts.add(name);
      else if (numberOf(value) !== undefined) numbers.add(name);
    }
  }
  const mixed = [...numbers].filter((name) => texts.has(name)).join(',');
  if (mixed)
    onWarning?.(
      `some cells of ${mixed} are read as numbers and some as text; --text-columns ${mixed} keeps all as written`,
    );
}

/** The error for JSON whose rows lie in a list within each record, if that is so. */
function nestedRows({ bytes }: Rejection, { unwind }: FileOptions): OrreryError | undefined {
  const key = /"([\w-]{1,100})"\s*:\s*\[\s*\{/.exec(Buffer.from(bytes).toString())?.[1];
  if (key === undefined || unwind !== undefined) return undefined;
  return new OrreryError(
    'INVALID_INPUT',
    `it has no valid row, but a list of objects in '${key}'`,
    {
      field: '--unwind',
      suggestion: `Pass --unwind ${key} to make a row of each.`,
    },
  );
}

const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/^class /, 'If that column means something else, rename it: --map kind=class.'],
  [
    /^(?:target|relation) /,
    'If that column is no relation, rename it (--map goal=target) or pass --skip-columns.',
  ],
  [
    /^confidence /,
    'Pass --confidence-scale 100 for percentages, or rename it: --map score=confidence.',
  ],
  [/^time .* outside/, 'Say how to read the numbers: --time-unit, --fps or --date-order ymd.'],
  [/^time '\d\d?:\d\d/, 'If the date is in another column, join the two: --map time=DATE+CLOCK.'],
  [/^time /, 'Take the time from another column with --map time=COLUMN, or check --date-order.'],
  [/^property name/, 'Rename the column with --map NEW=OLD, or leave it out with --skip-columns.'],
  [
    /comes beside/,
    'Choose the position: --map x=x,y=y or --map latitude=latitude,longitude=longitude.',
  ],
  [/comes without/, 'Name the other coordinate with --map, or rename this one with --map NEW=OLD.'],
  [/^no id$/, 'Take the id from a column with --map id=COLUMN, or give one with --id.'],
  [/not JSON|cells where|quote/, 'Check --format, --delimiter and --columns.'],
  [/ is damaged /, 'Check the bag with `mcap doctor`.'],
  [/has no list|the list /, 'Check --unwind against the file.'],
  [/UTF-8/, 'Name the encoding with --encoding.'],
];

/** The error for a file in which nothing could be used. */
export function noValidRow(
  table: Table,
  first: { readonly rejection: Rejection; readonly plan: Plan<FlatField> } | undefined,
  verdict: string,
  options: FileOptions,
): OrreryError {
  if (!first) {
    return new OrreryError('INVALID_INPUT', 'it has no rows', {
      suggestion: 'Check that this is the right file. If it has no header, pass --columns.',
    });
  }
  const { rejection, plan } = first;
  const cause =
    plan.columns.length > 0 &&
    (missingColumn(plan.columns, options) ?? lackOf(table, plan, options));
  if (cause) return (table.format.startsWith('json') && nestedRows(rejection, options)) || cause;
  const remedy = REMEDIES.find(([pattern]) => pattern.test(rejection.reason))?.[1];
  const message = `${verdict}; ${table.unit} ${rejection.offset}: ${rejection.reason}`;
  const suggestion = remedy ?? 'Check --map and --columns against the file.';
  return new OrreryError('INVALID_INPUT', message, { suggestion });
}

export function confidenceOutOfRange(place: string, confidence: number): OrreryError {
  const message = `${place}: confidence ${shown(confidence)} is outside 0..1, as most are`;
  return new OrreryError('AMBIGUOUS_INPUT', message, {
    field: '--confidence-scale',
    suggestion:
      'Pass --confidence-scale 100 if they are percentages, or keep them as a property with ' +
      '--map score=confidence.',
  });
}
