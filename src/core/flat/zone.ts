import { offsetAt } from '../values/index.ts';

/** Turns a reading of a wall clock into the instants at which the clock showed it. */
export interface WallClockZone {
  readonly name: string;
  /** Offsets from UTC that fit `localMs`: none in a gap, two in the hour that repeats. */
  offsetsMs(localMs: number): readonly number[];
}

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;
const OFFSET = /^(?:z|ut|utc|gmt)?\s*(?:([+-])(\d\d?)(?::?([0-5]\d))?(?::([0-5]\d))?)?$/i;

/** Reads `Z`, `UTC`, `+02:00`, `-0530` or `GMT+2`. */
export function offsetMsOf(text: string): number | undefined {
  const match = text === '' ? null : OFFSET.exec(text);
  if (!match) return undefined;
  const [, sign, hours = 0, minutes = 0, seconds = 0] = match;
  if (Number(hours) > 18) return undefined;
  const size = (Number(hours) * 60 + Number(minutes)) * MINUTE_MS + Number(seconds) * 1000;
  return sign === '-' ? -size : size;
}

/** The zone of an IANA name such as `Europe/Paris`, or of a fixed offset; undefined if unknown. */
export function zoneNamed(name: string): WallClockZone | undefined {
  const fixed = offsetMsOf(name);
  if (fixed !== undefined) return { name, offsetsMs: () => [fixed] };
  try {
    offsetAt(name, 0, 0);
    return regionalZone(name);
  } catch {
    return undefined;
  }
}

function regionalZone(name: string): WallClockZone {
  const offsetMsAt = (utcMs: number) => 1000 * offsetAt(name, 0, utcMs / 1000);
  // Intl is slow and rows come in runs, so the offsets around the last day seen are kept.
  let day = Number.NaN;
  let nearby: number[] = [];
  return {
    name,
    offsetsMs(localMs) {
      if (Math.floor(localMs / DAY_MS) !== day) {
        day = Math.floor(localMs / DAY_MS);
        nearby = [...new Set([offsetMsAt((day - 1) * DAY_MS), offsetMsAt((day + 2) * DAY_MS)])];
      }
      if (nearby.length === 1) return nearby;
      return nearby.filter((offset) => offsetMsAt(localMs - offset) === offset);
    },
  };
}
