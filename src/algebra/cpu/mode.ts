import type { Matrix } from '../matrix.ts';
import type { Vector } from '../vector.ts';

/** For each row, the value of `u` with most votes; the least value wins a tie. */
export function mode(out: Vector, { rows, offsets, indices, values }: Matrix, u: Vector): void {
  const choices = Int32Array.from(u.values);
  const tally = new Int32Array(u.size);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    const start = offsets[row];
    const end = offsets[row + 1];
    let winner = 0;
    let most = 0;
    for (let at = start; at < end; at++) {
      const choice = choices[indices[at]];
      const votes = tally[choice] + (values ? values[at] : 1);
      tally[choice] = votes;
      if (votes > most || (votes === most && choice < winner)) {
        winner = choice;
        most = votes;
      }
    }
    for (let at = start; at < end; at++) tally[choices[indices[at]]] = 0;
    out.values[row] = end > start ? winner : Number.NaN;
    if (end > start) count++;
  }
  out.wrote(count, false);
}
