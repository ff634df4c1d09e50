import { expect, test } from 'vitest';
import { cpu, finish, type Metric } from '../../src/algebra/index.ts';
import { nearestVectors } from '../../src/algorithms/index.ts';

const rows = { dimensions: 2, values: Float32Array.of(0, 0, 3, 4, 0, 1, -6, -8, 24, 7) };

function nearest(metric: Metric, limit: number, accept?: (row: number) => boolean) {
  const found = finish(nearestVectors(cpu, rows, Float32Array.of(3, 4), { metric, limit, accept }));
  return found.map(({ row, value }) => `${row}: ${value.toFixed(3)}`).join(', ');
}

test('each metric puts the nearest first', () => {
  expect(nearest('cosine', 9)).toBe('1: 1.000, 2: 0.800, 4: 0.800, 0: 0.000, 3: -1.000');
  expect(nearest('dotProduct', 2)).toBe('4: 100.000, 1: 25.000');
  expect(nearest('euclidean', 3)).toBe('1: 0.000, 2: 4.243, 0: 5.000');
});

test('rows that are not accepted take no place', () => {
  expect(nearest('euclidean', 2, (row) => row !== 1)).toBe('2: 4.243, 0: 5.000');
});
