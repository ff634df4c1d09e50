import {
  Collect,
  Confident,
  Count,
  Deviation,
  Extreme,
  Percentile,
  Summation,
  Weighted,
} from './accumulators.ts';
import { NUMBER } from './declare.ts';
import type { AggregateFunction, Parameter } from './definition.ts';

const ANY: Parameter = { name: 'value', types: 'any' };
const VALUE: Parameter = { name: 'value', types: NUMBER };
const AMOUNT: Parameter = { name: 'value', types: [...NUMBER, 'Duration'] };
const PERCENTILE: Parameter = { name: 'percentile', types: NUMBER };
const CONFIDENCE: Parameter = { name: 'confidence', types: NUMBER };
const THRESHOLD: Parameter = { name: 'threshold', types: NUMBER, optional: true };

export const AGGREGATES: readonly AggregateFunction[] = [
  {
    name: 'count',
    description: 'The number of rows, or of values that are not null.',
    parameters: [ANY],
    returns: ['Integer'],
    retainsValues: false,
    start: () => new Count(),
  },
  {
    name: 'collect',
    description: 'The values that are not null, as a list.',
    parameters: [ANY],
    returns: ['List'],
    retainsValues: true,
    start: ({ limits }) => new Collect(limits),
  },
  {
    name: 'sum',
    description: 'The sum of numbers or durations; 0 if there are none.',
    parameters: [AMOUNT],
    returns: AMOUNT.types,
    retainsValues: false,
    start: ({ limits }) => new Summation('sum', limits),
  },
  {
    name: 'avg',
    description: 'The mean of numbers or durations.',
    parameters: [AMOUNT],
    returns: ['Float', 'Duration'],
    retainsValues: false,
    start: ({ limits }) => new Summation('avg', limits),
  },
  {
    name: 'min',
    description: 'The least value, in the order of ORDER BY.',
    parameters: [ANY],
    returns: 'any',
    retainsValues: false,
    start: () => new Extreme(-1),
  },
  {
    name: 'max',
    description: 'The greatest value, in the order of ORDER BY.',
    parameters: [ANY],
    returns: 'any',
    retainsValues: false,
    start: () => new Extreme(1),
  },
  {
    name: 'stDev',
    description: 'The standard deviation of a sample.',
    parameters: [VALUE],
    returns: ['Float'],
    retainsValues: false,
    start: () => new Deviation('stDev'),
  },
  {
    name: 'stDevP',
    description: 'The standard deviation of a whole population.',
    parameters: [VALUE],
    returns: ['Float'],
    retainsValues: false,
    start: () => new Deviation('stDevP'),
  },
  {
    name: 'percentileCont',
    description: 'The value at a percentile from 0 to 1, interpolated between its neighbours.',
    parameters: [VALUE, PERCENTILE],
    returns: ['Float'],
    retainsValues: true,
    start: ({ limits }) => new Percentile('percentileCont', limits),
  },
  {
    name: 'percentileDisc',
    description: 'The least of the values that reaches a percentile from 0 to 1.',
    parameters: [VALUE, PERCENTILE],
    returns: NUMBER,
    retainsValues: true,
    start: ({ limits }) => new Percentile('percentileDisc', limits),
  },
  {
    name: 'sum_conf',
    description: 'The sum of each value times its confidence.',
    parameters: [VALUE, CONFIDENCE],
    returns: ['Float'],
    retainsValues: false,
    start: () => new Weighted('sum_conf'),
  },
  {
    name: 'avg_conf',
    description: 'The mean of the values, weighted by confidence.',
    parameters: [VALUE, CONFIDENCE],
    returns: ['Float'],
    retainsValues: false,
    start: () => new Weighted('avg_conf'),
  },
  {
    name: 'count_conf',
    description: 'The number of rows whose confidence reaches a threshold, by default 0.',
    parameters: [CONFIDENCE, THRESHOLD],
    returns: ['Integer'],
    retainsValues: false,
    start: () => new Confident('count_conf', new Count()),
  },
  {
    name: 'min_conf',
    description: 'The least value whose confidence reaches a threshold, by default 0.',
    parameters: [ANY, CONFIDENCE, THRESHOLD],
    returns: 'any',
    retainsValues: false,
    start: () => new Confident('min_conf', new Extreme(-1)),
  },
  {
    name: 'max_conf',
    description: 'The greatest value whose confidence reaches a threshold, by default 0.',
    parameters: [ANY, CONFIDENCE, THRESHOLD],
    returns: 'any',
    retainsValues: false,
    start: () => new Confident('max_conf', new Extreme(1)),
  },
];
