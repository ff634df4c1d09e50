import {
  fitsInteger,
  float,
  integer,
  isInteger,
  numberOf,
  type TypeName,
  type Value,
} from '../../../core/index.ts';
import { itemByItem, scalar, takes } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { aType, typeError } from '../errors.ts';
import { floatOrNull } from '../numbers.ts';
import { textOf } from '../text.ts';

/** Null for a value that does not convert, and undefined for a type that never does. */
type Conversion = (value: Value) => Value | undefined;

function parseNumber(text: string): number | undefined {
  const numeral = /^[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|Infinity|NaN)$/;
  return numeral.test(text.trim()) ? Number(text) : undefined;
}

function integerIfFits(value: bigint): Value {
  return fitsInteger(value) ? integer(value) : null;
}

function truncated(value: number | undefined): Value {
  if (value === undefined || !Number.isFinite(value)) return null;
  const whole = Math.trunc(value) + 0;
  return Number.isSafeInteger(whole) ? whole : integerIfFits(BigInt(whole));
}

const toInteger: Conversion = (value) => {
  if (isInteger(value)) return value;
  if (typeof value === 'boolean') return Number(value);
  if (typeof value === 'string') {
    const digits = /^([+-]?\d{16,30})(?:\.\d*)?$/.exec(value.trim());
    return digits ? integerIfFits(BigInt(digits[1])) : truncated(parseNumber(value));
  }
  const number = numberOf(value);
  return number === undefined ? undefined : truncated(number);
};

const toFloat: Conversion = (value) => {
  if (typeof value === 'string') return floatOrNull(parseNumber(value));
  const number = numberOf(value);
  return number === undefined ? undefined : float(number);
};

const toBoolean: Conversion = (value) => {
  if (typeof value === 'boolean') return value;
  if (typeof value !== 'string') return isInteger(value) ? value !== 0 : undefined;
  const word = value.trim().toLowerCase();
  return word === 'true' || word === 'false' ? word === 'true' : null;
};

function conversionsTo(type: TypeName, sources: string, convert: Conversion): ScalarFunction[] {
  const name = `to${type}`;
  return [
    scalar({
      name,
      description: `The ${type} for ${sources}.`,
      // openCypher wants wrong types here reported when the query runs, not when it is compiled.
      parameters: [takes.any('value')],
      returns: [type],
      body([value]) {
        const result = convert(value);
        if (result !== undefined) return result;
        throw typeError(`${name}() cannot convert ${aType(value)}.`, 'InvalidArgumentValue');
      },
    }),
    scalar({
      name: `${name}OrNull`,
      description: `As ${name}(), but null for a value of any other type.`,
      parameters: [takes.any('value')],
      returns: [type],
      body: ([value]) => convert(value) ?? null,
    }),
    itemByItem({
      name: `${name}List`,
      description: `${name}OrNull() of each item of a list.`,
      parameters: [takes.list('list')],
      returns: ['List'],
      body: ([list]) => ({ length: list.length, at: (index) => convert(list[index]) ?? null }),
    }),
  ];
}

export function conversionFunctions(): ScalarFunction[] {
  return [
    ...conversionsTo('Integer', 'a number, boolean or string; null if there is none', toInteger),
    ...conversionsTo('Float', 'a number or string; null if there is none', toFloat),
    ...conversionsTo('Boolean', 'a string or integer; null if there is none', toBoolean),
    ...conversionsTo('String', 'a number, boolean, point, temporal value or duration', textOf),
  ];
}
