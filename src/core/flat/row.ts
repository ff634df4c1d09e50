import { OrreryError } from '../errors.ts';
import {
  type Batch,
  DEFAULT_LABEL,
  DEFAULT_WORLD,
  OBSERVATION_CLASSES,
  type Observation,
  type ObservationClass,
  originOf,
  type Position,
  type Rejection,
  type Relation,
} from '../observation.ts';
import { fromJs, stringifyJson, type Value, type ValueMap, WholeFloat } from '../values/index.ts';
import { unreadable } from './fault.ts';
import { type TimeOptions, timeUsOf } from './time.ts';

/** The keys of the flat form. Every other key of a row is a property. */
export const FLAT_FIELDS = [
  'id',
  'label',
  'source',
  'time',
  'confidence',
  'class',
  'x',
  'y',
  'z',
  'latitude',
  'longitude',
  'retract',
  'relation',
  'target',
  'target_label',
] as const;
export type FlatField = (typeof FLAT_FIELDS)[number];

/** The fields of one row as they came. Undefined, null and empty text are all absent. */
export type FlatFields = { readonly [field in FlatField]?: unknown };

export interface FlatOptions extends TimeOptions {
  readonly world?: string;
  /** The source of rows that name none. */
  readonly source?: string;
  /** The label of rows that name none. Default `Entity`. */
  readonly label?: string;
}

const FIELD_NAMES: ReadonlySet<string> = /* @__PURE__ */ new Set(FLAT_FIELDS);
const POINTED_NUMBER = /^[+-]?\d+\.\d*(?:e[+-]?\d+)?$/i;

/**
 * Reads rows of the flat form. A row that cannot be read becomes a rejection; whether one that can
 * is also valid (has an id, a confidence within range) is for the commit to say.
 */
export function batchOfRows(rows: Iterable<object>, options: FlatOptions = {}): Batch {
  const observations: Observation[] = [];
  const rejections: Rejection[] = [];
  let offset = 0;
  for (const row of rows) {
    try {
      observations.push(observationOfFields(row, propertiesOf(row), offset, options));
    } catch (error) {
      if (!(error instanceof OrreryError)) throw error;
      rejections.push({ offset, reason: error.message, bytes: bytesOf(row), ...originOf(row) });
    }
    offset++;
  }
  return { world: options.world ?? DEFAULT_WORLD, position: null, observations, rejections };
}

/** One observation. Throws an OrreryError whose `field` names what could not be read. */
export function observationOfFields(
  fields: FlatFields,
  properties: ValueMap | null,
  offset: number,
  options: FlatOptions,
): Observation {
  return {
    label: textOf(fields.label, 'label') || options.label || DEFAULT_LABEL,
    id: textOf(fields.id, 'id'),
    relation: relationOf(fields, options),
    source: textOf(fields.source, 'source') || (options.source ?? ''),
    timeUs: timeUsOf(fields.time instanceof WholeFloat ? fields.time.value : fields.time, options),
    confidence: numberOf(fields.confidence, 'confidence') ?? 1,
    class: classOf(fields.class),
    position: positionOf(fields),
    properties,
    retract: flagOf(fields.retract),
    offset,
  };
}

/** The Cypher value of a property, with the property named in any error. */
export function propertyOf(name: string, value: unknown): Value {
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number' && value !== 0) return value;
  try {
    return fromJs(value);
  } catch (error) {
    if (!(error instanceof OrreryError)) throw error;
    throw new OrreryError('INVALID_INPUT', `property '${name}': ${error.message}`, { field: name });
  }
}

/** An id as written, except that a whole number with a decimal point (`1.0e+00`) loses it. */
export function wholeNumberId(text: string): string {
  if (!POINTED_NUMBER.test(text)) return text;
  const number = Number(text);
  return Number.isSafeInteger(number) ? String(number) : text;
}

function propertiesOf(row: unknown): ValueMap | null {
  if (typeof row !== 'object' || row === null || Array.isArray(row) || row instanceof Map) {
    throw unreadable('row', row, 'is not a plain object');
  }
  let properties: Map<string, Value> | null = null;
  for (const key in row) {
    if (FIELD_NAMES.has(key)) continue;
    const value = (row as Record<string, unknown>)[key];
    if (value === undefined) continue;
    if (key === 'position' && isPlainObject(value)) {
      throw unreadable(
        key,
        value,
        'cannot nest: give x, y and z, or latitude and longitude, in the row',
      );
    }
    properties ??= new Map();
    properties.set(key, propertyOf(key, value));
  }
  return properties;
}

function isPlainObject(value: unknown): boolean {
  return typeof value === 'object' && value?.constructor === Object;
}

function bytesOf(row: unknown): Uint8Array {
  try {
    return Buffer.from(stringifyJson(row));
  } catch {
    // A row that has no JSON form, such as a circular one, is known by its offset alone.
    return new Uint8Array();
  }
}

function isAbsent(value: unknown): value is undefined | null | '' {
  return value === undefined || value === null || value === '';
}

function textOf(value: unknown, field: FlatField): string {
  if (typeof value === 'string') return value;
  if (isAbsent(value)) return '';
  const plain = value instanceof WholeFloat ? value.value : value;
  if (typeof plain === 'bigint' || Number.isFinite(plain)) return String(plain);
  throw unreadable(field, value, 'is neither text nor a number');
}

function numberOf(value: unknown, field: FlatField): number | null {
  if (typeof value === 'number') return value;
  if (isAbsent(value)) return null;
  if (value instanceof WholeFloat) return value.value;
  if (typeof value === 'bigint') return Number(value);
  const isDecimal = typeof value === 'string' && /^\s*[-+.\d][-+.\de]*\s*$/i.test(value);
  if (isDecimal && !Number.isNaN(Number(value))) return Number(value);
  throw unreadable(field, value, 'is not a number');
}

function classOf(value: unknown): ObservationClass {
  if (value === 'observed' || isAbsent(value)) return 'observed';
  const name = typeof value === 'string' ? value.toLowerCase() : undefined;
  for (const known of OBSERVATION_CLASSES) if (name === known) return known;
  throw unreadable('class', value, 'is not observed, inferred or predicted');
}

function flagOf(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  if (isAbsent(value)) return false;
  const text = textOf(value, 'retract');
  if (/^(?:true|t|yes|y|1)$/i.test(text)) return true;
  if (/^(?:false|f|no|n|0)$/i.test(text)) return false;
  throw unreadable('retract', value, 'is neither true nor false');
}

function relationOf(fields: FlatFields, options: FlatOptions): Relation | null {
  if (isAbsent(fields.relation) && isAbsent(fields.target)) return null;
  const type = textOf(fields.relation, 'relation');
  const targetId = textOf(fields.target, 'target');
  if (type === '') throw unreadable('target', targetId, 'comes without a relation');
  if (targetId === '') throw unreadable('relation', type, 'comes without a target');
  const targetLabel = textOf(fields.target_label, 'target_label') || options.label || DEFAULT_LABEL;
  return { type, targetLabel, targetId };
}

function positionOf(fields: FlatFields): Position | null {
  const x = numberOf(fields.x, 'x');
  const y = numberOf(fields.y, 'y');
  const z = numberOf(fields.z, 'z');
  const latitude = numberOf(fields.latitude, 'latitude');
  const longitude = numberOf(fields.longitude, 'longitude');
  if (latitude === null && longitude === null) {
    if (x !== null && y !== null) return { geodetic: false, x, y, z };
    if (x !== null) throw unreadable('x', x, 'comes without y');
    if (y !== null) throw unreadable('y', y, 'comes without x');
    if (z !== null) throw unreadable('z', z, 'comes without x and y');
    return null;
  }
  if (latitude === null) throw unreadable('longitude', longitude, 'comes without latitude');
  if (longitude === null) throw unreadable('latitude', latitude, 'comes without longitude');
  if (x !== null || y !== null) {
    throw unreadable(x !== null ? 'x' : 'y', x ?? y, 'comes beside latitude and longitude');
  }
  return { geodetic: true, x: longitude, y: latitude, z };
}
