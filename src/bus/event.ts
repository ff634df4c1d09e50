import { OrreryError, parseJson, stringifyJson, WholeFloat } from '../core/index.ts';

export type Scalar = string | number | bigint | boolean | null;
export type FlatMap = Readonly<Record<string, Scalar | readonly Scalar[]>>;

export interface BusEvent {
  readonly sequence: number;
  readonly data: FlatMap;
  readonly headers: FlatMap;
  readonly published_at_ms: number;
}

/**
 * A `BusEvent` as JSON. An event is formatted once, when it is published, and that text goes to
 * the disk and to every reader. It holds no tab or line break, and it ends with its time.
 */
export type EventText = string;

function isScalar(value: unknown): boolean {
  switch (typeof value) {
    case 'string':
    case 'boolean':
    case 'bigint':
      return true;
    case 'number':
      return Number.isFinite(value);
    default:
      return value === null || value instanceof WholeFloat;
  }
}

function isPlainObject(value: object): boolean {
  return !Array.isArray(value) && !(value instanceof WholeFloat);
}

/** Refuses anything but a map of scalars and lists of scalars. */
export function flatMap(value: unknown, field: string): FlatMap {
  if (typeof value !== 'object' || value === null || !isPlainObject(value)) {
    throw new OrreryError('INVALID_PAYLOAD_SHAPE', `'${field}' must be a JSON object`, { field });
  }
  const map = value as FlatMap;
  for (const key in map) {
    const item = map[key];
    if (isScalar(item) || (Array.isArray(item) && item.every(isScalar))) continue;
    const message = `'${field}.${key.slice(0, 100)}' must be a finite scalar or a list of them`;
    throw new OrreryError('INVALID_PAYLOAD_SHAPE', message, { field });
  }
  return map;
}

export function formatEvent(
  sequence: number,
  data: FlatMap,
  headers: FlatMap | undefined,
  timeMs: number,
): EventText {
  const body = `"data":${stringifyJson(data)},"headers":${headers ? stringifyJson(headers) : '{}'}`;
  return `{"sequence":${sequence},${body},"published_at_ms":${timeMs}}`;
}

/** A float such as `2.0` is kept as one, for the graph or for publishing again. */
export function parseEvent(event: EventText): BusEvent {
  return parseJson(event, { wholeFloats: true }) as BusEvent;
}

export function timeOf(event: EventText): number {
  return Number(event.slice(event.lastIndexOf(':') + 1, -1));
}
