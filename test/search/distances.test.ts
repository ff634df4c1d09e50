import { expect, test } from 'vitest';
import { seededRandom } from '../../src/algorithms/index.ts';
import { createSpace, PROBE } from '../../src/search/vector/space.ts';

test.each([1, 3, 4, 7, 64, 385, 4096])(
  'distances in %i dimensions, with room for few and many',
  (size) => {
    const random = seededRandom(size);
    const [a, b] = [0, 1].map(() => Float32Array.from({ length: size }, () => random() - 0.5));
    const expected = {
      dotProduct: a.reduce((sum, each, at) => sum - each * b[at], 0),
      euclidean: a.reduce((sum, each, at) => sum + (each - b[at]) ** 2, 0),
    };
    for (const rows of [2, Math.ceil(50_000 / size)]) {
      for (const similarity of ['dotProduct', 'euclidean'] as const) {
        const { values, probe, distance } = createSpace(rows, size, similarity);
        probe.set(a);
        values.set(b, (rows - 1) * size);
        expect(distance(PROBE, rows - 1)).toBeCloseTo(expected[similarity], 3);
      }
    }
  },
);
