import type { Domain, Semiring } from '../../algebra/index.ts';
import {
  acrossLanes,
  decoded,
  eachHub,
  eachShortRow,
  monoidIn,
  operatorIn,
  type RowShaders,
  shader,
  sparseBlock,
} from './prelude.ts';

export interface ProductShape {
  readonly semiring: Semiring;
  readonly output: Domain;
  readonly input: Domain;
  /** Which operand the vector is. */
  readonly side: 'left' | 'right';
  readonly valued: boolean;
  readonly masking: 'none' | 'inside' | 'outside';
  readonly accumulate: boolean;
}

/** A matrix times a vector, by pulling: each output has one writer, so floats need no atomics. */
export function productShaders(shape: ProductShape): RowShaders {
  const { semiring, output, masking } = shape;
  const entry = shape.valued ? 'T(aValue(at))' : 'T(1)';
  const value = decoded(shape.input, 'word');
  const wanted = { none: 'true', inside: 'mask[row] != NONE', outside: 'mask[row] == NONE' };
  const declarations = `
    ${sparseBlock('a')}
    ${operatorIn(output, semiring.multiply)}
    ${monoidIn(output, semiring.add)}
    fn sumOf(row: u32, start: u32, end: u32, stride: u32) -> u32 {
      var sum = NONE;
      if (!(${wanted[masking]})) { return sum; }
      for (var at = start; at < end; at += stride) {
        let word = u[a[at]];
        if (word == NONE) { continue; }
        sum = add(sum, combine(${shape.side === 'left' ? [value, entry] : [entry, value]}));
        ${semiring.add === 'any' ? 'break;' : ''}
      }
      return sum;
    }`;
  const store = `out[row] = ${shape.accumulate ? 'add(out[row], sum)' : 'sum'};`;
  const buffers = { out: 'write', a: 'read', u: 'read', mask: 'read' } as const;
  return {
    short: shader(
      buffers,
      declarations,
      eachShortRow(`let sum = sumOf(row, start, end, 1); ${store}`),
    ),
    hubs: shader(
      buffers,
      declarations + acrossLanes('u32'),
      eachHub(`
        let sum = acrossLanes(lane, sumOf(row, start + lane, end, LANES));
        if (lane == 0) { ${store} }`),
    ),
  };
}

/** Declares a function that finds a column among ordered entries, or else where it would be. */
function seekIn(name: string): string {
  return `
    fn ${name}Seek(start: u32, end: u32, column: u32) -> u32 {
      var low = start;
      var high = end;
      while (low < high) {
        let middle = (low + high) / 2;
        if (${name}[middle] < column) { low = middle + 1; } else { high = middle; }
      }
      return low;
    }`;
}

/**
 * Row sums of `C⟨M⟩ = A Bᵀ`. A thread takes one entry of the mask, so hubs spread out by themselves,
 * and looks up the shorter of its two rows in the longer. It skips rows that are in other blocks.
 */
export function maskedProductShader(valued: boolean): string {
  const term = (at: string) => (valued ? `u32(bValue(${at}))` : '1u');
  return shader(
    { out: 'atomic', m: 'read', a: 'read', b: 'read' },
    ['m', 'a', 'b'].map((name) => sparseBlock(name) + seekIn(name)).join(''),
    `
    if (thread >= mEntries()) { return; }
    let entry = mStart(0) + thread;
    let row = mFirst() + mSeek(ROW_STARTS, ROW_STARTS + mRows(), entry + 1) - ROW_STARTS - 1;
    // A row before the block's first wraps round, to far beyond its last.
    let rowA = row - aFirst();
    let rowB = m[entry] - bFirst();
    if (rowA >= aRows() || rowB >= bRows()) { return; }
    var atA = aStart(rowA);
    var atB = bStart(rowB);
    let endA = aStart(rowA + 1);
    let endB = bStart(rowB + 1);
    var sum = 0u;
    if (endA - atA < endB - atB) {
      for (; atA < endA; atA++) {
        atB = bSeek(atB, endB, a[atA]);
        if (atB < endB && b[atB] == a[atA]) { sum += ${term('atB')}; }
      }
    } else {
      for (; atB < endB; atB++) {
        atA = aSeek(atA, endA, b[atB]);
        if (atA < endA && a[atA] == b[atB]) { sum += ${term('atB')}; }
      }
    }
    if (sum > 0) { atomicAdd(&out[row], sum); }`,
  );
}
