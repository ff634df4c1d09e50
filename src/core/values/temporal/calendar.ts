/** The proleptic Gregorian calendar and ISO weeks, over days counted from 1970-01-01. */
import { OrreryError } from '../../errors.ts';

export const NANOS_PER_DAY = 86_400e9;
export const DAYS_PER_400_YEARS = 146_097;
const MAX_YEAR = 999_999_999;
/** From 0000-03-01, since counting years from March puts the leap day last. */
const DAYS_TO_EPOCH = 719_468;

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export function temporalError(message: string): OrreryError {
  return new OrreryError('INVALID_ARGUMENT', message, {
    kind: { type: 'ArgumentError', detail: 'InvalidArgumentValue' },
  });
}

export function checkField(name: string, value: number, min: number, max: number): number {
  if (value >= min && value <= max) return value;
  throw temporalError(`The ${name} must be from ${min} to ${max}, but is ${value}.`);
}

export function floorMod(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}

export function floorDivide(value: bigint, divisor: bigint): bigint {
  return value / divisor - (value % divisor < 0n ? 1n : 0n);
}

function daysBeforeYear(year: number): number {
  return year * 365 + Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400);
}

/** Unchecked: a month outside 1 to 12 runs into the neighbouring years. */
export function firstOfMonth(year: number, month: number): number {
  const days = daysBeforeYear(year + Math.floor((month - 3) / 12));
  return days + Math.floor((153 * floorMod(month - 3, 12) + 2) / 5) - DAYS_TO_EPOCH;
}

export function civilDate(epochDay: number): CivilDate {
  const days = epochDay + DAYS_TO_EPOCH;
  let year = Math.floor((days * 400) / DAYS_PER_400_YEARS) + 1;
  while (daysBeforeYear(year) > days) year--;
  const dayOfYear = days - daysBeforeYear(year);
  const fromMarch = Math.floor((5 * dayOfYear + 2) / 153);
  const day = dayOfYear - Math.floor((153 * fromMarch + 2) / 5) + 1;
  if (fromMarch < 10) return { year, month: fromMarch + 3, day };
  return { year: year + 1, month: fromMarch - 9, day };
}

/** Monday is 1. */
export function dayOfWeek(epochDay: number): number {
  return floorMod(epochDay + 3, 7) + 1;
}

export function firstOfWeekYear(weekYear: number): number {
  const fourth = firstOfMonth(weekYear, 1) + 3;
  return fourth - dayOfWeek(fourth) + 1;
}

/** A week belongs to the year of its Thursday. */
export function isoWeek(epochDay: number): { weekYear: number; week: number } {
  const weekYear = civilDate(epochDay - dayOfWeek(epochDay) + 4).year;
  return { weekYear, week: Math.floor((epochDay - firstOfWeekYear(weekYear)) / 7) + 1 };
}

function dayOfMonths(year: number, month: number, months: number, name: string, day: number) {
  const first = firstOfMonth(checkField('year', year, -MAX_YEAR, MAX_YEAR), month);
  return first + checkField(name, day, 1, firstOfMonth(year, month + months) - first) - 1;
}

export function calendarDay(year: number, month: number, day: number): number {
  return dayOfMonths(year, checkField('month', month, 1, 12), 1, 'day', day);
}

export function quarterDay(year: number, quarter: number, day: number): number {
  return dayOfMonths(year, checkField('quarter', quarter, 1, 4) * 3 - 2, 3, 'dayOfQuarter', day);
}

export function ordinalDay(year: number, day: number): number {
  return dayOfMonths(year, 1, 12, 'ordinalDay', day);
}

export function weekDay(weekYear: number, week: number, day: number): number {
  const first = firstOfWeekYear(checkField('year', weekYear, -MAX_YEAR, MAX_YEAR));
  checkField('week', week, 1, (firstOfWeekYear(weekYear + 1) - first) / 7);
  return first + (week - 1) * 7 + checkField('dayOfWeek', day, 1, 7) - 1;
}

/** A day that the new month lacks becomes its last. */
export function plusMonths(epochDay: number, months: number): number {
  if (months === 0) return epochDay;
  const { year, month, day } = civilDate(epochDay);
  const last = firstOfMonth(year, month + months + 1) - 1;
  return Math.min(firstOfMonth(year, month + months) + day - 1, last);
}

export function checkEpochDay(epochDay: number): number {
  if (epochDay >= firstOfMonth(-MAX_YEAR, 1) && epochDay < firstOfMonth(MAX_YEAR + 1, 1)) {
    return epochDay;
  }
  throw temporalError(`The year must be from ${-MAX_YEAR} to ${MAX_YEAR}.`);
}

export function nanoOfDay(hour: number, minute: number, second: number, nano: number): number {
  const minutes = checkField('hour', hour, 0, 23) * 60 + checkField('minute', minute, 0, 59);
  const seconds = minutes * 60 + checkField('second', second, 0, 59);
  return seconds * 1e9 + checkField('nanosecond', nano, 0, 999_999_999);
}
