import { Point } from './point.ts';
import { Duration, Temporal, type TemporalType } from './temporal/index.ts';
import { isList, NodeRef, Path, RelationshipRef, type Value, WholeFloat } from './value.ts';

export type TypeName =
  | 'Null'
  | 'Boolean'
  | 'Integer'
  | 'Float'
  | 'String'
  | 'List'
  | 'Map'
  | 'Node'
  | 'Relationship'
  | 'Path'
  | 'Point'
  | 'Duration'
  | TemporalType;

export function typeName(value: Value): TypeName {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 'Integer' : 'Float';
  if (typeof value === 'string') return 'String';
  if (typeof value === 'boolean') return 'Boolean';
  if (typeof value === 'bigint') return 'Integer';
  if (value === null) return 'Null';
  if (isList(value)) return 'List';
  if (value instanceof WholeFloat) return 'Float';
  if (value instanceof NodeRef) return 'Node';
  if (value instanceof RelationshipRef) return 'Relationship';
  if (value instanceof Path) return 'Path';
  if (value instanceof Temporal) return value.type;
  if (value instanceof Duration) return 'Duration';
  return value instanceof Point ? 'Point' : 'Map';
}

function isScalar(value: Value): boolean {
  return (
    typeof value !== 'object' ||
    value instanceof WholeFloat ||
    value instanceof Temporal ||
    value instanceof Duration ||
    value instanceof Point
  );
}

/**
 * Whether a property can hold the value: a boolean, number, string, point, temporal or duration,
 * or a flat list of those. Null is the absence of a property, so it is not storable.
 */
export function isStorable(value: Value): boolean {
  return isList(value) ? value.every(isScalar) : isScalar(value);
}

export function fitsInteger(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value;
}
