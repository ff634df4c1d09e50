import {
  Duration,
  float,
  isList,
  negateDuration,
  numberOf,
  Temporal,
  type Value,
} from '../../../core/index.ts';
import type { SizeLimits } from '../definition.ts';
import { aType, divisionByZero, typeError } from '../errors.ts';
import { checkStringLength, joinLists } from '../limits.ts';
import { bigintOf, checkedInteger, decimalOf } from '../numbers.ts';
import { addDurations, divideDuration, multiplyDuration, plus } from '../temporal/arithmetic.ts';
import { textOf } from '../text.ts';

const { isSafeInteger } = Number;

function mismatch(operator: string, a: Value, b: Value) {
  return typeError(`The operator ${operator} cannot take ${aType(a)} and ${aType(b)}.`);
}

/** The result for two plain doubles, unless it has to be worked out as a 64-bit integer. */
function ofDoubles(a: number, b: number, result: number): Value | undefined {
  if (!isSafeInteger(a) || !isSafeInteger(b)) return float(result);
  // Adding zero turns -0, which no INTEGER may be, into 0.
  return isSafeInteger(result) ? result + 0 : undefined;
}

/** The general case of an operator on numbers: exact for two integers, else in floating point. */
function numeric(
  operator: string,
  onIntegers: (a: bigint, b: bigint) => bigint,
  onFloats: (a: number, b: number) => number,
) {
  return (a: Value, b: Value): Value => {
    if (a === null || b === null) return null;
    const x = numberOf(a);
    const y = numberOf(b);
    if (x === undefined || y === undefined) throw mismatch(operator, a, b);
    const i = typeof a === 'object' || typeof b === 'object' ? undefined : bigintOf(a);
    const j = i === undefined ? undefined : bigintOf(b);
    if (i === undefined || j === undefined) return float(onFloats(x, y));
    return checkedInteger(onIntegers(i, j));
  };
}

function nonZero(divisor: bigint): bigint {
  if (divisor === 0n) throw divisionByZero();
  return divisor;
}

const sum = numeric(
  '+',
  (a, b) => a + b,
  (a, b) => a + b,
);
const difference = numeric(
  '-',
  (a, b) => a - b,
  (a, b) => a - b,
);
const product = numeric(
  '*',
  (a, b) => a * b,
  (a, b) => a * b,
);
const quotient = numeric(
  '/',
  (a, b) => a / nonZero(b),
  (a, b) => a / b,
);
const remainder = numeric(
  '%',
  (a, b) => a % nonZero(b),
  (a, b) => a % b,
);

export function add(a: Value, b: Value, limits: SizeLimits): Value {
  if (typeof a === 'number' && typeof b === 'number') return ofDoubles(a, b, a + b) ?? sum(a, b);
  if (a === null || b === null) return null;
  if (isList(a) || isList(b)) return joinLists(isList(a) ? a : [a], isList(b) ? b : [b], limits);
  if (typeof a === 'string' || typeof b === 'string') {
    const left = textOf(a);
    const right = textOf(b);
    if (left === undefined || right === undefined) throw mismatch('+', a, b);
    checkStringLength(left.length + right.length, limits);
    return left + right;
  }
  if (b instanceof Duration) {
    if (a instanceof Duration) return addDurations(a, b);
    if (a instanceof Temporal) return plus(a, b);
  }
  return a instanceof Duration && b instanceof Temporal ? plus(b, a) : sum(a, b);
}

/** The operator `||`, which joins two strings or two lists and converts nothing. */
export function concatenate(a: Value, b: Value, limits: SizeLimits): Value {
  if (a === null || b === null) return null;
  const alike = isList(a) ? isList(b) : typeof a === 'string' && typeof b === 'string';
  if (!alike) throw mismatch('||', a, b);
  return add(a, b, limits);
}

export function subtract(a: Value, b: Value): Value {
  if (typeof a === 'number' && typeof b === 'number') {
    return ofDoubles(a, b, a - b) ?? difference(a, b);
  }
  if (b instanceof Duration) {
    if (a instanceof Duration) return addDurations(a, negateDuration(b));
    if (a instanceof Temporal) return plus(a, negateDuration(b));
  }
  if (a instanceof Temporal && b instanceof Temporal) {
    throw typeError('Temporal values cannot be subtracted; use duration.between(from, to).');
  }
  return difference(a, b);
}

export function multiply(a: Value, b: Value): Value {
  if (typeof a === 'number' && typeof b === 'number')
    return ofDoubles(a, b, a * b) ?? product(a, b);
  const duration = a instanceof Duration ? a : b;
  if (duration instanceof Duration) {
    const factor = decimalOf(duration === a ? b : a);
    if (factor !== undefined) return multiplyDuration(duration, factor);
  }
  return product(a, b);
}

/** Integers divide toward zero. */
export function divide(a: Value, b: Value): Value {
  if (typeof a === 'number' && typeof b === 'number') {
    if (!isSafeInteger(a) || !isSafeInteger(b)) return float(a / b);
    if (b !== 0) return (a - (a % b)) / b + 0;
  }
  if (a instanceof Duration) {
    const divisor = decimalOf(b);
    if (divisor !== undefined) return divideDuration(a, divisor);
  }
  return quotient(a, b);
}

/** The result has the sign of `a`. */
export function modulo(a: Value, b: Value): Value {
  if (typeof a !== 'number' || typeof b !== 'number') return remainder(a, b);
  return ofDoubles(a, b, a % b) ?? remainder(a, b);
}

/** Always a FLOAT. */
export function power(a: Value, b: Value): Value {
  if (a === null || b === null) return null;
  const base = numberOf(a);
  const exponent = numberOf(b);
  if (base === undefined || exponent === undefined) throw mismatch('^', a, b);
  return float(base ** exponent);
}

export function negate(value: Value): Value {
  if (typeof value === 'number') return 0 - value;
  if (typeof value === 'bigint') return checkedInteger(-value);
  if (value instanceof Duration) return negateDuration(value);
  const number = numberOf(unaryPlus(value));
  return number === undefined ? null : float(-number);
}

export function unaryPlus(value: Value): Value {
  if (value === null || value instanceof Duration || numberOf(value) !== undefined) return value;
  throw typeError(`A sign cannot be put before ${aType(value)}.`);
}
