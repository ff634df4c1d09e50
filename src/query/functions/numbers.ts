import { fitsInteger, float, integer, type Value, WholeFloat } from '../../core/index.ts';
import { arithmeticError } from './errors.ts';

/** An INTEGER without loss, and undefined for any other value. */
export function bigintOf(value: Value): bigint | undefined {
  if (typeof value === 'bigint') return value;
  return typeof value === 'number' && Number.isSafeInteger(value) ? BigInt(value) : undefined;
}

export function checkedInteger(value: bigint): number | bigint {
  if (fitsInteger(value)) return integer(value);
  throw arithmeticError('The result does not fit in a 64-bit integer.', 'IntegerOverflow');
}

export function floatOrNull(value: number | null | undefined): Value {
  return typeof value === 'number' ? float(value) : null;
}

/** The shortest decimal text that reads back as the number, and undefined for any other value. */
export function decimalOf(value: Value): string | undefined {
  if (value instanceof WholeFloat) return String(value.value);
  return typeof value === 'number' || typeof value === 'bigint' ? String(value) : undefined;
}
