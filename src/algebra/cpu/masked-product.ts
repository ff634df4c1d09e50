import type { Matrix } from '../matrix.ts';
import { Pace, type Task } from '../task.ts';
import type { Vector } from '../vector.ts';

/** The sum of the marks under the rows of `b` that one row of the mask names. */
function countMarked(mask: Matrix, row: number, { offsets, indices }: Matrix, marks: Uint8Array) {
  const named = mask.indices;
  let total = 0;
  for (let next = mask.offsets[row], last = mask.offsets[row + 1]; next < last; next++) {
    let at = offsets[named[next]];
    const end = offsets[named[next] + 1];
    let count = 0;
    // The hottest loop of triangle counting: unrolled, and with no branch on the data.
    for (; at + 3 < end; at += 4) {
      const pair = marks[indices[at]] + marks[indices[at + 1]];
      count = (count + pair + marks[indices[at + 2]] + marks[indices[at + 3]]) | 0;
    }
    for (; at < end; at++) count = (count + marks[indices[at]]) | 0;
    total += count;
  }
  return total;
}

function sumMarked(mask: Matrix, row: number, b: Matrix, values: Float64Array, marks: Uint8Array) {
  let total = 0;
  for (let next = mask.offsets[row]; next < mask.offsets[row + 1]; next++) {
    const other = mask.indices[next];
    for (let at = b.offsets[other], end = b.offsets[other + 1]; at < end; at++) {
      total += marks[b.indices[at]] * values[at];
    }
  }
  return total;
}

/** Sets the mark of each column in a row. */
function mark({ offsets, indices }: Matrix, row: number, marks: Uint8Array, value: number): void {
  for (let at = offsets[row], end = offsets[row + 1]; at < end; at++) marks[indices[at]] = value;
}

/** Row sums of `C⟨M⟩ = A Bᵀ`. A row of `a` is spread out once, and serves all its dot products. */
export function* sumMaskedRows(
  out: Vector,
  multiply: 'pair' | 'second',
  mask: Matrix,
  a: Matrix,
  b: Matrix,
): Task<void> {
  const values = multiply === 'second' ? b.values : null;
  const marks = new Uint8Array(a.columns);
  const pace = new Pace();
  for (let row = 0; row < a.rows; row++) {
    mark(a, row, marks, 1);
    out.values[row] = values
      ? sumMarked(mask, row, b, values, marks)
      : countMarked(mask, row, b, marks);
    mark(a, row, marks, 0);
    if (pace.due(1 + mask.degree(row) * 16)) yield;
  }
  out.wrote(a.rows, false);
}
