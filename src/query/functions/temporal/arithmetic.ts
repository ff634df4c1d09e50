import {
  checkEpochDay,
  civilDate,
  type Duration,
  dateTimeOfEpoch,
  durationOf,
  FIXED_POINT_ONE,
  fixedPoint,
  floorMod,
  hasDate,
  hasZone,
  NANOS_PER_DAY,
  plusMonths,
  Temporal,
  temporalOf,
  zoneOf,
} from '../../../core/index.ts';
import { divisionByZero } from '../errors.ts';

export function addDurations(a: Duration, b: Duration): Duration {
  const months = BigInt(a.months) + BigInt(b.months);
  return durationOf(months, BigInt(a.days) + BigInt(b.days), a.nanos + b.nanos);
}

function scale({ months, days, nanos }: Duration, factor: bigint, divisor: bigint): Duration {
  if (divisor === 0n) throw divisionByZero();
  return durationOf(BigInt(months) * factor, BigInt(days) * factor, nanos * factor, divisor);
}

export function multiplyDuration(duration: Duration, decimal: string): Duration {
  return scale(duration, fixedPoint(decimal), FIXED_POINT_ONE);
}

export function divideDuration(duration: Duration, decimal: string): Duration {
  return scale(duration, FIXED_POINT_ONE, fixedPoint(decimal));
}

/** Moves along the calendar, keeping the time on the clock. */
function plusCalendar(value: Temporal, months: number, days: number): Temporal {
  if (months === 0 && days === 0) return value;
  const day = checkEpochDay(checkEpochDay(plusMonths(value.epochDay, months)) + days);
  return temporalOf(value.type, day, value.nanoOfDay, zoneOf(value), value.offsetSeconds);
}

/** Adds months, then days, then elapsed time. A Date takes whole days only, and a time wraps. */
export function plus(value: Temporal, { months, days, nanos }: Duration): Temporal {
  const { type } = value;
  if (type === 'Date') {
    return plusCalendar(value, months, days + Number(nanos / BigInt(NANOS_PER_DAY)));
  }
  if (!hasDate(type)) {
    const nano = floorMod(value.nanoOfDay + Number(nanos % BigInt(NANOS_PER_DAY)), NANOS_PER_DAY);
    return new Temporal(type, 0, nano, value.offsetSeconds, null);
  }
  const moved = dateTimeOfEpoch(
    plusCalendar(value, months, days).epochNanos + nanos,
    zoneOf(value),
  );
  return hasZone(type) ? moved : temporalOf(type, moved.epochDay, moved.nanoOfDay);
}

/** As a DateTime, borrowing the date or zone that it lacks from the other value. */
function completed(value: Temporal, other: Temporal): Temporal {
  if (value.type === 'DateTime') return value;
  const { epochDay } = hasDate(value.type) ? value : other;
  const zone = zoneOf(hasZone(value.type) ? value : other);
  return temporalOf('DateTime', epochDay, value.nanoOfDay, zone);
}

/** The day, in the zone of `from`, on which the last whole day from `from` towards `to` ends. */
function lastWholeDay(from: Temporal, to: Temporal): number {
  const { epochDay, nanoOfDay } = dateTimeOfEpoch(to.epochNanos, zoneOf(from));
  if (epochDay > from.epochDay && nanoOfDay < from.nanoOfDay) return epochDay - 1;
  return epochDay < from.epochDay && nanoOfDay > from.nanoOfDay ? epochDay + 1 : epochDay;
}

function wholeMonths(from: Temporal, to: Temporal): number {
  const rank = (epochDay: number) => {
    const { year, month, day } = civilDate(epochDay);
    return (year * 12 + month) * 32 + day;
  };
  return Math.trunc((rank(lastWholeDay(from, to)) - rank(from.epochDay)) / 32);
}

export type Measure = 'months' | 'days' | 'time';

/** The duration from `a` to `b` in the given measures, each taking what the larger ones left. */
export function between(a: Temporal, b: Temporal, measures: readonly Measure[]): Duration {
  let from = completed(a, b);
  const to = completed(b, a);
  const dated = hasDate(a.type) && hasDate(b.type);
  const months = dated && measures.includes('months') ? wholeMonths(from, to) : 0;
  from = plusCalendar(from, months, 0);
  const days = dated && measures.includes('days') ? lastWholeDay(from, to) - from.epochDay : 0;
  from = plusCalendar(from, 0, days);
  const nanos = measures.includes('time') ? to.epochNanos - from.epochNanos : 0n;
  return durationOf(BigInt(months), BigInt(days), nanos);
}
