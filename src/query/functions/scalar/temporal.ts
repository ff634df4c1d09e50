import {
  Duration,
  dateTimeOfEpoch,
  durationOfUnits,
  isMap,
  parseDuration,
  parseTemporal,
  parseZone,
  TEMPORAL_TYPES,
  Temporal,
  type TemporalType,
  type Value,
} from '../../../core/index.ts';
import { optional, scalar, takes } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { argumentError, aType } from '../errors.ts';
import { bigintOf, decimalOf } from '../numbers.ts';
import { between, type Measure } from '../temporal/arithmetic.ts';
import { atInstant, convert, fromMap, truncate, type WallClock } from '../temporal/construction.ts';

const MS_PER_DAY = 86_400_000;

function construct(type: TemporalType, input: Value | undefined, wall: WallClock): Temporal {
  if (input === undefined) return atInstant(type, wall.nowMs);
  if (input instanceof Temporal) return convert(type, input);
  if (isMap(input)) return fromMap(type, input, wall);
  const text = String(input);
  // A time has no date, so a named zone gives it today's offset.
  const today = type === 'Time' && text.includes('[') ? Math.floor(wall.nowMs / MS_PER_DAY) : 0;
  return parseTemporal(type, text, 0, today);
}

function clock(type: TemporalType, name: string, moment: string, read: (nowMs: number) => number) {
  return scalar({
    name: `${type.toLowerCase()}.${name}`,
    description: `The ${type} ${moment}, in UTC or the zone given.`,
    parameters: [optional(takes.oneOf('timezone', ['String', 'Map']))],
    returns: [type],
    dependency: () => 'wall-clock',
    body([zone = 'Z'], { nowMs }) {
      const text = isMap(zone) && zone.size === 1 ? zone.get('timezone') : zone;
      if (typeof text !== 'string') throw argumentError('A clock takes only a time zone.');
      return atInstant(type, read(nowMs), parseZone(text));
    },
  });
}

function functionsOf(type: TemporalType): ScalarFunction[] {
  return [
    scalar({
      name: type.toLowerCase(),
      description: `A ${type} from ISO 8601 text, a map of parts or another temporal value; or now.`,
      parameters: [optional(takes.oneOf('input', ['String', 'Map', ...TEMPORAL_TYPES]))],
      returns: [type],
      dependency(argumentCount, mapKeys) {
        const onlyZone = mapKeys?.length === 1 && mapKeys[0].toLowerCase() === 'timezone';
        return argumentCount === 0 || onlyZone ? 'wall-clock' : undefined;
      },
      body: ([input], wall) => construct(type, input, wall),
    }),
    clock(type, 'statement', 'when the statement began', (nowMs) => nowMs),
    clock(type, 'transaction', 'when the statement began', (nowMs) => nowMs),
    clock(type, 'realtime', 'at the moment of the call', () => Date.now()),
    scalar({
      name: `${type.toLowerCase()}.truncate`,
      description: `The ${type} at the start of a unit such as 'day', with the given parts then set.`,
      parameters: [
        takes.string('unit'),
        optional(takes.temporal('input')),
        optional(takes.map('parts')),
      ],
      returns: [type],
      dependency: (argumentCount) => (argumentCount < 2 ? 'wall-clock' : undefined),
      body: ([unit, input, parts = new Map()], wall) =>
        truncate(type, unit, input ?? atInstant('DateTime', wall.nowMs), parts, wall),
    }),
  ];
}

function makeDuration(input: Value): Duration {
  if (input instanceof Duration) return input;
  if (!isMap(input)) return parseDuration(String(input));
  return durationOfUnits(
    [...input].map(([unit, amount]) => {
      const decimal = decimalOf(amount);
      if (decimal !== undefined) return [unit, decimal];
      throw argumentError(`'${unit}' must be a number, but is ${aType(amount)}.`);
    }),
  );
}

function difference(name: string, units: string, measures: readonly Measure[]) {
  return scalar({
    name: `duration.${name}`,
    description: `The duration from one temporal value to another, in ${units}.`,
    parameters: [takes.temporal('from'), takes.temporal('to')],
    returns: ['Duration'],
    body: ([from, to]) => between(from, to, measures),
  });
}

function exactInteger(name: string) {
  return { name, types: ['Integer'] as const, read: bigintOf };
}

export function temporalFunctions(): ScalarFunction[] {
  return [
    ...TEMPORAL_TYPES.flatMap(functionsOf),
    scalar({
      name: 'datetime.fromEpoch',
      description: 'The DateTime in UTC so many seconds and nanoseconds after 1970 began.',
      parameters: [exactInteger('seconds'), exactInteger('nanoseconds')],
      returns: ['DateTime'],
      body: ([seconds, nanos]) => dateTimeOfEpoch(seconds * 1_000_000_000n + nanos),
    }),
    scalar({
      name: 'datetime.fromEpochMillis',
      description: 'The DateTime in UTC so many milliseconds after 1970 began.',
      parameters: [exactInteger('milliseconds')],
      returns: ['DateTime'],
      body: ([millis]) => dateTimeOfEpoch(millis * 1_000_000n),
    }),
    scalar({
      name: 'timestamp',
      description: 'Milliseconds from the start of 1970 to when the statement began.',
      parameters: [],
      returns: ['Integer'],
      dependency: () => 'wall-clock',
      body: (_, { nowMs }) => Math.floor(nowMs),
    }),
    scalar({
      name: 'duration',
      description: 'A Duration from ISO 8601 text or a map of units.',
      parameters: [takes.oneOf('input', ['String', 'Map', 'Duration'])],
      returns: ['Duration'],
      body: ([input]) => makeDuration(input),
    }),
    difference('between', 'months, days and seconds', ['months', 'days', 'time']),
    difference('inMonths', 'whole months', ['months']),
    difference('inDays', 'whole days', ['days']),
    difference('inSeconds', 'seconds', ['time']),
  ];
}
