/** ISO 8601 text, in its basic and extended forms. */
import {
  calendarDay,
  nanoOfDay,
  ordinalDay,
  quarterDay,
  temporalError,
  weekDay,
} from './calendar.ts';
import { type Duration, durationOfUnits, negateDuration } from './duration.ts';
import { hasDate, hasTime, hasZone, Temporal, type TemporalType, temporalOf } from './temporal.ts';
import { parseOffset, parseZone, type TimeZone } from './zone.ts';

const MAX_TEXT_LENGTH = 200;

const EXAMPLES = {
  Date: '2024-07-21',
  LocalTime: '21:40:32.142',
  Time: '21:40:32+01:00',
  LocalDateTime: '2024-07-21T21:40:32',
  DateTime: '2024-07-21T21:40:32+01:00',
  Duration: 'P1DT2H30M',
};

function unreadable(type: keyof typeof EXAMPLES, text: string) {
  return temporalError(`'${text.slice(0, 60)}' is not a ${type}, such as '${EXAMPLES[type]}'.`);
}

function parseDate(text: string): number | undefined {
  const head = /^(\d{4}|[+-]\d{1,9}(?!\d))(.*)$/.exec(text);
  if (!head) return undefined;
  const year = Number(head[1]);
  const rest = head[2];
  if (rest === '') return calendarDay(year, 1, 1);
  let match = /^-(\d\d?)(?:-(\d\d?))?$/.exec(rest) ?? /^(\d\d)(\d\d)?$/.exec(rest);
  if (match) return calendarDay(year, Number(match[1]), Number(match[2] ?? 1));
  match = /^-?W(\d\d?)(?:-?(\d))?$/.exec(rest);
  if (match) return weekDay(year, Number(match[1]), Number(match[2] ?? 1));
  match = /^-?Q(\d)(?:-?(\d\d?))?$/.exec(rest);
  if (match) return quarterDay(year, Number(match[1]), Number(match[2] ?? 1));
  match = /^-?(\d{3})$/.exec(rest);
  return match ? ordinalDay(year, Number(match[1])) : undefined;
}

function parseClock(text: string): number | undefined {
  const match =
    /^(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:[.,](\d{1,9}))?)?)?$/.exec(text) ??
    /^(\d\d)(\d\d)(?:(\d\d)(?:[.,](\d{1,9}))?)?$/.exec(text);
  if (!match) return undefined;
  const [, hour, minute = '0', second = '0', fraction = ''] = match;
  return nanoOfDay(Number(hour), Number(minute), Number(second), Number(fraction.padEnd(9, '0')));
}

interface Parts {
  readonly day: number;
  readonly nano: number;
  readonly offset: number | undefined;
  readonly zoneName: string | undefined;
}

function parseParts(type: TemporalType, text: string): Parts | undefined {
  if (text.length > MAX_TEXT_LENGTH) return undefined;
  const pattern = hasDate(type)
    ? /^([-+\dWQ]+)(?:[Tt ]([\d:.,]+)([Zz]|[+-][\d:]+)?)?(?:\[([^\]]+)\])?$/
    : /^()T?([\d:.,]+)([Zz]|[+-][\d:]+)?(?:\[([^\]]+)\])?$/;
  const match = pattern.exec(text);
  if (!match) return undefined;
  const [, date, clock, offsetText, zoneName] = match;
  if ((clock && !hasTime(type)) || ((offsetText || zoneName) && !hasZone(type))) return undefined;
  const day = date ? parseDate(date) : 0;
  const nano = clock ? parseClock(clock) : 0;
  const offset = offsetText ? parseOffset(offsetText) : undefined;
  if (day === undefined || nano === undefined) return undefined;
  return offsetText && offset === undefined ? undefined : { day, nano, offset, zoneName };
}

/** Text without a zone is in `defaultZone`. A Time takes a named zone's offset on the day `today`. */
export function parseTemporal(
  type: TemporalType,
  text: string,
  defaultZone: TimeZone = 0,
  today = 0,
): Temporal {
  const parts = parseParts(type, text.trim());
  if (!parts) throw unreadable(type, text);
  const { day, nano, offset, zoneName } = parts;
  const zone = zoneName === undefined ? (offset ?? defaultZone) : parseZone(zoneName);
  const value = temporalOf(type, hasDate(type) ? day : today, nano, zone, offset);
  if (offset === undefined || offset === value.offsetSeconds) return value;
  throw temporalError(`The offset in '${text}' is not that of ${zoneName} at that time.`);
}

/** Reads back `toString()` exactly, whatever this machine's time zone data says. */
export function restoreTemporal(type: TemporalType, text: string): Temporal | undefined {
  const parts = parseParts(type, text);
  if (!parts) return undefined;
  return new Temporal(type, parts.day, parts.nano, parts.offset ?? 0, parts.zoneName ?? null);
}

const amount = (letter: string) => String.raw`(?:([+-]?\d+(?:[.,]\d+)?)${letter})?`;
const UNITS = ['years', 'months', 'weeks', 'days', 'hours', 'minutes', 'seconds'];
const UNIT_FORM = new RegExp(
  `^([+-]?)P(?!$)${[...'YMWD'].map(amount).join('')}(?:T(?!$)${[...'HMS'].map(amount).join('')})?$`,
  'i',
);
/** The empty group stands for weeks, which this form lacks. */
const CLOCK_FORM =
  /^([+-]?)P(?!$)(?:(\d{4})-?(\d\d)-?()(\d\d))?(?:T(\d\d):?(\d\d):?(\d\d(?:[.,]\d+)?))?$/i;

/** Reads `P1Y2M3W4DT5H6M7.5S` and `P0001-02-03T04:05:06`. */
export function parseDuration(text: string): Duration {
  const match = text.length <= MAX_TEXT_LENGTH && (UNIT_FORM.exec(text) ?? CLOCK_FORM.exec(text));
  if (!match) throw unreadable('Duration', text);
  const duration = durationOfUnits(UNITS.map((unit, i) => [unit, match[i + 2] || '0']));
  return match[1] === '-' ? negateDuration(duration) : duration;
}
