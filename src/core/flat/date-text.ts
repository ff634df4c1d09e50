import { OrreryError } from '../errors.ts';
import { shown, unreadable } from './fault.ts';
import { offsetMsOf, type WallClockZone } from './zone.ts';

/** The order of day, month and year in a date such as 03/04/2026. */
export type DateOrder = 'dmy' | 'mdy' | 'ymd';

export interface DateOptions {
  readonly dateOrder?: DateOrder;
  /** The zone of times that name none. Default UTC. */
  readonly zone?: WallClockZone;
}

/** A date-time taken apart, with the date still as written. */
interface Spelling {
  readonly date: string;
  readonly secondOfDay: number;
  readonly micros: number;
  readonly zone: string;
}

const MAX_CHARACTERS = 100;
const MONTHS =
  'january february march april may june july august september october november december';
const CLOCK =
  /(?:^|[t_\s]|(?<=\d{4}):)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\b\.?)?/i;
const COMPACT = /^(\d{4})(\d\d)(\d\d)[t_ -](\d\d)(\d\d)(\d\d)/i;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/i;
const NUMERIC_DATE = /^(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?$/;
const DAY_FIRST = /^(\d\d?)(?:st|nd|rd|th)?[-/. ]*([a-z]{3,9})[-/., ]*(\d{4}|\d\d)$/i;
const MONTH_FIRST = /^([a-z]{3,9})[-/. ]+(\d\d?)(?:st|nd|rd|th)?[-/, ]+(\d{4})$/i;
const YEAR_FIRST = /^(\d{4})[-/ ]([a-z]{3,9})[-/ ](\d\d?)$/i;

/** Microseconds since the epoch of a date or date-time in any common spelling. */
export function dateTimeUs(text: string, options: DateOptions): number {
  const spelling = spellingOf(text);
  const days = spelling ? readingsOf(spelling.date, options.dateOrder) : [];
  if (!spelling || days.length === 0) {
    throw unreadable('time', text, 'is neither a date-time nor an epoch number');
  }
  if (days.some(({ dayMs }) => dayMs !== days[0].dayMs)) {
    const flags = days.map(({ order }) => `--date-order ${order}`).join(' or ');
    throw new OrreryError(
      'AMBIGUOUS_INPUT',
      `time ${shown(text)} does not say which part is the day and which the month`,
      { field: 'time', suggestion: `Pass ${flags}, or write dates like 2026-04-03.` },
    );
  }
  const localMs = days[0].dayMs + spelling.secondOfDay * 1000;
  return (localMs - offsetOf(text, spelling.zone, localMs, options.zone)) * 1000 + spelling.micros;
}

/** The order that a date such as 13/04/2026 proves; undefined if it proves none. */
export function dateOrderOf(text: string): DateOrder | undefined {
  const days = readingsOf(spellingOf(text)?.date ?? '', undefined);
  return days.length === 1 ? days[0].order : undefined;
}

function spellingOf(written: string): Spelling | undefined {
  if (written.length > MAX_CHARACTERS) return undefined;
  const text = written.replace(COMPACT, '$1-$2-$3T$4:$5:$6').replace(WEEKDAY, '');
  const clock = CLOCK.exec(text);
  if (!clock) return { date: text, secondOfDay: 0, micros: 0, zone: '' };

  const [whole, hours, minutes, seconds = '0', fraction = '', half] = clock;
  let hour = Number(hours);
  if (hour > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 60) return undefined;
  if (half) hour = (hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0);

  // The C library puts the year last, and JavaScript and Java add the zone's name in brackets.
  const tail = text.slice(clock.index + whole.length).replace(/(?<=\d|z)\s*[([].*[)\]]$/i, '');
  const [, zone = tail, year = ''] = /^([a-z]+ |)(\d{4})$/i.exec(tail) ?? [];
  return {
    date: `${text.slice(0, clock.index).replace(/(?:,| at)\s*$/, '')} ${year}`.trim(),
    secondOfDay: hour * 3600 + Number(minutes) * 60 + Number(seconds),
    micros: Number(fraction.slice(0, 6).padEnd(6, '0')),
    zone: zone.trim(),
  };
}

/** Every calendar day that a date can mean, with the order that it takes if that is in question. */
function readingsOf(date: string, known: DateOrder | undefined) {
  const readings: { dayMs: number; order?: DateOrder }[] = [];
  const add = (year: string, month: number, day: string, order?: DateOrder) => {
    const dayMs = dayMsOf(year, month, Number(day));
    if (dayMs !== undefined) readings.push({ dayMs, order });
  };
  const numeric = NUMERIC_DATE.exec(date);
  if (numeric) {
    const [, first, separator, second, third] = numeric;
    const allows = (order: DateOrder) => known === undefined || known === order;
    if (first.length === 4) add(first, Number(second), third);
    else {
      if (allows('dmy')) add(third, Number(second), first, 'dmy');
      if (allows('mdy')) add(third, Number(first), second, 'mdy');
      if (known === 'ymd' || (allows('ymd') && separator === '-')) {
        add(first, Number(second), third, 'ymd');
      }
    }
    return readings;
  }
  const dayFirst = DAY_FIRST.exec(date);
  if (dayFirst) add(dayFirst[3], monthOf(dayFirst[2]), dayFirst[1]);
  const monthFirst = MONTH_FIRST.exec(date);
  if (monthFirst) add(monthFirst[3], monthOf(monthFirst[1]), monthFirst[2]);
  const yearFirst = YEAR_FIRST.exec(date);
  if (yearFirst) add(yearFirst[1], monthOf(yearFirst[2]), yearFirst[3]);
  return readings;
}

function monthOf(name: string): number {
  return MONTHS.split(' ').findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

function dayMsOf(yearText: string, month: number, day: number): number | undefined {
  let year = Number(yearText);
  // The pivot for two-digit years is that of POSIX strptime.
  if (yearText.length === 2) year += year < 69 ? 2000 : 1900;
  if (year < 1000 || month < 1 || month > 12 || day < 1) return undefined;
  const dayMs = Date.UTC(year, month - 1, day);
  return day <= 28 || dayMs < Date.UTC(year, month, 1) ? dayMs : undefined;
}

function offsetOf(
  text: string,
  written: string,
  localMs: number,
  zone: WallClockZone | undefined,
): number {
  const stated = offsetMsOf(written);
  if (stated !== undefined) return stated;
  if (!/^(?:[a-z]{2,5})?$/i.test(written)) throw unreadable('time', text, 'ends in no known zone');
  if (!zone) {
    if (written === '') return 0;
    throw new OrreryError(
      'AMBIGUOUS_INPUT',
      `time ${shown(text)} has a zone abbreviation, and those differ between countries`,
      { field: 'time', suggestion: 'Pass --timezone, such as --timezone America/Chicago.' },
    );
  }
  const offsets = zone.offsetsMs(localMs);
  if (offsets.length === 1) return offsets[0];
  const event = offsets.length === 0 ? 'was skipped' : 'came twice';
  const complaint = `${event} when the clocks changed in ${zone.name}; give --timezone an offset`;
  throw unreadable('time', text, complaint);
}
