import { OrreryError } from '../errors.ts';
import { Point } from './point.ts';
import { Duration, dateTimeOfEpoch, Temporal } from './temporal/index.ts';
import { fitsInteger } from './type.ts';
import {
  float,
  integer,
  isList,
  NodeRef,
  Path,
  RelationshipRef,
  type Value,
  type ValueMap,
  WholeFloat,
} from './value.ts';

/** A value as the SDK hands it out. */
export type JsValue =
  | null
  | boolean
  | number
  | bigint
  | string
  | WholeFloat
  | Point
  | Temporal
  | Duration
  | JsNode
  | JsRelationship
  | JsPath
  | JsValue[]
  | JsMap;

export interface JsMap {
  [key: string]: JsValue;
}

export interface JsNode<Properties = JsMap> {
  id: number;
  labels: string[];
  properties: Properties;
}

export interface JsRelationship<Properties = JsMap> {
  id: number;
  type: string;
  start: number;
  end: number;
  properties: Properties;
}

export interface JsPath {
  nodes: JsNode[];
  relationships: JsRelationship[];
}

const MAX_DEPTH = 100;

/**
 * Copies a JavaScript value. A whole number becomes an INTEGER, undefined null, a Date a DateTime
 * in UTC, and a typed array a list. `field` names the value in an error; without it, the outermost key does.
 */
export function fromJs(input: unknown, field?: string): Value {
  return convert(input, field, 0);
}

function refusal(what: string, field: string | undefined): OrreryError {
  const subject = field === undefined ? 'A value' : `The value of '${field}'`;
  return new OrreryError('INVALID_PARAMETER', `${subject} holds ${what}.`, { field });
}

function convert(input: unknown, field: string | undefined, depth: number): Value {
  if (typeof input === 'string' || typeof input === 'boolean') return input;
  // Adding zero turns -0, which no INTEGER may be, into 0.
  if (typeof input === 'number') return input + 0;
  if (input === null || input === undefined) return null;
  if (typeof input === 'bigint') {
    if (fitsInteger(input)) return integer(input);
    throw refusal('an integer that does not fit in 64 bits', field);
  }
  if (typeof input !== 'object') throw refusal(`a ${typeof input}`, field);
  if (depth >= MAX_DEPTH) throw refusal(`a cycle, or more than ${MAX_DEPTH} levels`, field);
  if (Array.isArray(input)) {
    const list: Value[] = [];
    for (let i = 0; i < input.length; i++) list.push(convert(input[i], field, depth + 1));
    return list;
  }
  if (Object.getPrototypeOf(input) === Object.prototype) return convertFields(input, field, depth);
  return convertInstance(input, field, depth);
}

function convertFields(input: object, field: string | undefined, depth: number): ValueMap {
  const map = new Map<string, Value>();
  for (const key in input) {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 makes this form free within for-in.
    if (!Object.prototype.hasOwnProperty.call(input, key)) continue;
    map.set(key, convert((input as Record<string, unknown>)[key], field ?? key, depth + 1));
  }
  return map;
}

function convertInstance(input: object, field: string | undefined, depth: number): Value {
  if (input instanceof WholeFloat || input instanceof Point) return input;
  if (input instanceof Temporal || input instanceof Duration) return input;
  if (input instanceof Date) {
    if (Number.isNaN(input.getTime())) throw refusal('an invalid Date', field);
    return dateTimeOfEpoch(BigInt(input.getTime()) * 1_000_000n);
  }
  if (input instanceof Float32Array || input instanceof Float64Array) {
    return Array.from(input, float);
  }
  if (input instanceof Map) {
    const map = new Map<string, Value>();
    for (const [key, value] of input) {
      if (typeof key !== 'string') throw refusal('a Map with a key that is not a string', field);
      map.set(key, convert(value, field ?? key, depth + 1));
    }
    return map;
  }
  if (Symbol.iterator in input && (input instanceof Set || ArrayBuffer.isView(input))) {
    return convert(Array.from(input as Iterable<unknown>), field, depth);
  }
  const kind = Object.prototype.toString.call(input).slice('[object '.length, -1);
  if (kind !== 'Object') throw refusal(`an object of type ${kind}`, field);
  return convertFields(input, field, depth);
}

/**
 * Copies a value out. Elements are read now, so the result does not follow later writes. With
 * `wholeFloats`, a float such as 1.0 stays a {@link WholeFloat}, at any depth.
 */
export function toJs(value: Value, wholeFloats = false): JsValue {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof WholeFloat) return wholeFloats ? value : value.value;
  if (value instanceof NodeRef) return nodeToJs(value, wholeFloats);
  if (isList(value)) return value.map((item) => toJs(item, wholeFloats));
  if (value instanceof RelationshipRef) return relationshipToJs(value, wholeFloats);
  if (value instanceof Path) {
    return {
      nodes: value.nodes.map((node) => nodeToJs(node, wholeFloats)),
      relationships: value.relationships.map((each) => relationshipToJs(each, wholeFloats)),
    };
  }
  if (value instanceof Temporal || value instanceof Duration || value instanceof Point)
    return value;
  return mapToJs(value, wholeFloats);
}

/** Assigns an own property, even one named `__proto__`. */
export function setOwn<T>(object: Record<string, T>, key: string, value: T): void {
  if (key !== '__proto__') object[key] = value;
  else {
    const descriptor = { value, enumerable: true, writable: true, configurable: true };
    Object.defineProperty(object, key, descriptor);
  }
}

export function mapToJs(map: ValueMap, wholeFloats = false): JsMap {
  const object: JsMap = {};
  for (const [key, value] of map) setOwn(object, key, toJs(value, wholeFloats));
  return object;
}

function nodeToJs({ graph: { nodes }, id }: NodeRef, wholeFloats: boolean): JsNode {
  if (!nodes.exists(id)) return { id, labels: [], properties: {} };
  return {
    id,
    labels: [...nodes.tags(id)],
    properties: mapToJs(nodes.properties(id), wholeFloats),
  };
}

function relationshipToJs(
  { graph: { relationships, names }, id }: RelationshipRef,
  wholeFloats: boolean,
): JsRelationship {
  return {
    id,
    type: names.tags.name(relationships.type(id)),
    start: relationships.start(id),
    end: relationships.end(id),
    properties: relationships.exists(id) ? mapToJs(relationships.properties(id), wholeFloats) : {},
  };
}
