import { DAYS_PER_400_YEARS, floorMod, temporalError } from './calendar.ts';

/** A fixed offset in seconds east of Greenwich, or an IANA name. */
export type TimeZone = number | string;

const MAX_OFFSET_SECONDS = 18 * 3600;
/** No zone has a rule before about 1700, nor anything but yearly rules after about 2500. */
const FIRST_RULED_DAY = -100_000;
const LAST_RULED_DAY = 200_000;

/** By lower-case name, so that the zones that exist bound its size. */
const formats = new Map<string, { name: string; format: Intl.DateTimeFormat }>();

function namedZone(text: string) {
  const key = text.toLowerCase();
  let zone = formats.get(key);
  if (zone) return zone;
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone: text, timeZoneName: 'longOffset' });
  } catch {
    throw temporalError(`'${text.slice(0, 60)}' is not a time zone.`);
  }
  zone = { name: format.resolvedOptions().timeZone, format };
  formats.set(key, zone);
  return zone;
}

/** Reads `Z`, `+01`, `+0100`, `+01:00` or `+01:00:30`. */
export function parseOffset(text: string): number | undefined {
  if (text === 'Z' || text === 'z') return 0;
  const match = /^([+-])(\d\d)(?::?([0-5]\d)(?::?([0-5]\d))?)?$/.exec(text);
  if (!match) return undefined;
  const seconds = Number(match[2]) * 3600 + Number(match[3] ?? 0) * 60 + Number(match[4] ?? 0);
  if (seconds > MAX_OFFSET_SECONDS) throw temporalError(`The offset ${text} is beyond 18 hours.`);
  return match[1] === '-' ? 0 - seconds : seconds;
}

export function parseZone(text: string): TimeZone {
  const offset = parseOffset(text);
  if (offset !== undefined) return offset;
  const given = text.replaceAll(' ', '_');
  // Intl also replaces names by their aliases, such as Kolkata by Calcutta. Take only its case.
  const { name } = namedZone(given);
  return name.toLowerCase() === given.toLowerCase() ? name : given;
}

/** The offset in force at a second of a UTC day. The second may lie outside that day. */
export function offsetAt(zone: TimeZone, epochDay: number, second: number): number {
  if (typeof zone === 'number') return zone;
  const day =
    epochDay > LAST_RULED_DAY
      ? LAST_RULED_DAY + floorMod(epochDay - LAST_RULED_DAY, DAYS_PER_400_YEARS)
      : Math.max(epochDay, FIRST_RULED_DAY);
  const text = namedZone(zone).format.format((day * 86_400 + second) * 1000);
  return parseOffset(text.slice(text.indexOf('GMT') + 3).replace('\u2212', '-')) ?? 0;
}

/**
 * The offset with which to read a local time. When clocks go back and it occurs twice, that is
 * `preferred` if it fits, or else the earlier. When clocks skip it, it is the offset before the gap.
 */
export function offsetOfLocal(
  zone: TimeZone,
  epochDay: number,
  second: number,
  preferred?: number,
) {
  const fits = (offset: number) => offsetAt(zone, epochDay, second - offset) === offset;
  if (preferred !== undefined && fits(preferred)) return preferred;
  const before = offsetAt(zone, epochDay - 1, second);
  if (fits(before)) return before;
  const after = offsetAt(zone, epochDay + 1, second);
  return fits(after) ? after : before;
}
