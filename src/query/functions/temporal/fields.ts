/** What `value.field` reads from temporal values and durations. Field names ignore case. */
import {
  civilDate,
  type Duration,
  dayOfWeek,
  firstOfMonth,
  floorDivide,
  formatOffset,
  hasDate,
  hasTime,
  hasZone,
  isoWeek,
  type Temporal,
  type Value,
} from '../../../core/index.ts';
import { argumentError } from '../errors.ts';
import { checkedInteger } from '../numbers.ts';

export function quarterOf(month: number): number {
  return Math.ceil(month / 3);
}

function dateField(epochDay: number, field: string): number | undefined {
  const { year, month, day } = civilDate(epochDay);
  switch (field) {
    case 'year':
      return year;
    case 'quarter':
      return quarterOf(month);
    case 'month':
      return month;
    case 'week':
      return isoWeek(epochDay).week;
    case 'weekyear':
      return isoWeek(epochDay).weekYear;
    case 'day':
      return day;
    case 'ordinalday':
      return epochDay - firstOfMonth(year, 1) + 1;
    case 'dayofquarter':
    case 'quarterday':
      return epochDay - firstOfMonth(year, quarterOf(month) * 3 - 2) + 1;
    case 'dayofweek':
    case 'weekday':
      return dayOfWeek(epochDay);
    default:
      return undefined;
  }
}

/** For each field of a time: its unit in nanoseconds, and the count at which it starts over. */
export const TIME_FIELDS: ReadonlyMap<string, readonly [unit: number, cycle: number]> = new Map([
  ['hour', [3600e9, 24]],
  ['minute', [60e9, 60]],
  ['second', [1e9, 60]],
  ['millisecond', [1e6, 1e3]],
  ['microsecond', [1e3, 1e6]],
  ['nanosecond', [1, 1e9]],
]);

export function timeField(nanoOfDay: number, field: string): number | undefined {
  const entry = TIME_FIELDS.get(field);
  return entry && Math.floor(nanoOfDay / entry[0]) % entry[1];
}

function zoneField(value: Temporal, field: string): Value | undefined {
  if (field === 'timezone') return value.zone ?? formatOffset(value.offsetSeconds);
  if (field === 'offset') return formatOffset(value.offsetSeconds);
  if (field === 'offsetminutes') return Math.trunc(value.offsetSeconds / 60) + 0;
  if (field === 'offsetseconds') return value.offsetSeconds;
  if (!hasDate(value.type)) return undefined;
  if (field === 'epochseconds')
    return checkedInteger(floorDivide(value.epochNanos, 1_000_000_000n));
  if (field === 'epochmillis') return checkedInteger(floorDivide(value.epochNanos, 1_000_000n));
  return undefined;
}

export function temporalField(value: Temporal, name: string): Value {
  const field = name.toLowerCase();
  const result =
    (hasTime(value.type) ? timeField(value.nanoOfDay, field) : undefined) ??
    (hasDate(value.type) ? dateField(value.epochDay, field) : undefined) ??
    (hasZone(value.type) ? zoneField(value, field) : undefined);
  if (result !== undefined) return result;
  throw argumentError(`A ${value.type} has no field '${name}'.`);
}

type Source = 'months' | 'days' | 'seconds' | 'nanos';

/** For each field: what it is counted from, in what unit, and the count at which it starts over. */
const DURATION_FIELDS: ReadonlyMap<string, readonly [Source, unit: bigint, cycle?: bigint]> =
  new Map([
    ['years', ['months', 12n]],
    ['quarters', ['months', 3n]],
    ['months', ['months', 1n]],
    ['quartersofyear', ['months', 3n, 4n]],
    ['monthsofyear', ['months', 1n, 12n]],
    ['monthsofquarter', ['months', 1n, 3n]],
    ['weeks', ['days', 7n]],
    ['days', ['days', 1n]],
    ['daysofweek', ['days', 1n, 7n]],
    ['hours', ['seconds', 3600n]],
    ['minutes', ['seconds', 60n]],
    ['seconds', ['seconds', 1n]],
    ['minutesofhour', ['seconds', 60n, 60n]],
    ['secondsofminute', ['seconds', 1n, 60n]],
    ['milliseconds', ['nanos', 1_000_000n]],
    ['microseconds', ['nanos', 1000n]],
    ['nanoseconds', ['nanos', 1n]],
    ['millisecondsofsecond', ['nanos', 1_000_000n, 1000n]],
    ['microsecondsofsecond', ['nanos', 1000n, 1_000_000n]],
    ['nanosecondsofsecond', ['nanos', 1n, 1_000_000_000n]],
  ]);

/** Seconds round down, so the part of a second is never negative. Larger units round toward zero. */
export function durationField(duration: Duration, name: string): Value {
  const entry = DURATION_FIELDS.get(name.toLowerCase());
  if (!entry) throw argumentError(`A Duration has no field '${name}'.`);
  const [source, unit, cycle] = entry;
  if (source === 'nanos') {
    const count = floorDivide(duration.nanos, unit);
    return checkedInteger(cycle ? count - floorDivide(count, cycle) * cycle : count);
  }
  const total =
    source === 'seconds' ? floorDivide(duration.nanos, 1_000_000_000n) : BigInt(duration[source]);
  return checkedInteger(cycle ? (total / unit) % cycle : total / unit);
}
