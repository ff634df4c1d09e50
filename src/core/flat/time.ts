import { Temporal } from '../values/index.ts';
import { type DateOptions, dateTimeUs } from './date-text.ts';
import { unreadable } from './fault.ts';

/** `excel` is a spreadsheet's count of days since 30 December 1899. */
export const TIME_UNITS = ['s', 'ms', 'us', 'ns', 'excel'] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

export interface TimeOptions extends DateOptions {
  /** The unit of epoch numbers. By default each number's size decides. */
  readonly timeUnit?: TimeUnit;
  /** Reads numbers as frame numbers at this many frames a second, with frame 0 at the epoch. */
  readonly fps?: number;
}

const EXCEL_DAY_OF_EPOCH = 25_569;
const DIGITS_OF_DATE = /^(\d{4})(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d))?$/;
const WHOLE = /^[+-]?\d{1,30}$/;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const UTC_DATE_TIME = /^\d{4}-\d\d-(?:[01]\d|2[0-8])T\d\d:\d\d:\d\d(?:\.\d{3})?Z$/;

/**
 * Whole microseconds since the epoch of an epoch number, a date-time string, a `Date` or a Cypher
 * temporal; NaN for an absent time. Digits finer than a microsecond are cut, except that a
 * fractional number, being inexact, is rounded.
 */
export function timeUsOf(time: unknown, options: TimeOptions): number {
  if (time === undefined || time === null || time === '') return Number.NaN;
  const timeUs = typeof time === 'number' ? epochUs(time, options) : otherUs(time, options);
  if (!Number.isSafeInteger(timeUs)) {
    throw unreadable('time', time, 'is outside the years 1685 to 2254');
  }
  return timeUs + 0; // Turns -0 into 0.
}

/** Each bound is the year 5138 in the coarser unit and 1973 in the finer. */
function unitOf(size: number): TimeUnit {
  if (size < 1e11) return 's';
  if (size < 1e14) return 'ms';
  return size < 1e17 ? 'us' : 'ns';
}

function epochUs(time: number, options: TimeOptions): number {
  const { fps, timeUnit } = options;
  if (fps !== undefined) return Math.round((time * 1e6) / fps);
  const digits = options.dateOrder === 'ymd' && DIGITS_OF_DATE.exec(String(time));
  if (digits) {
    const [, year, month, day, hours = '0', minutes = '00', seconds = '00'] = digits;
    return dateTimeUs(`${year}-${month}-${day} ${hours}:${minutes}:${seconds}`, options);
  }
  switch (timeUnit ?? unitOf(Math.abs(time))) {
    case 's':
      return Math.round(time * 1e6);
    case 'ms':
      return Math.round(time * 1e3);
    case 'us':
      return Math.round(time);
    case 'excel': {
      // Spreadsheets keep milliseconds, on a clock without a zone.
      const local = new Date(Math.round((time - EXCEL_DAY_OF_EPOCH) * 86_400_000)).toJSON();
      return local === null ? Number.NaN : dateTimeUs(local.slice(0, -1), options);
    }
    case 'ns':
      return Number.isSafeInteger(time) ? Math.floor(time / 1e3) : Math.round(time / 1e3);
  }
}

function otherUs(time: unknown, options: TimeOptions): number {
  if (typeof time === 'string') return textUs(time.trim(), options);
  if (typeof time === 'bigint') {
    const unit = options.timeUnit ?? unitOf(Math.abs(Number(time)));
    const exact = unit === 'ns' && options.fps === undefined && time > 0n;
    return exact ? Number(time / 1000n) : epochUs(Number(time), options);
  }
  if (time instanceof Date && !Number.isNaN(time.getTime())) return time.getTime() * 1000;
  if (time instanceof Temporal && time.type.includes('Date')) {
    if (time.type !== 'DateTime' && options.zone) return dateTimeUs(time.toString(), options);
    const seconds = time.epochDay * 86_400 - time.offsetSeconds;
    return seconds * 1e6 + Math.floor(time.nanoOfDay / 1000);
  }
  throw unreadable('time', time, 'is neither a date-time nor an epoch number');
}

function textUs(text: string, options: TimeOptions): number {
  // What `toISOString` writes is the commonest spelling, and the engine reads it fastest.
  const utcMs = UTC_DATE_TIME.test(text) ? Date.parse(text) : Number.NaN;
  if (!Number.isNaN(utcMs)) return utcMs * 1000;
  if (WHOLE.test(text)) return otherUs(BigInt(text), options);
  return DECIMAL.test(text) ? epochUs(Number(text), options) : dateTimeUs(text, options);
}
