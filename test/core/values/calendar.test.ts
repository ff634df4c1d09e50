import { expect, test } from 'vitest';
import {
  calendarDay,
  civilDate,
  parseDuration,
  parseTemporal,
  type TemporalType,
} from '../../../src/core/index.ts';

test('the calendar agrees with Date', () => {
  for (let epochDay = -900_000; epochDay < 900_000; epochDay += 367) {
    const date = new Date(epochDay * 86_400_000);
    const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
    expect(civilDate(epochDay)).toEqual({ year, month, day });
    expect(calendarDay(year, month, day)).toBe(epochDay);
  }
});

test.each<[TemporalType, string, string]>([
  ['Date', '20240229', '2024-02-29'],
  ['Date', '2020-W53-7', '2021-01-03'],
  ['Date', '2024-Q2-31', '2024-05-01'],
  ['Date', '-0044-03-15', '-0044-03-15'],
  ['Time', '093005,25-0330', '09:30:05.250-03:30'],
  ['DateTime', '2024-06-01 12:00:00', '2024-06-01T12:00Z'],
  ['DateTime', '2024-06-01T12:00[asia/tokyo]', '2024-06-01T12:00+09:00[Asia/Tokyo]'],
  ['DateTime', '2024-06-01T12:00[Asia/Kolkata]', '2024-06-01T12:00+05:30[Asia/Kolkata]'],
  ['DateTime', '2024-03-31T02:30[Europe/Paris]', '2024-03-31T03:30+02:00[Europe/Paris]'],
  ['DateTime', '2024-10-27T02:30[Europe/Paris]', '2024-10-27T02:30+02:00[Europe/Paris]'],
  ['DateTime', '2024-10-27T02:30+01[Europe/Paris]', '2024-10-27T02:30+01:00[Europe/Paris]'],
  ['DateTime', '1900-01-01T00:00[Europe/Paris]', '1900-01-01T00:00+00:09:21[Europe/Paris]'],
  ['DateTime', '+999999-07-01T00[Europe/Paris]', '+999999-07-01T00:00+02:00[Europe/Paris]'],
])('the %s %s is %s', (type, text, expected) => {
  expect(String(parseTemporal(type, text))).toBe(expected);
});

test.each<[TemporalType, string]>([
  ['Date', '2023-02-29'],
  ['Date', '2023-W53'],
  ['Date', ''],
  ['LocalTime', '24:00'],
  ['LocalTime', '12:00Z'],
  ['Time', '12:00+19:00'],
  ['DateTime', '2024-01-01T00:00[Mars/Olympus]'],
  ['DateTime', '2024-01-01T00:00+05:00[Europe/Paris]'],
])("the %s '%s' is refused", (type, text) => {
  const refusal = expect.objectContaining({ code: 'INVALID_ARGUMENT' });
  expect(() => parseTemporal(type, text)).toThrow(refusal);
});

test.each([
  ['P1.5Y', 'P1Y6M'],
  ['P0.5M', 'P15DT5H14M33S'],
  ['PT90M', 'PT1H30M'],
  ['PT10S', 'PT10S'],
  ['-P1DT0.1S', 'P-1DT-0.1S'],
  ['P0001-02-03T04:05:06.7', 'P1Y2M3DT4H5M6.7S'],
])('the duration %s is %s', (text, expected) => {
  expect(String(parseDuration(text))).toBe(expected);
});
