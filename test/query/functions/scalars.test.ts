import { expect, test } from 'vitest';
import { answer, cases } from './evaluate.ts';

test.each(cases`
  size('a😀b'), reverse('a😀b'), substring('a😀b', 1, 1), right('a😀b', 2) => 3, 'b😀a', '😀', '😀b'
  left('abc', 9), substring('abc', 9), replace('a.a', 'a', '$&') => 'abc', '', '$&.$&'
  split('a,b;', [',', ';']), split('ab', ''), split('', ',') => ['a', 'b', ''], ['a', 'b'], ['']
  trim(' a '), btrim('xyaxy', 'yx'), rtrim('😀a😀', '😀'), toUpper(null) => 'a', 'a', '😀a', null
  left('abc', -1) => INVALID_ARGUMENT
  toLower(head([1])) => TYPE_MISMATCH
`)('strings: %s', (cells, expected) => {
  expect(answer(`RETURN ${cells}`)).toBe(expected);
});

test.each(cases`
  round(2.5), round(-2.5), round(1.005, 2), round(-1.55, 1), round(1250, -2) => 3.0, -2.0, 1.01, -1.6, 1300.0
  round(2.5, 0, 'HALF_EVEN'), round(0.001, 1, 'UP'), round(-1.21, 1, 'FLOOR') => 2.0, 0.1, -1.3
  round(0.5, 0, 'HALF_DOWN'), round(0.05, 0, 'HALF_UP'), round(9.99, 1) => 0.0, 0.0, 10.0
  round(1, 0, 'SIDEWAYS') => INVALID_ARGUMENT
  abs(-1), abs(-1.0), sign(-0.5), ceil(0.1), sqrt(-1), degrees(pi()) => 1, 1.0, -1, 1.0, NaN, 180.0
`)('numbers: %s', (cells, expected) => {
  expect(answer(`RETURN ${cells}`)).toBe(expected);
});

test.each(cases`
  toInteger('-2.9'), toInteger('1e3'), toInteger(''), toInteger('0x10'), toInteger(1e30) => -2, 1000, null, null, null
  toInteger('9223372036854775807'), toFloat('1'), toBoolean(' TRUE '), toBoolean(0) => 9223372036854775807, 1.0, true, false
  toString(datetime('1969-12-31T12:00Z')), toString(time('23:59:59.5-05:00')) => '1969-12-31T12:00:00Z', '23:59:59.5-05:00'
  toString(point({x: 1, y: 1.5})) = "point({x: 1.0, y: 1.5, crs: 'cartesian'})" => true
  toString(1.0), toString(1e20), toString(0.0001), toString(12345678) => '1.0', '1.0E20', '1.0E-4', '12345678'
  toIntegerOrNull([]), toFloatList(['1', true, null]) => null, [1.0, null, null]
  toInteger([]) => TYPE_MISMATCH
  valueType(1), valueType([]), valueType(null) => 'INTEGER NOT NULL', 'LIST<NOTHING> NOT NULL', 'NULL'
  valueType([1, 'a', null]) => 'LIST<STRING | INTEGER> NOT NULL'
`)('conversions: %s', (cells, expected) => {
  expect(answer(`RETURN ${cells}`)).toBe(expected);
});

test.each(cases`
  range(5, 0, -2), range(1, 0), range(0, 0, -1), tail([]), last([]) => [5, 3, 1], [], [0], [], null
  range(9007199254740991, 9007199254740993, 2) => [9007199254740991, 9007199254740993]
  range(1, 2.0) => INVALID_ARGUMENT
  coalesce(null, 1), nullIf(1, 1.0), nullIf(1, null), isEmpty({}) => 1, null, 1, true
  vector.similarity.cosine([1, 0], [0, 2]), vector.similarity.euclidean([0, 0], [1, 1.0]) * 3 => 0.5, 1.0
  vector.similarity.cosine([1], [1, 2]) => VECTOR_DIM_MISMATCH
`)('lists: %s', (cells, expected) => {
  expect(answer(`RETURN ${cells}`)).toBe(expected);
});
