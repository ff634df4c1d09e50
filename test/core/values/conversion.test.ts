import { expect, test } from 'vitest';
import {
  float,
  formatValue,
  fromJs,
  parseJson,
  stringifyJson,
  toJs,
} from '../../../src/core/index.ts';

test.each<[unknown, string]>([
  [[1, 1.5, float(1), -0, 5n, undefined], '[1, 1.5, 1.0, 0, 5, null]'],
  [2n ** 63n - 1n, '9223372036854775807'],
  [new Float32Array([1, 0.5]), '[1.0, 0.5]'],
  [new Set(["it's\n"]), "['it\\'s\\n']"],
  [new Date(1500), "datetime('1970-01-01T00:00:01.500Z')"],
  [{ 'a b': new Map([['c', true]]) }, '{`a b`: {c: true}}'],
])('%o becomes %s', (input, text) => {
  expect(formatValue(fromJs(input))).toBe(text);
});

const cycle: unknown[] = [];
cycle.push(cycle, cycle);

test.each([[cycle], [2n ** 63n], [() => 1], [new Date(Number.NaN)], [/a/], [new Map([[1, 1]])]])(
  'unusable input %# is refused by name',
  (input) => {
    const refusal = expect.objectContaining({ code: 'INVALID_PARAMETER', field: 'p' });
    expect(() => fromJs(input, 'p')).toThrow(refusal);
  },
);

test('__proto__ is ordinary data', () => {
  const text = '{"__proto__":{"n":9007199254740993}}';
  const result = toJs(fromJs(parseJson(text)));
  expect(Object.getPrototypeOf(result)).toBe(Object.prototype);
  expect(stringifyJson(result)).toBe(text);
});

test('JSON keeps 64-bit integers, and leaves digits in strings alone', () => {
  const text = '[-9223372036854775808,"\\" 9007199254740993\\\\",0.12345678901234566,1e+30]';
  expect(parseJson(text)).toEqual([
    -(2n ** 63n),
    '" 9007199254740993\\',
    0.12345678901234566,
    1e30,
  ]);
  expect(stringifyJson(parseJson(text))).toBe(text);
});

test('JSON can keep whole floats apart from integers', () => {
  expect(parseJson('[1, 1.0, 1e3]', { wholeFloats: true })).toEqual([1, float(1), float(1000)]);
});

test('JSON does not pass NaN off as null', () => {
  expect(stringifyJson({ a: [Number.NaN, null] })).toBe('{"a":["NaN",null]}');
});

test('with wholeFloats, 1.0 stays a float at any depth, and is written as one', () => {
  const value = fromJs({ a: [float(1), 2, { b: float(-0) }] });
  expect(stringifyJson(toJs(value, true))).toBe('{"a":[1.0,2,{"b":-0.0}]}');
  expect(stringifyJson(toJs(value))).toBe('{"a":[1,2,{"b":0}]}');
});

test.each([0, 2])(
  'exact JSON is laid out as the built-in lays it out, with indent %d',
  (indent) => {
    const input = { at: new Date(0), no: undefined, in: [[], {}, undefined, { '"': null }, '\n'] };
    expect(stringifyJson(input, indent)).toBe(JSON.stringify(input, undefined, indent));
  },
);
