import { Point } from './point.ts';
import { Duration, Temporal } from './temporal/index.ts';
import { type TypeName, typeName } from './type.ts';
import {
  isList,
  isMap,
  NodeRef,
  Path,
  RelationshipRef,
  type Value,
  type ValueList,
  type ValueMap,
  WholeFloat,
} from './value.ts';

/** A number without loss: JavaScript compares a bigint with a double exactly. */
function exactNumber(value: Value): number | bigint | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return value;
  return value instanceof WholeFloat ? value.value : undefined;
}

function sign<T extends number | bigint | string | boolean>(a: T, b: T): number {
  if (a < b) return -1;
  return a > b ? 1 : 0;
}

/** Cypher's `=`: null when the answer depends on a null. */
export function equals(a: Value, b: Value): boolean | null {
  if (a === null || b === null) return null;
  if (typeof a === 'string' || typeof a === 'boolean') return a === b;
  if (typeof a === 'number' && typeof b === 'number') return a === b;
  if (a instanceof NodeRef) return b instanceof NodeRef && a.id === b.id;
  const x = exactNumber(a);
  if (x !== undefined) {
    const y = exactNumber(b);
    return y !== undefined && x <= y && x >= y;
  }
  if (isList(a)) return isList(b) && listsEqual(a, b);
  if (isMap(a)) return isMap(b) && mapsEqual(a, b);
  return order(a, b) === 0;
}

function listsEqual(a: ValueList, b: ValueList): boolean | null {
  if (a.length !== b.length) return false;
  let result: true | null = true;
  for (let i = 0; i < a.length; i++) {
    const same = equals(a[i], b[i]);
    if (same === false) return false;
    if (same === null) result = null;
  }
  return result;
}

function mapsEqual(a: ValueMap, b: ValueMap): boolean | null {
  if (a.size !== b.size) return false;
  let result: true | null = true;
  for (const [key, value] of a) {
    const other = b.get(key);
    const same = other !== undefined && equals(value, other);
    if (same === false) return false;
    if (same === null) result = null;
  }
  return result;
}

/** The same type and value: 1 differs from 1.0, 0.0 from -0.0, and NaN is itself. */
export function identical(a: Value, b: Value): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || a === b) return Object.is(a, b);
  if (a instanceof WholeFloat) return b instanceof WholeFloat && Object.is(a.value, b.value);
  if (isList(a)) {
    return isList(b) && a.length === b.length && a.every((item, i) => identical(item, b[i]));
  }
  if (isMap(a)) {
    if (!isMap(b) || a.size !== b.size) return false;
    return [...a].every(([key, value]) => b.has(key) && identical(value, b.get(key) ?? null));
  }
  return order(a, b) === 0;
}

/**
 * What `<`, `<=`, `>` and `>=` see: negative, zero or positive; NaN when a NaN makes all four
 * false; null when the values cannot be compared.
 */
export function compare(a: Value, b: Value): number | null {
  const x = exactNumber(a);
  if (x !== undefined) {
    const y = exactNumber(b);
    if (y === undefined) return null;
    return Number.isNaN(x) || Number.isNaN(y) ? Number.NaN : sign(x, y);
  }
  if (typeof a === 'string') return typeof b === 'string' ? sign(a, b) : null;
  if (typeof a === 'boolean') return typeof b === 'boolean' ? sign(a, b) : null;
  if (a instanceof Temporal) {
    return b instanceof Temporal && a.type === b.type ? orderTemporals(a, b) : null;
  }
  if (isMap(a) && isMap(b)) {
    const keys = sortedKeys(a);
    const byKeys = a.size - b.size || orderLists(keys, sortedKeys(b));
    return byKeys || compare(valuesAt(a, keys), valuesAt(b, keys));
  }
  if (!isList(a) || !isList(b)) return null;
  for (let i = 0; i < a.length && i < b.length; i++) {
    const result = compare(a[i], b[i]);
    if (result !== 0 && equals(a[i], b[i]) !== true) return Number.isNaN(result) ? null : result;
  }
  return a.length - b.length;
}

const RANKS: Record<TypeName, number> = {
  Map: 0,
  Node: 1,
  Relationship: 2,
  List: 3,
  Path: 4,
  Point: 5,
  DateTime: 6,
  LocalDateTime: 7,
  Date: 8,
  Time: 9,
  LocalTime: 10,
  Duration: 11,
  String: 12,
  Boolean: 13,
  Integer: 14,
  Float: 14,
  Null: 15,
};

/** The total order of ORDER BY. Zero exactly when DISTINCT calls the values the same. */
export function order(a: Value, b: Value): number {
  if (typeof a === 'string' && typeof b === 'string') return a === b ? 0 : a < b ? -1 : 1;
  const x = exactNumber(a);
  const y = exactNumber(b);
  if (x !== undefined && y !== undefined) {
    if (x < y) return -1;
    return x > y ? 1 : Number(Number.isNaN(x)) - Number(Number.isNaN(y));
  }
  return RANKS[typeName(a)] - RANKS[typeName(b)] || orderWithinType(a, b);
}

function orderWithinType(a: Value, b: Value): number {
  if (typeof a === 'boolean' && typeof b === 'boolean') return sign(a, b);
  if (a instanceof NodeRef && b instanceof NodeRef) return a.id - b.id;
  if (a instanceof RelationshipRef && b instanceof RelationshipRef) return a.id - b.id;
  if (isList(a) && isList(b)) return orderLists(a, b);
  if (isMap(a) && isMap(b)) return a.size - b.size || orderMaps(a, b);
  if (a instanceof Temporal && b instanceof Temporal) return orderTemporals(a, b);
  if (a instanceof Duration && b instanceof Duration) {
    return sign(a.averageNanos, b.averageNanos) || a.months - b.months || a.days - b.days;
  }
  if (a instanceof Point && b instanceof Point) {
    return a.srid - b.srid || sign(a.x, b.x) || sign(a.y, b.y) || sign(a.z ?? 0, b.z ?? 0);
  }
  if (a instanceof Path && b instanceof Path) return orderLists(pathElements(a), pathElements(b));
  return 0;
}

function orderLists(a: ValueList, b: ValueList): number {
  for (let i = 0; i < a.length && i < b.length; i++) {
    const result = order(a[i], b[i]);
    if (result !== 0) return result;
  }
  return a.length - b.length;
}

function sortedKeys(map: ValueMap): string[] {
  return [...map.keys()].sort();
}

function valuesAt(map: ValueMap, keys: readonly string[]): ValueList {
  return keys.map((key) => map.get(key) ?? null);
}

function orderMaps(a: ValueMap, b: ValueMap): number {
  const keys = sortedKeys(a);
  return orderLists(keys, sortedKeys(b)) || orderLists(valuesAt(a, keys), valuesAt(b, keys));
}

function pathElements({ nodes, relationships }: Path): ValueList {
  return nodes.flatMap((node, i) => (i === 0 ? [node] : [relationships[i - 1], node]));
}

/** By instant, then from west to east, then by the name of the zone. */
function orderTemporals(a: Temporal, b: Temporal): number {
  // Whole days outweigh the rest long before this sum could lose precision.
  const seconds = (a.epochDay - b.epochDay) * 86_400 - (a.offsetSeconds - b.offsetSeconds);
  return (
    Math.sign(seconds * 1e9 + (a.nanoOfDay - b.nanoOfDay)) ||
    a.offsetSeconds - b.offsetSeconds ||
    sign(a.zone ?? '', b.zone ?? '')
  );
}
