import type { Graph } from '../graph.ts';
import type { Point } from './point.ts';
import type { Duration, Temporal } from './temporal/index.ts';

/**
 * A Cypher value. Integers are 64-bit and distinct from floats, yet almost none is boxed:
 *
 * - a `number` that is a safe integer is an INTEGER (never -0), and any other `number` is a FLOAT;
 * - a `bigint` is an INTEGER outside the safe range;
 * - a {@link WholeFloat} is a FLOAT that would otherwise pass for an integer, such as 1.0 or -0.0.
 *
 * Make numbers with {@link float} and {@link integer} to keep these forms. Values are never mutated.
 */
export type Value =
  | null
  | boolean
  | number
  | bigint
  | string
  | WholeFloat
  | Point
  | Temporal
  | Duration
  | NodeRef
  | RelationshipRef
  | Path
  | ValueList
  | ValueMap;

export type ValueList = readonly Value[];
export type ValueMap = ReadonlyMap<string, Value>;

export class WholeFloat {
  readonly value: number;

  /** @internal Only a safe integer will do, which {@link float} sees to. */
  constructor(value: number) {
    this.value = value;
  }

  valueOf(): number {
    return this.value;
  }

  toJSON(): number {
    return this.value;
  }
}

/** A node as one graph sees it. Refs to one id are equal, whichever moment they were read at. */
export class NodeRef {
  /** @internal */
  constructor(
    /** @internal */
    readonly graph: Graph,
    readonly id: number,
  ) {}
}

/** A relationship as one graph sees it. */
export class RelationshipRef {
  /** @internal */
  constructor(
    /** @internal */
    readonly graph: Graph,
    readonly id: number,
  ) {}
}

/** `relationships[i]` joins `nodes[i]` and `nodes[i + 1]`, in either direction. */
export class Path {
  constructor(
    readonly nodes: readonly NodeRef[],
    readonly relationships: readonly RelationshipRef[],
  ) {}
}

/** Marks a number as a Cypher FLOAT, so that `float(1)` stays 1.0 instead of becoming the integer 1. */
export function float(value: number): number | WholeFloat {
  return Number.isSafeInteger(value) ? new WholeFloat(value) : value;
}

/** The INTEGER form of a value that the caller knows to fit in 64 bits. */
export function integer(value: bigint): number | bigint {
  const small = Number(value);
  return Number.isSafeInteger(small) ? small : value;
}

export function isInteger(value: Value): boolean {
  return Number.isSafeInteger(value) || typeof value === 'bigint';
}

export function isList(value: Value): value is ValueList {
  return Array.isArray(value);
}

export function isMap(value: Value): value is ValueMap {
  return value instanceof Map;
}

/** The nearest double of an INTEGER or FLOAT, and undefined for any other value. */
export function numberOf(value: Value): number | undefined {
  if (typeof value === 'number') return value;
  if (value instanceof WholeFloat) return value.value;
  return typeof value === 'bigint' ? Number(value) : undefined;
}
