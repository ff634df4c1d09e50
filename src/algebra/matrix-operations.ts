import { functionOf, identity } from './cpu/source.ts';
import { Matrix, MatrixBuilder } from './matrix.ts';
import type { Monoid, Operator, Semiring } from './operators.ts';

/** Combines entries that both matrices have. A union also keeps those that only one has. */
export function combineMatrices(
  operator: Operator,
  a: Matrix,
  b: Matrix,
  keep: 'union' | 'intersection',
): Matrix {
  const combine = functionOf(operator);
  const union = keep === 'union';
  const result = new MatrixBuilder(a.rows, a.columns, union ? a.count + b.count : 0);
  for (let row = 0; row < a.rows; row++) {
    const endA = a.offsets[row + 1];
    const endB = b.offsets[row + 1];
    for (let atA = a.offsets[row], atB = b.offsets[row]; atA < endA || atB < endB; ) {
      const columnA = atA < endA ? a.indices[atA] : a.columns;
      const columnB = atB < endB ? b.indices[atB] : a.columns;
      if (columnA === columnB) {
        result.add(columnA, combine(valueAt(a, atA++), valueAt(b, atB++)));
      } else {
        const value = columnA < columnB ? valueAt(a, atA++) : valueAt(b, atB++);
        if (union) result.add(Math.min(columnA, columnB), value);
      }
    }
    result.endRow();
  }
  return result.build();
}

export function valueAt(matrix: Matrix, at: number): number {
  return matrix.values ? matrix.values[at] : 1;
}

/** Gives each entry a new value, or drops it where `change` gives undefined or NaN. */
export function mapMatrix(
  matrix: Matrix,
  change: (value: number, row: number, column: number) => number | undefined,
): Matrix {
  const { rows, offsets, indices } = matrix;
  const result = new MatrixBuilder(rows, matrix.columns, matrix.count);
  for (let row = 0; row < rows; row++) {
    for (let at = offsets[row], end = offsets[row + 1]; at < end; at++) {
      const value = change(valueAt(matrix, at), row, indices[at]);
      if (value !== undefined) result.add(indices[at], value);
    }
    result.endRow();
  }
  return result.build();
}

/** The same places, each holding 1. */
export function patternOf(matrix: Matrix): Matrix {
  return matrix.values ? new Matrix(matrix.columns, matrix.offsets, matrix.indices, null) : matrix;
}

export function identityMatrix(size: number): Matrix {
  const offsets = new Int32Array(size + 1).map((_, row) => row);
  return new Matrix(size, offsets, offsets.subarray(0, size), null).symmetric();
}

/** One value for each row, NaN for an empty one. */
export function reduceEachRow(monoid: Monoid, matrix: Matrix): Float64Array {
  const add = functionOf(monoid);
  const zero = Number(identity(monoid));
  const { rows, offsets } = matrix;
  const totals = new Float64Array(rows).fill(Number.NaN);
  for (let row = 0; row < rows; row++) {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      totals[row] = add(at === offsets[row] ? zero : totals[row], valueAt(matrix, at));
    }
  }
  return totals;
}

/** Gustavson's product: a row of the result is a sum of rows of `b`, gathered in a dense row. */
export function multiplyMatrices(
  semiring: Semiring,
  a: Matrix,
  b: Matrix,
  mask?: Matrix,
  complement = false,
): Matrix {
  const add = functionOf(semiring.add);
  const zero = Number(identity(semiring.add));
  const multiply = functionOf(semiring.multiply);
  const result = new MatrixBuilder(a.rows, b.columns, a.count);
  const sums = new Float64Array(b.columns);
  const summedFor = new Int32Array(b.columns).fill(-1);
  const maskedFor = new Int32Array(b.columns).fill(-1);
  const met = new Int32Array(b.columns);
  for (let row = 0; row < a.rows; row++) {
    for (let at = mask?.offsets[row] ?? 0; mask && at < mask.offsets[row + 1]; at++) {
      maskedFor[mask.indices[at]] = row;
    }
    let count = 0;
    for (let atA = a.offsets[row]; atA < a.offsets[row + 1]; atA++) {
      const inner = a.indices[atA];
      for (let atB = b.offsets[inner]; atB < b.offsets[inner + 1]; atB++) {
        const column = b.indices[atB];
        if (mask && (maskedFor[column] === row) === complement) continue;
        const term = multiply(valueAt(a, atA), valueAt(b, atB));
        if (Number.isNaN(term)) continue;
        const fresh = summedFor[column] !== row;
        if (fresh) met[count++] = column;
        sums[column] = add(fresh ? zero : sums[column], term);
        summedFor[column] = row;
      }
    }
    for (const column of met.subarray(0, count).sort()) result.add(column, sums[column]);
    result.endRow();
  }
  return result.build();
}
