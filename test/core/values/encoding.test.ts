import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  decodeValue,
  encodeValue,
  float,
  identical,
  isStorable,
  type Json,
  Point,
  parseDuration,
  parseTemporal,
  type Value,
} from '../../../src/core/index.ts';
import { values } from './arbitrary.ts';

test.each<[string, Value]>([
  ['[1,1.5,"a",true,1e+300]', [1, 1.5, 'a', true, 1e300]],
  ['{"$float":1}', float(1)],
  ['{"$float":"-0"}', float(-0)],
  ['{"$float":"NaN"}', Number.NaN],
  ['{"$int":"9007199254740993"}', 9007199254740993n],
  ['{"$cartesian":[1,2]}', new Point(false, 1, 2, null)],
  ['{"$wgs84":[1,2,3]}', new Point(true, 1, 2, 3)],
  ['{"$duration":"P1Y2M-3DT0.5S"}', parseDuration('P14M-3DT0.5S')],
  ['{"$date":"2024-02-29"}', parseTemporal('Date', '2024-060')],
  ['{"$localtime":"09:00"}', parseTemporal('LocalTime', '09')],
  ['{"$time":"09:00:00.500Z"}', parseTemporal('Time', '09:00:00.5')],
  ['{"$localdatetime":"2024-01-01T00:00"}', parseTemporal('LocalDateTime', '2024')],
  [
    '{"$datetime":"2024-01-01T00:00+09:00[Asia/Tokyo]"}',
    parseTemporal('DateTime', '2024[Asia/Tokyo]'),
  ],
  [
    '{"$map":[["a",null],["b",1]]}',
    new Map([
      ['b', 1],
      ['a', null],
    ]),
  ],
])('the stored form %s never changes', (text, value) => {
  expect(JSON.stringify(encodeValue(value))).toBe(text);
  expect(identical(decodeValue(JSON.parse(text)), value)).toBe(true);
});

test('every value survives JSON text', () => {
  const survives = (value: Value) =>
    identical(decodeValue(JSON.parse(JSON.stringify(encodeValue(value)))), value);
  fc.assert(fc.property(values, survives), { seed: 1, numRuns: 2000 });
});

test("a stored offset outlives a change in the zone's rules", () => {
  const text = '2024-01-01T00:00+03:00[Asia/Tokyo]';
  expect(String(decodeValue({ $datetime: text }))).toBe(text);
});

test.each<Json>([{}, { $int: 'x' }, { $date: 'soon' }, { $wgs84: [1] }, { $other: 1 }])(
  '%j is refused as damage',
  (json) => {
    expect(() => decodeValue(json)).toThrow(expect.objectContaining({ code: 'DATA_DAMAGED' }));
  },
);

test('a property holds a scalar or a flat list of scalars', () => {
  const candidates: Value[] = [1, [], [1, 'a'], null, [null], [[1]], new Map(), [new Map()]];
  expect(candidates.filter(isStorable)).toEqual([1, [], [1, 'a']]);
});
