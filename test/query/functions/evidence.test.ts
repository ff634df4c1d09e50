import { expect, test } from 'vitest';
import { parseDuration } from '../../../src/core/index.ts';
import { DEFAULT_SIZE_LIMITS, findFunction } from '../../../src/query/functions/index.ts';
import { Store } from '../../../src/store/index.ts';
import { answer, cases } from './evaluate.ts';

test.each(cases`
  round(avg_conf(x, c), 3), round(sum_conf(x, c), 2) => 22.128, 43.15
  count_conf(c), count_conf(c, 0.5), count_conf(c, 0.7) => 3, 2, 2
  min_conf(x, c), min_conf(x, c, 0.5), max_conf(x, c, 0.9), max_conf(x, c, 1) => 19.0, 22.4, 22.4, null
`)('weighted aggregates: %s', (cells, expected) => {
  expect(
    answer(
      `UNWIND [[22.4, 0.95], [23.1, 0.7], [19.0, 0.3], [99, null]] AS r WITH r[0] AS x, r[1] AS c RETURN ${cells}`,
    ),
  ).toBe(expected);
});

test.each(cases`
  confidence(r), confidence(a), observationSource(a), observationClass(a) => 0.5, 1.0, 'cam', null
  path_confidence(p), path_confidence([r]), path_confidence([]) => 0.25, 0.5, 1.0
`)('accessors: %s', (cells, expected) => {
  expect(
    answer(
      `CREATE p = (a {_source: 'cam'})-[r:T {_confidence: 0.5}]->()-[:T]->()-[:T {_confidence: 0.5}]->() RETURN ${cells}`,
    ),
  ).toBe(expected);
});

test.each(cases`
  decay_with_half_life(8, datetime() - h * 2, h), decay_with_half_life(8, timestamp(), h) => 2.0, 8.0
  decay_with_half_life(8, datetime() + h, h), decay_with_half_life(8, 0, h) => 16.0, 0.0
  decay_with_half_life(8, null, h) => null
  decay_with_half_life(8, 0, h * 0) => INVALID_ARGUMENT
`)('decay before the world has a clock: %s', (cells, expected) => {
  expect(answer(`WITH duration('PT10M') AS h RETURN ${cells}`)).toBe(expected);
});

test('decay follows the world clock once there is one', () => {
  const graph = Object.create(new Store().graph, { clockUs: { value: 3_000_000 } });
  const context = { graph, nowMs: Date.now(), limits: DEFAULT_SIZE_LIMITS };
  const args = [1, 1000, parseDuration('PT1S')];
  expect(findFunction('decay_with_half_life')?.call(args, context)).toBe(0.25);
});
