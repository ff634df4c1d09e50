import { expect, test } from 'vitest';
import { answer, cases } from './evaluate.ts';

test.each(cases`
  count(x), sum(x), avg(x), min(x), max(x), sum(x * 1.0) => 8, 40, 5.0, 2, 9, 40.0
  stDevP(x), round(stDev(x), 3), round(stDevP(x + 1e12), 3) => 2.0, 2.138, 2.0
  percentileCont(x, 0.5), percentileDisc(x, 0.5), percentileDisc(x, 0), percentileCont(x, 1) => 4.5, 4, 2, 9.0
  sum(duration('PT1H') * x), avg(duration('PT1H') * x) => duration('PT40H'), duration('PT5H')
  percentileCont(CASE x WHEN 2 THEN -1 / 0.0 ELSE x END, 0.01) => -Infinity
  percentileCont(x, 1.1) => INVALID_ARGUMENT
  sum(x + 4611686018427387904) => ARITHMETIC_ERROR
  sum(head([toString(x), 1])) => TYPE_MISMATCH
`)('numbers: %s', (cells, expected) => {
  expect(answer(`UNWIND [2, 4, 4, 4, 5, 5, 7, 9, null] AS x RETURN ${cells}`)).toBe(expected);
});

test.each(cases`
  count(x), sum(x), avg(x), max(x), collect(x), stDev(x), avg_conf(x, x) => 0, 0, null, null, [], null, null
`)('no rows: %s', (cells, expected) => {
  expect(answer(`UNWIND [] AS x RETURN ${cells}`)).toBe(expected);
});
