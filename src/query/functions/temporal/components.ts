/** Reads maps such as `{year: 1984, week: 10, hour: 12}`, alone or laid over another value. */
import {
  calendarDay,
  checkField,
  civilDate,
  dayOfWeek,
  hasDate,
  hasTime,
  isInteger,
  isoWeek,
  nanoOfDay,
  ordinalDay,
  parseZone,
  plusMonths,
  quarterDay,
  Temporal,
  type TimeZone,
  type Value,
  type ValueMap,
  weekDay,
} from '../../../core/index.ts';
import { argumentError, aType } from '../errors.ts';
import { bigintOf } from '../numbers.ts';
import { quarterOf, timeField } from './fields.ts';

/** Keys ignore case. Each is taken at most once, so that those left over can be refused. */
export class Components {
  readonly #left = new Map<string, readonly [key: string, value: Value]>();

  constructor(map: ValueMap) {
    for (const entry of map) this.#left.set(entry[0].toLowerCase(), entry);
  }

  has(...names: string[]): boolean {
    return names.some((name) => this.#left.has(name.toLowerCase()));
  }

  get size(): number {
    return this.#left.size;
  }

  #take<T>(name: string, expected: string, read: (value: Value) => T | undefined): T | undefined {
    const entry = this.#left.get(name.toLowerCase());
    if (!entry) return undefined;
    this.#left.delete(name.toLowerCase());
    const result = read(entry[1]);
    if (result !== undefined) return result;
    throw argumentError(`'${name}' must be ${expected}, but is ${aType(entry[1])}.`);
  }

  integer(name: string): number | undefined {
    return this.#take(name, 'an Integer', (value) =>
      isInteger(value) ? Number(value) : undefined,
    );
  }

  bigint(name: string): bigint | undefined {
    return this.#take(name, 'an Integer', bigintOf);
  }

  zone(): TimeZone | undefined {
    return this.#take('timezone', 'a String', (value) =>
      typeof value === 'string' ? parseZone(value) : undefined,
    );
  }

  temporal(name: 'date' | 'time' | 'datetime'): Temporal | undefined {
    return this.#take(name, `a value with a ${name}`, (value) => {
      if (!(value instanceof Temporal)) return undefined;
      const fits = name === 'time' ? hasTime(value.type) : hasDate(value.type);
      return fits ? value : undefined;
    });
  }

  /** Without a value to start from, a smaller unit may be given only with the one above it. */
  requireInOrder(...names: string[]): void {
    const gap = names.findIndex((name) => !this.has(name));
    const stray = gap < 0 ? undefined : names.slice(gap).find((name) => this.has(name));
    if (stray) throw argumentError(`'${stray}' cannot be given without '${names[gap]}'.`);
  }

  refuseRest(type: string): void {
    for (const [key] of this.#left.values()) {
      throw argumentError(`'${key}' is no part of a ${type}, or does not go with the other keys.`);
    }
  }
}

/** The day that the components name. Those left out come from `base`, or else are the first. */
export function readDay(components: Components, base: number | undefined): number {
  if (base === undefined) {
    if (!components.has('year')) throw argumentError("A date needs a 'year'.");
    components.requireInOrder('month', 'day');
    components.requireInOrder('week', 'dayOfWeek');
    components.requireInOrder('quarter', 'dayOfQuarter');
  }
  const givenYear = components.integer('year');
  if (components.has('week', 'dayOfWeek')) {
    const from = isoWeek(base ?? 0);
    const day = components.integer('dayOfWeek') ?? (base === undefined ? 1 : dayOfWeek(base));
    return weekDay(givenYear ?? from.weekYear, components.integer('week') ?? from.week, day);
  }

  // Day 0 is the first of January, which supplies the defaults.
  const from = civilDate(base ?? 0);
  const year = givenYear ?? from.year;
  const ordinal = components.integer('ordinalDay');
  if (ordinal !== undefined) return ordinalDay(year, ordinal);
  const sameDayIn = (month: number) => {
    calendarDay(year, month, 1);
    return plusMonths(base ?? 0, (year - from.year) * 12 + month - from.month);
  };
  if (components.has('quarter', 'dayOfQuarter')) {
    const quarter = checkField(
      'quarter',
      components.integer('quarter') ?? quarterOf(from.month),
      1,
      4,
    );
    const day = components.integer('dayOfQuarter');
    if (day !== undefined) return quarterDay(year, quarter, day);
    return sameDayIn(from.month + 3 * (quarter - quarterOf(from.month)));
  }
  const month = components.integer('month') ?? from.month;
  const day = components.integer('day');
  return day === undefined ? sameDayIn(month) : calendarDay(year, month, day);
}

const SUBSECONDS = [
  ['millisecond', 1e6],
  ['microsecond', 1e3],
  ['nanosecond', 1],
] as const;

/** The nanoseconds that the parts of a second add up to. Each must be less than one of the last. */
export function readSubsecond(components: Components, limit = 1e9): number | undefined {
  let sum: number | undefined;
  let room = limit;
  for (const [name, unit] of SUBSECONDS) {
    const count = components.integer(name);
    if (count === undefined) continue;
    sum = (sum ?? 0) + checkField(name, count, 0, Math.max(room / unit - 1, 0)) * unit;
    room = unit;
  }
  return sum;
}

/**
 * The time of day that the components name. Those left out come from `base`, or else are zero.
 * Parts of a second replace only what lies below `keptUnit` nanoseconds.
 */
export function readTime(components: Components, base: number | undefined, keptUnit = 1e9): number {
  if (base === undefined) {
    components.requireInOrder('hour', 'minute', 'second');
    for (const [name] of SUBSECONDS) components.requireInOrder('second', name);
  }
  const part = (name: string) => components.integer(name) ?? timeField(base ?? 0, name) ?? 0;
  const before = (base ?? 0) % 1e9;
  const given = readSubsecond(components, keptUnit);
  const nano = given === undefined ? before : before - (before % keptUnit) + given;
  return nanoOfDay(part('hour'), part('minute'), part('second'), nano);
}
