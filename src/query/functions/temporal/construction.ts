import {
  civilDate,
  dateTimeOfEpoch,
  dayOfWeek,
  firstOfMonth,
  firstOfWeekYear,
  floorMod,
  hasDate,
  hasTime,
  hasZone,
  isoWeek,
  NANOS_PER_DAY,
  type Temporal,
  type TemporalType,
  type TimeZone,
  temporalOf,
  type ValueMap,
  zoneOf,
} from '../../../core/index.ts';
import { argumentError } from '../errors.ts';
import { Components, readDay, readSubsecond, readTime } from './components.ts';
import { quarterOf, TIME_FIELDS } from './fields.ts';

/** Read only where the result depends on it, since a live view may not. */
export interface WallClock {
  readonly nowMs: number;
}

/** The parts of a value that a type has. A value without a zone is taken to be in UTC. */
export function convert(type: TemporalType, value: Temporal): Temporal {
  if (value.type === type) return value;
  if (hasDate(type) ? !hasDate(value.type) : !hasTime(value.type)) {
    throw argumentError(`A ${type} cannot be made from a ${value.type}.`);
  }
  return temporalOf(type, value.epochDay, value.nanoOfDay, value.offsetSeconds);
}

export function atInstant(type: TemporalType, epochMs: number, zone: TimeZone = 0): Temporal {
  return convert(type, dateTimeOfEpoch(BigInt(Math.floor(epochMs)) * 1_000_000n, zone));
}

/** A Time has no date by which to choose among a named zone's offsets, so it takes the present one. */
function zoneFor(type: TemporalType, zone: TimeZone, wall: WallClock): TimeZone {
  return type === 'Time' && typeof zone === 'string'
    ? atInstant(type, wall.nowMs, zone).offsetSeconds
    : zone;
}

export function fromMap(type: TemporalType, map: ValueMap, wall: WallClock): Temporal {
  const components = new Components(map);
  if (components.size === 1 && components.has('timezone')) {
    return atInstant(type, wall.nowMs, components.zone());
  }
  const zone = hasZone(type) ? components.zone() : undefined;
  const value =
    type === 'DateTime' && components.has('epochSeconds', 'epochMillis')
      ? fromEpoch(components, zone)
      : fromParts(type, components, zone === undefined ? zone : zoneFor(type, zone, wall));
  components.refuseRest(type);
  return value;
}

function fromEpoch(components: Components, zone: TimeZone | undefined): Temporal {
  const seconds = components.bigint('epochSeconds');
  const millis = seconds === undefined ? (components.bigint('epochMillis') ?? 0n) : seconds * 1000n;
  const rest = readSubsecond(components, seconds === undefined ? 1e6 : 1e9) ?? 0;
  return dateTimeOfEpoch(millis * 1_000_000n + BigInt(rest), zone);
}

function fromParts(
  type: TemporalType,
  components: Components,
  zone: TimeZone | undefined,
): Temporal {
  const both = components.temporal('datetime');
  const date = both ?? (hasDate(type) ? components.temporal('date') : undefined);
  const time = both ?? (hasTime(type) ? components.temporal('time') : undefined);
  if (!hasDate(type) && !time && !components.has('hour')) {
    throw argumentError("A time needs an 'hour'.");
  }
  const day = hasDate(type) ? readDay(components, date?.epochDay) : 0;
  const nano = hasTime(type) ? readTime(components, time?.nanoOfDay) : 0;
  if (!time || !hasZone(time.type) || !hasZone(type)) return temporalOf(type, day, nano, zone);

  // A time that brings its own zone is read there, and then moved to the zone asked for.
  const home = type === 'Time' ? time.offsetSeconds : zoneOf(time);
  const value = temporalOf(type, day, nano, home, time.offsetSeconds);
  return zone === undefined ? value : convert(type, dateTimeOfEpoch(value.epochNanos, zone));
}

const YEARS_IN: ReadonlyMap<string, number> = new Map([
  ['millennium', 1000],
  ['century', 100],
  ['decade', 10],
  ['year', 1],
]);

function firstDayOf(unit: string, epochDay: number): number | undefined {
  const { year, month } = civilDate(epochDay);
  const years = YEARS_IN.get(unit);
  if (years) return firstOfMonth(year - floorMod(year, years), 1);
  if (unit === 'weekyear') return firstOfWeekYear(isoWeek(epochDay).weekYear);
  if (unit === 'quarter') return firstOfMonth(year, quarterOf(month) * 3 - 2);
  if (unit === 'month') return firstOfMonth(year, month);
  return unit === 'week' ? epochDay - dayOfWeek(epochDay) + 1 : undefined;
}

/** Rounds down to a unit, then sets the components given. A zone among them keeps the local time. */
export function truncate(
  type: TemporalType,
  unitName: string,
  value: Temporal,
  map: ValueMap,
  wall: WallClock,
): Temporal {
  const unit = unitName.toLowerCase();
  const firstDay = firstDayOf(unit, value.epochDay);
  const isTimeUnit = TIME_FIELDS.has(unit);
  const known = isTimeUnit
    ? hasTime(type)
    : unit === 'day' || (firstDay !== undefined && hasDate(type));
  if (!known) throw argumentError(`A ${type} cannot be truncated to '${unitName}'.`);
  if ((hasDate(type) && !hasDate(value.type)) || (isTimeUnit && !hasTime(value.type))) {
    throw argumentError(`A ${value.type} cannot be truncated to the ${unitName} of a ${type}.`);
  }

  const step = TIME_FIELDS.get(unit)?.[0] ?? NANOS_PER_DAY;
  const start = value.nanoOfDay - (value.nanoOfDay % step);
  const components = new Components(map);
  const day = hasDate(type) ? readDay(components, firstDay ?? value.epochDay) : 0;
  const nano = hasTime(type) ? readTime(components, start, Math.min(step, 1e9)) : 0;
  const given = hasZone(type) ? components.zone() : undefined;
  components.refuseRest(type);
  if (given !== undefined) return temporalOf(type, day, nano, zoneFor(type, given, wall));
  const zone = type === 'Time' ? value.offsetSeconds : zoneOf(value);
  return temporalOf(type, day, nano, zone, value.offsetSeconds);
}
