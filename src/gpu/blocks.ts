import type { DenseRows, Matrix } from '../algebra/index.ts';
import { unavailable } from './adapter.ts';
import type { Gpu } from './device.ts';
import type { Block } from './residents.ts';
import { HEADER_WORDS, LANES, SHORT_ROW } from './shaders/prelude.ts';

/** Far enough inside the range of 32-bit floats that sums and inverses stay within it. */
const MAX_MAGNITUDE = 1e30;
/** What the costliest kernel spends on an entry of a hub, in loop turns, with room to spare. */
const STEPS_PER_HUB_ENTRY = 8;

/**
 * Some rows of a matrix in one buffer, so that a shader spends one binding on them:
 *
 *     firstRow, rows, entries, hubs | where each row starts, and the last ends | the hubs' rows |
 *     the columns | the values, as floats, unless all are 1
 */
export interface SparseBlock extends Block {
  readonly entries: number;
  /** Rows that are too long for one thread. */
  readonly hubs: number;
}

export function longestRow(matrix: Matrix): number {
  let longest = 0;
  for (let row = 0; row < matrix.rows; row++) longest = Math.max(longest, matrix.degree(row));
  return longest;
}

/** A block takes at most half a binding, which leaves room for tables of twice its entries. */
export function uploadSparse(gpu: Gpu, matrix: Matrix): SparseBlock[] {
  const room = Math.floor(gpu.limits.bindingWords / 2) - HEADER_WORDS - 1;
  const wordsFor = (entries: number) => 2 + entries * (matrix.values ? 2 : 1);
  const longest = matrix.cached(longestRow);
  if (wordsFor(longest) > room || (longest / LANES) * STEPS_PER_HUB_ENTRY > gpu.limits.loopSteps) {
    throw unavailable(`A node with ${longest} neighbours is too much for this GPU adapter`);
  }
  const extreme = matrix.values?.find(
    (value) => Math.abs(value) > MAX_MAGNITUDE || Math.abs(1 / (value || 1)) > MAX_MAGNITUDE,
  );
  if (extreme !== undefined) {
    throw unavailable(`The weight ${extreme} is out of the range of a GPU's 32-bit floats`);
  }

  const blocks: SparseBlock[] = [];
  for (let first = 0, end = 0; first < matrix.rows; first = end) {
    for (let words = 0; end < matrix.rows; end++) {
      words += wordsFor(matrix.degree(end));
      if (words > room) break;
    }
    blocks.push(sparseBlock(gpu, matrix, first, end));
  }
  return blocks;
}

function sparseBlock(gpu: Gpu, matrix: Matrix, firstRow: number, endRow: number): SparseBlock {
  const { offsets, indices, values } = matrix;
  const rows = endRow - firstRow;
  const [start, end] = [offsets[firstRow], offsets[endRow]];
  const entries = end - start;
  const hubs: number[] = [];
  for (let row = 0; row < rows; row++)
    if (matrix.degree(firstRow + row) > SHORT_ROW) hubs.push(row);

  const columnsAt = HEADER_WORDS + rows + 1 + hubs.length;
  const words = new Uint32Array(columnsAt + entries * (values ? 2 : 1));
  words.set([firstRow, rows, entries, hubs.length]);
  for (let row = 0; row <= rows; row++) {
    words[HEADER_WORDS + row] = columnsAt + offsets[firstRow + row] - start;
  }
  words.set(hubs, HEADER_WORDS + rows + 1);
  words.set(indices.subarray(start, end), columnsAt);
  if (values) new Float32Array(words.buffer).set(values.subarray(start, end), columnsAt + entries);
  return { buffer: gpu.buffer(words), firstRow, rows, entries, hubs: hubs.length };
}

/** Each block lies dimension by dimension, so that neighbouring threads read neighbouring words. */
export function uploadDense(gpu: Gpu, { dimensions, values }: DenseRows): Block[] {
  const count = values.length / dimensions;
  const rowsPerBlock = Math.max(1, Math.floor(gpu.limits.bindingWords / dimensions));
  const blocks: Block[] = [];
  for (let firstRow = 0; firstRow < count; firstRow += rowsPerBlock) {
    const rows = Math.min(rowsPerBlock, count - firstRow);
    const words = new Float32Array(rows * dimensions);
    for (let row = 0, at = firstRow * dimensions; row < rows; row++) {
      for (let place = row; place < words.length; place += rows) words[place] = values[at++];
    }
    blocks.push({ buffer: gpu.buffer(words), firstRow, rows });
  }
  return blocks;
}
