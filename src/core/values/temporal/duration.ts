import { OrreryError } from '../../errors.ts';
import { floorDivide, temporalError } from './calendar.ts';

const SECOND = 1_000_000_000n;
const MINUTE = 60n * SECOND;
const HOUR = 60n * MINUTE;
const DAY = 24n * HOUR;
/** A twelfth of the mean Gregorian year. */
const MONTH = 2_629_746n * SECOND;

/** Months, days and nanoseconds are kept apart, since months and days vary in length. */
export class Duration {
  constructor(
    readonly months: number,
    readonly days: number,
    /** All of the hours, minutes and seconds. */
    readonly nanos: bigint,
  ) {}

  /** The length with months and days of average length. */
  get averageNanos(): bigint {
    return BigInt(this.months) * MONTH + BigInt(this.days) * DAY + this.nanos;
  }

  /** ISO 8601, in which each part carries its own sign. */
  toString(): string {
    const part = (amount: number | bigint, unit: string) => (amount ? `${amount}${unit}` : '');
    const { months, days, nanos } = this;
    const date = part(Math.trunc(months / 12), 'Y') + part(months % 12, 'M') + part(days, 'D');
    const time = part(nanos / HOUR, 'H') + part((nanos % HOUR) / MINUTE, 'M') + seconds(nanos);
    if (time) return `P${date}T${time}`;
    return date ? `P${date}` : 'PT0S';
  }

  toJSON(): string {
    return this.toString();
  }
}

function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

function seconds(nanos: bigint): string {
  const rest = magnitude(nanos % MINUTE);
  if (rest === 0n) return '';
  const fraction = `.${String(rest % SECOND).padStart(9, '0')}`.replace(/\.?0*$/, '');
  return `${nanos < 0n ? '-' : ''}${rest / SECOND}${fraction}S`;
}

/**
 * A duration from three numerators over one denominator. Part of a month spills into days and part
 * of a day into time, which is rounded to the nearest nanosecond, halves toward zero.
 */
export function durationOf(months: bigint, days: bigint, nanos: bigint, divisor = 1n): Duration {
  if (divisor < 0n) return durationOf(-months, -days, -nanos, -divisor);
  const dayNanos = days * DAY + (months % divisor) * MONTH;
  const time = nanos + (dayNanos % (divisor * DAY));
  const rounded = (2n * magnitude(time) + divisor - 1n) / (2n * divisor);
  const result = new Duration(
    Number(months / divisor),
    Number(dayNanos / (divisor * DAY)),
    time < 0n ? -rounded : rounded,
  );
  const wholeSeconds = floorDivide(result.nanos, SECOND);
  const fits = Number.isSafeInteger(result.months) && Number.isSafeInteger(result.days);
  if (fits && BigInt.asIntN(64, wholeSeconds) === wholeSeconds) return result;
  throw new OrreryError('ARITHMETIC_ERROR', 'The duration is too long to represent.', {
    kind: { type: 'ArithmeticError', detail: 'IntegerOverflow' },
  });
}

/** The denominator of {@link fixedPoint}. */
export const FIXED_POINT_ONE = 1_000_000_000_000_000_000_000_000_000_000n;

/** Reads decimal text such as `-1.5` or `1e-7` without the error of a binary fraction. */
export function fixedPoint(decimal: string): bigint {
  const match = /^([+-]?\d+)(?:[.,](\d+))?(?:e([+-]?\d+))?$/.exec(decimal);
  if (!match) throw temporalError(`A duration cannot be made from ${decimal}.`);
  const [, whole, fraction = '', exponent = '0'] = match;
  const shift = BigInt(Number(exponent) - fraction.length);
  const scaled = BigInt(whole + fraction) * FIXED_POINT_ONE;
  return shift < 0n ? scaled / 10n ** -shift : scaled * 10n ** shift;
}

/** For each unit: which of months, days and nanoseconds it counts, and how many of them it is. */
const DURATION_UNITS: ReadonlyMap<string, readonly [group: 0 | 1 | 2, size: bigint]> = new Map([
  ['years', [0, 12n]],
  ['quarters', [0, 3n]],
  ['months', [0, 1n]],
  ['weeks', [1, 7n]],
  ['days', [1, 1n]],
  ['hours', [2, HOUR]],
  ['minutes', [2, MINUTE]],
  ['seconds', [2, SECOND]],
  ['milliseconds', [2, 1_000_000n]],
  ['microseconds', [2, 1000n]],
  ['nanoseconds', [2, 1n]],
]);

/** The sum of decimal amounts of units, such as `['days', '1.5']`. */
export function durationOfUnits(amounts: Iterable<readonly [string, string]>): Duration {
  const sums = [0n, 0n, 0n];
  for (const [name, amount] of amounts) {
    const unit = DURATION_UNITS.get(name.toLowerCase());
    if (!unit) {
      const known = [...DURATION_UNITS.keys()].join(', ');
      throw temporalError(`A duration has no unit '${name}'. The units are ${known}.`);
    }
    sums[unit[0]] += fixedPoint(amount) * unit[1];
  }
  return durationOf(sums[0], sums[1], sums[2], FIXED_POINT_ONE);
}

export function negateDuration({ months, days, nanos }: Duration): Duration {
  return durationOf(BigInt(-months), BigInt(-days), -nanos);
}
