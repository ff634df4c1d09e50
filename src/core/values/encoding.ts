/**
 * How values are written to the log and to checkpoints. This is a stored format: add to it, never
 * change it. Null, booleans, strings, safe integers, floats that cannot pass for integers, and
 * lists are plain JSON. Anything else is an object with one key:
 *
 *     {"$int": "9007199254740993"}     {"$float": 1}, or "-0", "NaN", "Infinity", "-Infinity"
 *     {"$cartesian": [x, y, z?]}       {"$wgs84": [longitude, latitude, height?]}
 *     {"$duration": "P1DT2H"}          {"$map": [[key, value], ...]}, in key order
 *     {"$date": "2024-02-29"}, and so "$localtime", "$time", "$localdatetime" and "$datetime"
 */
import { OrreryError } from '../errors.ts';
import { Point } from './point.ts';
import {
  Duration,
  parseDuration,
  restoreTemporal,
  TEMPORAL_TYPES,
  Temporal,
} from './temporal/index.ts';
import { typeName } from './type.ts';
import { float, integer, isList, isMap, type Value, WholeFloat } from './value.ts';

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** Identical values give the same JSON text. Nodes, relationships and paths are refused. */
export function encodeValue(value: Value): Json {
  if (typeof value === 'number') return Number.isFinite(value) ? value : { $float: String(value) };
  if (typeof value === 'bigint') return { $int: String(value) };
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof WholeFloat) {
    return { $float: Object.is(value.value, -0) ? '-0' : value.value };
  }
  if (isList(value)) return value.map(encodeValue);
  if (value instanceof Temporal) return { [`$${value.type.toLowerCase()}`]: value.toString() };
  if (value instanceof Duration) return { $duration: value.toString() };
  if (value instanceof Point) {
    const coordinates = value.z === null ? [value.x, value.y] : [value.x, value.y, value.z];
    return value.geodetic ? { $wgs84: coordinates } : { $cartesian: coordinates };
  }
  if (isMap(value)) {
    const keys = [...value.keys()].sort();
    return { $map: keys.map((key) => [key, encodeValue(value.get(key) ?? null)]) };
  }
  throw new OrreryError('TYPE_MISMATCH', `A ${typeName(value)} cannot be stored.`, {
    kind: { type: 'TypeError', detail: 'InvalidPropertyType' },
  });
}

export function decodeValue(json: Json): Value {
  if (typeof json !== 'object' || json === null) return json;
  if (Array.isArray(json)) return json.map(decodeValue);
  if (typeof json.$float === 'number') return float(json.$float);
  const [tag] = Object.keys(json);
  const body = json[tag];
  let value: Value | undefined;
  if (typeof body === 'string') value = decodeText(tag, body);
  else if (Array.isArray(body)) value = decodeArray(tag, body);
  if (value !== undefined) return value;
  throw new OrreryError('DATA_DAMAGED', `${JSON.stringify(json).slice(0, 80)} is no stored value.`);
}

function decodeText(tag: string, text: string): Value | undefined {
  if (tag === '$int') return /^-?\d{1,19}$/.test(text) ? integer(BigInt(text)) : undefined;
  if (tag === '$float') return /^(-0|NaN|-?Infinity)$/.test(text) ? float(Number(text)) : undefined;
  if (tag === '$duration') return parseDuration(text);
  const type = TEMPORAL_TYPES.find((name) => tag === `$${name.toLowerCase()}`);
  return type && restoreTemporal(type, text);
}

function decodeArray(tag: string, items: Json[]): Value | undefined {
  if (tag === '$map') {
    if (!items.every((entry) => Array.isArray(entry))) return undefined;
    return new Map(items.map(([key, value]) => [String(key), decodeValue(value)]));
  }
  if (tag !== '$cartesian' && tag !== '$wgs84') return undefined;
  if (items.length < 2 || !items.every((item) => typeof item === 'number')) return undefined;
  return new Point(tag === '$wgs84', items[0], items[1], items[2] ?? null);
}
