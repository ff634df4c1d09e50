import {
  apply,
  type Backend,
  eWiseAdd,
  type Matrix,
  MatrixBuilder,
  type Task,
} from '../algebra/index.ts';
import { range } from './random.ts';

/**
 * Keeps each undirected edge once, pointing at the node of greater degree. No row then has more
 * than √(2m) entries, so hubs cost little.
 */
function uphill(a: Matrix): Matrix {
  return apply(a, (value, row, column) =>
    (a.degree(column) - a.degree(row) || column - row) > 0 ? value : undefined,
  );
}

/** As {@link uphill}, with nodes numbered by degree, so that the rows read most often lie together. */
function uphillRenumbered(a: Matrix): Matrix {
  const order = range(a.rows).sort((one, other) => a.degree(one) - a.degree(other));
  const numbers = new Int32Array(a.rows);
  for (let place = 0; place < a.rows; place++) numbers[order[place]] = place;
  const downhill = new MatrixBuilder(a.rows, a.rows, a.count / 2);
  for (const node of order) {
    for (let at = a.offsets[node]; at < a.offsets[node + 1]; at++) {
      if (numbers[a.indices[at]] < numbers[node]) downhill.add(numbers[a.indices[at]], 1);
    }
    downhill.endRow();
  }
  // Transposing also puts each row in order.
  return downhill.build().transpose();
}

function* rowSums(backend: Backend, mask: Matrix, a: Matrix, b: Matrix): Task<Float64Array> {
  const sums = backend.vector(a.rows, 'whole');
  yield* backend.mxmRows(sums, b.values ? 'second' : 'pair', mask, a, b);
  return yield* backend.read(sums);
}

function total(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value, 0);
}

/** For a simple, symmetric matrix. */
export function* triangleCount(backend: Backend, a: Matrix): Task<number> {
  const up = a.cached(uphillRenumbered);
  return total(yield* rowSums(backend, up, up, up));
}

/** The cycles of length 3 in a simple, directed matrix. Each is met from its three nodes. */
export function* directedTriangleCount(backend: Backend, a: Matrix): Task<number> {
  return total(yield* rowSums(backend, a, a.transpose(), a)) / 3;
}

/** As {@link uphill}, with 2 where a directed matrix has an edge each way. */
function uphillCounts(a: Matrix): Matrix {
  return uphill(eWiseAdd('plus', a, a.transpose()));
}

/**
 * For each node, the share of the possible edges among its neighbours that exist. `neighbours` is
 * simple and symmetric. With `directed`, its directed form, each pair has two possible edges.
 */
export function* clustering(
  backend: Backend,
  neighbours: Matrix,
  directed?: Matrix,
): Task<Float64Array> {
  const edges = directed ? directed.cached(uphillCounts) : neighbours.cached(uphill);
  const among = yield* rowSums(backend, neighbours, neighbours, edges);
  return among.map((count, node) => {
    const degree = neighbours.degree(node);
    return degree < 2 ? 0 : ((directed ? 1 : 2) * count) / (degree * (degree - 1));
  });
}
