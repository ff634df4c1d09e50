/** Operators in three-valued logic, where null is "unknown". */
import { compare, equals, isList, type Value } from '../../../core/index.ts';
import { aType, typeError } from '../errors.ts';

/** A value where a condition is needed. */
export function truth(value: Value): boolean | null {
  if (typeof value === 'boolean' || value === null) return value;
  throw typeError(`A condition must be a Boolean, but is ${aType(value)}.`);
}

export function not(value: Value): boolean | null {
  return value === null ? null : !truth(value);
}

export function xor(a: Value, b: Value): boolean | null {
  const x = truth(a);
  const y = truth(b);
  return x === null || y === null ? null : x !== y;
}

export function notEquals(a: Value, b: Value): boolean | null {
  return not(equals(a, b));
}

export function lessThan(a: Value, b: Value): boolean | null {
  if (typeof a === 'number' && typeof b === 'number') return a < b;
  const result = compare(a, b);
  return result === null ? null : result < 0;
}

export function lessOrEqual(a: Value, b: Value): boolean | null {
  if (typeof a === 'number' && typeof b === 'number') return a <= b;
  const result = compare(a, b);
  // Values without an order, such as points and durations, can still be equal.
  return result === null ? equals(a, b) || null : result <= 0;
}

export function greaterThan(a: Value, b: Value): boolean | null {
  return lessThan(b, a);
}

export function greaterOrEqual(a: Value, b: Value): boolean | null {
  return lessOrEqual(b, a);
}

export function isIn(item: Value, list: Value): boolean | null {
  if (list === null) return null;
  if (!isList(list)) throw typeError(`IN needs a List on its right, but got ${aType(list)}.`);
  let result: false | null = false;
  for (let i = 0; i < list.length; i++) {
    const same = equals(item, list[i]);
    if (same) return true;
    if (same === null) result = null;
  }
  return result;
}

export function startsWith(a: Value, b: Value): boolean | null {
  return typeof a === 'string' && typeof b === 'string' ? a.startsWith(b) : null;
}

export function endsWith(a: Value, b: Value): boolean | null {
  return typeof a === 'string' && typeof b === 'string' ? a.endsWith(b) : null;
}

export function contains(a: Value, b: Value): boolean | null {
  return typeof a === 'string' && typeof b === 'string' ? a.includes(b) : null;
}
