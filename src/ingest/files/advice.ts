import { type FlatField, OrreryError, type Rejection, shown } from '../../core/index.ts';
import type { FileOptions } from './options.ts';
import { listed, missingColumn, type Plan } from './plan.ts';
import type { Table } from './table.ts';

/** What a column is often called when it holds one of our fields. Only ever a suggestion. */
const LIKELY: Readonly<Partial<Record<FlatField, RegExp>>> = {
  id: /(?:^|[_. ])id$|[a-z]I[dD]$|^(?:player|name|track|object|entity|device|tag|mmsi|icao24)$/,
  time: /time|date|stamp|^(?:t|ts|frame|epoch)$|_at$/i,
  latitude: /(?:^|[_.])lat$/i,
  longitude: /(?:^|[_.])(?:lon|lng|long)$/i,
};

/** The flag that takes a field from the column that seems to hold it. */
function mapFlag(field: FlatField, { columns, properties }: Plan<FlatField>): string | undefined {
  const names = properties.map(({ column }) => columns[column]);
  const name = names.find((candidate) => LIKELY[field]?.test(candidate));
  return name && (/^[\w.]+$/.test(name) ? `--map ${field}=${name}` : `--map '${field}=${name}'`);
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
  const advice = [];
  if (lacksId) {
    advice.push(
      `${mapFlag('id', plan) ?? '--map id=COLUMN'} (or --id NAME, if all rows are of one thing)`,
    );
  }
  if (lacksTime) {
    const flag = mapFlag('time', plan) ?? '--map time=COLUMN';
    advice.push(/frame/i.test(flag) ? `${flag} --fps N` : flag);
  }
  if (lacksId && lacksTime && table.format.startsWith('json')) {
    advice.push('make sure that the rows are not wrapped in an outer object');
  }
  const lacking = [lacksId && 'id', lacksTime && 'time'].filter(Boolean).join(' and no ');
  const message = `it has no ${lacking} among its columns (${listed(plan.columns)})`;
  const suggestion = options.columns
    ? 'Put id and time in --columns; --id NAME gives all rows one id.'
    : `Pass ${advice.join(' and ')}.`;
  return new OrreryError('INVALID_INPUT', message, { field: '--map', suggestion });
}

/** A file that has coordinates under other names would load without positions. */
export function positionNote(plan: Plan<FlatField>): string | undefined {
  const [latitude, longitude] = [mapFlag('latitude', plan), mapFlag('longitude', plan)];
  if (plan.fields.x >= 0 || plan.fields.latitude >= 0 || !latitude || !longitude) return undefined;
  return `no position is read; ${latitude} ${longitude} would give one`;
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
  if (cause) return cause;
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
