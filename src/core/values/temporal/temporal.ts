import { checkEpochDay, civilDate, floorDivide, NANOS_PER_DAY } from './calendar.ts';
import { offsetAt, offsetOfLocal, type TimeZone } from './zone.ts';

export const TEMPORAL_TYPES = ['Date', 'LocalTime', 'Time', 'LocalDateTime', 'DateTime'] as const;
export type TemporalType = (typeof TEMPORAL_TYPES)[number];

export function hasDate(type: TemporalType): boolean {
  return type !== 'LocalTime' && type !== 'Time';
}

export function hasTime(type: TemporalType): boolean {
  return type !== 'Date';
}

export function hasZone(type: TemporalType): boolean {
  return type === 'Time' || type === 'DateTime';
}

/**
 * A date, a time or both, with or without a zone. The day and time are those on the local clock,
 * and the parts that a type lacks are zero.
 */
export class Temporal {
  constructor(
    readonly type: TemporalType,
    readonly epochDay: number,
    readonly nanoOfDay: number,
    readonly offsetSeconds: number,
    /** The IANA name, if a DateTime has one. */
    readonly zone: string | null,
  ) {}

  /** Since 1970 began in UTC. A value without a zone counts as UTC. */
  get epochNanos(): bigint {
    const sinceMidnight = BigInt(this.nanoOfDay - this.offsetSeconds * 1e9);
    return BigInt(this.epochDay) * BigInt(NANOS_PER_DAY) + sinceMidnight;
  }

  /** The same instant, to the millisecond. A value without a zone counts as UTC. */
  toDate(): Date {
    return new Date(Number(floorDivide(this.epochNanos, 1_000_000n)));
  }

  /** ISO 8601, followed by the name of the zone in brackets if there is one. */
  toString(): string {
    if (!hasTime(this.type)) return formatDate(this.epochDay);
    const date = hasDate(this.type) ? `${formatDate(this.epochDay)}T` : '';
    const offset = hasZone(this.type) ? formatOffset(this.offsetSeconds) : '';
    return date + formatTime(this.nanoOfDay) + offset + (this.zone ? `[${this.zone}]` : '');
  }

  toJSON(): string {
    return this.toString();
  }
}

export function zoneOf(value: Temporal): TimeZone {
  return value.zone ?? value.offsetSeconds;
}

/** The DateTime that a zone's clocks show at an instant. */
export function dateTimeOfEpoch(epochNanos: bigint, zone: TimeZone = 0): Temporal {
  const utcDay = floorDivide(epochNanos, BigInt(NANOS_PER_DAY));
  const utcNano = Number(epochNanos - utcDay * BigInt(NANOS_PER_DAY));
  const offset = offsetAt(zone, Number(utcDay), Math.floor(utcNano / 1e9));
  const nano = utcNano + offset * 1e9;
  const carry = Math.floor(nano / NANOS_PER_DAY);
  const day = checkEpochDay(Number(utcDay) + carry);
  const name = typeof zone === 'string' ? zone : null;
  return new Temporal('DateTime', day, nano - carry * NANOS_PER_DAY, offset, name);
}

/**
 * A value from a local day and time, without the parts that its type lacks. A time that the zone
 * skips moves forward by the length of the gap. For a Time, the day only settles the offset.
 */
export function temporalOf(
  type: TemporalType,
  epochDay: number,
  nanoOfDay: number,
  zone: TimeZone = 0,
  preferredOffset?: number,
): Temporal {
  const day = hasDate(type) ? checkEpochDay(epochDay) : 0;
  if (!hasZone(type)) return new Temporal(type, day, hasTime(type) ? nanoOfDay : 0, 0, null);
  if (typeof zone === 'number') return new Temporal(type, day, nanoOfDay, zone, null);
  const offset = offsetOfLocal(zone, epochDay, Math.floor(nanoOfDay / 1e9), preferredOffset);
  const fixed = new Temporal(type, day, nanoOfDay, offset, null);
  return type === 'Time' ? fixed : dateTimeOfEpoch(fixed.epochNanos, zone);
}

function pad(value: number, width = 2): string {
  return String(value).padStart(width, '0');
}

function formatDate(epochDay: number): string {
  const { year, month, day } = civilDate(epochDay);
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  return `${sign}${pad(Math.abs(year), 4)}-${pad(month)}-${pad(day)}`;
}

function formatClock(seconds: number, withSeconds: boolean): string {
  const text = `${pad(Math.floor(seconds / 3600))}:${pad(Math.floor(seconds / 60) % 60)}`;
  return withSeconds ? `${text}:${pad(seconds % 60)}` : text;
}

function formatTime(nanoOfDay: number): string {
  const clock = formatClock(Math.floor(nanoOfDay / 1e9), nanoOfDay % 60e9 !== 0);
  const nano = nanoOfDay % 1e9;
  return nano === 0 ? clock : `${clock}.${pad(nano, 9).replace(/(000)+$/, '')}`;
}

export function formatOffset(seconds: number): string {
  if (seconds === 0) return 'Z';
  return (seconds < 0 ? '-' : '+') + formatClock(Math.abs(seconds), seconds % 60 !== 0);
}
