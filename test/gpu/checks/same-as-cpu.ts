import assert from 'node:assert/strict';
import * as algebra from '../../../src/algebra/index.ts';
import * as algorithms from '../../../src/algorithms/index.ts';
import { Gpu, GpuBackend } from '../../../src/gpu/index.ts';

const { apply, cpu, eWiseAdd, finish, finishAsync, Matrix } = algebra;
type Program = (backend: algebra.Backend) => algebra.Task<number | ArrayLike<number>>;

/** `narrow` forces many blocks and a second dimension of workgroups; `large` takes a huge hub. */
const variant = process.argv[2];
const size = variant === 'large' ? 150_000 : 700;
const gpu = await Gpu.open(
  variant === 'narrow' ? { bindingWords: 3000, workgroupsPerDimension: 5 } : {},
);
console.log(gpu.adapter.name);
const random = algorithms.seededRandom(7);

async function agree(name: string, program: Program, tolerance = 0): Promise<void> {
  const listed = (result: number | ArrayLike<number>) =>
    typeof result === 'number' ? [result] : Array.from(result);
  const expected = listed(finish(program(cpu)));
  const backend = new GpuBackend(gpu);
  const actual = listed(await finishAsync(program(backend)));
  backend.release();
  assert.equal(actual.length, expected.length, name);
  expected.forEach((value, at) => {
    const near = Math.abs(actual[at] - value) <= tolerance * Math.max(Math.abs(value), 1 / size);
    if (!near) assert.equal(actual[at], value, `${name}: ${actual[at]}, not ${value}, at ${at}`);
  });
  console.log(name);
}

/** Skewed, with a few hubs, and a tenth of the nodes alone. */
function randomGraph(): algebra.Matrix {
  const linked = Math.floor(0.9 * size);
  const node = () => Math.floor(random() ** 3 * linked);
  const weight = () => 1 + Math.floor(random() * 8);
  const entries = Array.from({ length: 3 * size }, () => [node(), node(), weight()] as const);
  const star = Array.from({ length: linked - 100 }, (_, to) => [5, to, weight()] as const);
  return Matrix.from(size, size, [...entries, ...star], 'min');
}

const weighted = randomGraph();
const directed = apply(weighted, (_, row, column) => (row === column ? undefined : 1));
const votes = eWiseAdd('plus', directed, directed.transpose());
const simple = apply(votes, () => 1);
const sparse = (share: number) =>
  Float64Array.from({ length: size }, () => (random() < share ? Math.floor(random() * 4) : NaN));

if (variant !== 'large') {
  const [input, held, hidden] = [sparse(0.4), sparse(0.5), sparse(0.5)];
  const { plusTimes, minPlus, orAnd, maxMin, maxTimes } = algebra;
  const plusSecond = { add: 'plus', multiply: 'second' } as const;
  const semirings = [plusTimes, minPlus, orAnd, maxMin, maxTimes, plusSecond];
  for (const [turn, semiring] of semirings.entries()) {
    await agree(`${semiring.add}-${semiring.multiply} products`, function* (on) {
      const [u, out, mask] = [input, held, hidden].map((each) => on.load(each.slice(), 'real'));
      const result = on.vector(size, 'real');
      on.mxv(out, semiring, weighted, u, { mask, complement: turn % 2 === 0, accumulate: true });
      on.vxm(result, semiring, out, weighted);
      return yield* on.read(result);
    });
  }
  for (const monoid of ['plus', 'min', 'max'] as const) {
    await agree(`reduce by ${monoid}`, function* (on) {
      const total = on.vector(1, 'real');
      on.reduce(total, monoid, on.load(input.slice(), 'real'));
      return yield* on.read(total);
    });
  }
}

function* valuesOf(task: algebra.Task<algorithms.Iterated>) {
  return (yield* task).values;
}
const rounds = { maxIterations: 12, tolerance: 0, damping: 0.85 };
await agree('pageRank', (on) => valuesOf(algorithms.pageRank(on, weighted, rounds)), 1e-4);
await agree('eigenvector', (on) => valuesOf(algorithms.eigenvector(on, simple, rounds)), 1e-3);
await agree('bfs', (on) => algorithms.breadthFirst(on, directed, 1));
await agree('sssp', (on) => algorithms.shortestDistances(on, weighted, 1));
await agree('components', (on) => algorithms.connectedComponents(on, simple));
await agree('triangles', (on) => algorithms.triangleCount(on, simple));
await agree('clustering', (on) => algorithms.clustering(on, simple));
await agree('directed clustering', (on) => algorithms.clustering(on, simple, directed));
if (variant !== 'large') {
  await agree('directed triangles', (on) => algorithms.directedTriangleCount(on, directed));
}
for (const ballot of [simple, votes]) {
  const options = { maxIterations: 3, ownVote: false };
  await agree('label propagation', (on) => algorithms.labelPropagation(on, ballot, options));
}

const dimensions = 12;
const values = Float32Array.from({ length: size * dimensions }, () => random() - 0.5);
const rows = { dimensions, values: values.fill(0, 0, dimensions) };
const query = Float32Array.from({ length: dimensions }, () => random() - 0.5);
for (const metric of ['cosine', 'dotProduct', 'euclidean'] as const) {
  const search: Program = function* (on) {
    const nearest = yield* algorithms.nearestVectors(on, rows, query, { metric, limit: 10 });
    return nearest.flatMap(({ row, value }) => [row, value]);
  };
  await agree(`nearest by ${metric}`, search, 1e-6);
}

const none = Matrix.from(0, 0);
await agree('no nodes', function* (on) {
  const ranks = yield* valuesOf(algorithms.pageRank(on, none, rounds));
  const components = yield* algorithms.connectedComponents(on, none);
  const labels = yield* algorithms.labelPropagation(on, none, { maxIterations: 5, ownVote: true });
  return [
    ranks.length,
    components.length,
    labels.length,
    yield* algorithms.triangleCount(on, none),
  ];
});
