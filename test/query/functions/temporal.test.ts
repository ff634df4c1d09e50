import { expect, test } from 'vitest';
import { answer, cases } from './evaluate.ts';

test.each(cases`
  date(), time({timezone: 'Europe/Paris'}), timestamp() => date('2024-07-01'), time('14:00+02:00'), 1719835200000
  date({year: 2021, week: 1}), date({date: date('2024-01-31'), month: 2}) => date('2021-01-04'), date('2024-02-29')
  localtime({hour: 1, minute: 2, second: 3, millisecond: 4, nanosecond: 5}) => localtime('01:02:03.004000005')
  datetime({epochMillis: -1, timezone: '+01:00'}) => datetime('1970-01-01T00:59:59.999+01:00')
  datetime({datetime: datetime('2024-01-01T23:00Z'), timezone: '+02:00'}) => datetime('2024-01-02T01:00+02:00')
  date.truncate('week', date('2024-07-04'), {dayOfWeek: 2}) => date('2024-07-02')
  date({year: 2024, day: 3}) => INVALID_ARGUMENT
  date({year: 2024, month: 1, week: 1}) => INVALID_ARGUMENT
  date({year: 2024, mnth: 1}) => INVALID_ARGUMENT
  date(localtime()) => INVALID_ARGUMENT
  duration({day: 1}) => INVALID_ARGUMENT
`)('construction: %s', (cells, expected) => {
  expect(answer(`RETURN ${cells}`)).toBe(expected);
});

test.each(cases`
  date('2024-01-31') + duration('P1M'), localtime('23:00') + duration('PT2H') => date('2024-02-29'), localtime('01:00')
  duration('P1D') / 3, duration('PT1S') * 0.1, -duration('P1M') => duration('PT8H'), duration('PT0.1S'), duration('P-1M')
  duration.between(date('2024-01-31'), date('2024-03-01')) => duration('P1M1D')
  duration('PT-0.1S').seconds, duration('PT-0.1S').millisecondsOfSecond => -1, 900
  date('+999999999-12-31') + duration('P1D') => INVALID_ARGUMENT
  duration('P1D') * 1e300 => ARITHMETIC_ERROR
  duration('P1D') / 0 => ARITHMETIC_ERROR
`)('arithmetic: %s', (cells, expected) => {
  expect(answer(`RETURN ${cells}`)).toBe(expected);
});

test.each(cases`
  (t + duration('P1D')).hour, (t + duration('PT24H')).hour => 12, 13
  duration.inSeconds(t, t + duration('P1D')) => duration('PT23H')
  t.timezone, t.offset, t.epochSeconds, t.dayOfWeek => 'Europe/Paris', '+01:00', 1711796400, 6
`)('the day before clocks go forward: %s', (cells, expected) => {
  expect(answer(`WITH datetime('2024-03-30T12:00[Europe/Paris]') AS t RETURN ${cells}`)).toBe(
    expected,
  );
});
