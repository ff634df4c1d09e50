import { checkIndex, checkSize, checkValue } from './checks.ts';
import { functionOf } from './cpu/source.ts';
import type { Operator } from './operators.ts';

export type MatrixEntry = readonly [row: number, column: number, value?: number];

/** An immutable sparse matrix of doubles, in compressed rows. */
export class Matrix {
  /** @internal Row `i` lies from `offsets[i]` up to `offsets[i + 1]`. */
  readonly offsets: Int32Array;
  /** @internal The column of each entry, ascending within a row. */
  readonly indices: Int32Array;
  /** @internal Null when every value is 1. */
  readonly values: Float64Array | null;
  readonly rows: number;
  readonly columns: number;
  #transposed: Matrix | undefined;
  #derived: Map<unknown, unknown> | undefined;

  /** @internal */
  constructor(
    columns: number,
    offsets: Int32Array,
    indices: Int32Array,
    values: Float64Array | null,
  ) {
    this.rows = offsets.length - 1;
    this.columns = columns;
    this.offsets = offsets;
    this.indices = indices;
    this.values = values;
  }

  /** From `[row, column, value = 1]` entries. Those in one place are combined, by default added. */
  static from(
    rows: number,
    columns: number,
    entries: Iterable<MatrixEntry> = [],
    combine: Operator = 'plus',
  ): Matrix {
    checkSize(rows);
    checkSize(columns);
    const from: number[] = [];
    const to: number[] = [];
    const values: number[] = [];
    for (const [row, column, value = 1] of entries) {
      checkIndex(row, rows, 'row');
      checkIndex(column, columns, 'column');
      checkValue(value);
      from.push(row);
      to.push(column);
      values.push(value);
    }
    return mergeRepeats(byColumn(rows, columns, from, to, values).transpose(), combine);
  }

  /** The number of entries. */
  get count(): number {
    return this.indices.length;
  }

  get(row: number, column: number): number | undefined {
    checkIndex(row, this.rows, 'row');
    checkIndex(column, this.columns, 'column');
    const at = this.seek(row, column);
    if (at === this.offsets[row + 1] || this.indices[at] !== column) return undefined;
    return this.values ? this.values[at] : 1;
  }

  /** `[row, column, value]` entries in row order, then column order. */
  *[Symbol.iterator](): IterableIterator<[row: number, column: number, value: number]> {
    for (let row = 0; row < this.rows; row++) {
      for (let at = this.offsets[row]; at < this.offsets[row + 1]; at++) {
        yield [row, this.indices[at], this.values ? this.values[at] : 1];
      }
    }
  }

  /** Computed once and kept. */
  transpose(): Matrix {
    if (!this.#transposed) {
      this.#transposed = transposed(this);
      this.#transposed.#transposed = this;
    }
    return this.#transposed;
  }

  /** @internal The builder vouches that the matrix is its own transpose. */
  symmetric(): this {
    this.#transposed = this;
    return this;
  }

  /** @internal `derive(this)`, computed once for each function and kept. */
  cached<Result>(derive: (matrix: Matrix) => Result): Result {
    this.#derived ??= new Map();
    if (!this.#derived.has(derive)) this.#derived.set(derive, derive(this));
    return this.#derived.get(derive) as Result;
  }

  /** @internal The number of entries in a row. */
  degree(row: number): number {
    return this.offsets[row + 1] - this.offsets[row];
  }

  /** @internal The first place in a row whose column is not below `column`. */
  seek(row: number, column: number): number {
    let low = this.offsets[row];
    let high = this.offsets[row + 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.indices[middle] < column) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** Where each bucket starts when `keys` are sorted into `size` buckets. */
function bucketOffsets(size: number, keys: ArrayLike<number>): Int32Array {
  const offsets = new Int32Array(size + 1);
  for (let at = 0; at < keys.length; at++) offsets[keys[at] + 1]++;
  for (let key = 0; key < size; key++) offsets[key + 1] += offsets[key];
  return offsets;
}

/** The transpose with unordered rows; transposing that puts them in order. */
function byColumn(rows: number, columns: number, from: number[], to: number[], given: number[]) {
  const offsets = bucketOffsets(columns, to);
  const next = offsets.slice();
  const indices = new Int32Array(to.length);
  const values = new Float64Array(to.length);
  for (let at = 0; at < to.length; at++) {
    const place = next[to[at]]++;
    indices[place] = from[at];
    values[place] = given[at];
  }
  return new Matrix(rows, offsets, indices, values);
}

function transposed({ rows, columns, offsets, indices, values }: Matrix): Matrix {
  const starts = bucketOffsets(columns, indices);
  const next = starts.slice();
  const flipped = new Int32Array(indices.length);
  const moved = values && new Float64Array(indices.length);
  for (let row = 0; row < rows; row++) {
    for (let at = offsets[row], end = offsets[row + 1]; at < end; at++) {
      const place = next[indices[at]]++;
      flipped[place] = row;
      if (values && moved) moved[place] = values[at];
    }
  }
  return new Matrix(rows, starts, flipped, moved);
}

/** Collects entries in order, row by row. */
export class MatrixBuilder {
  readonly #offsets: Int32Array;
  #indices: Int32Array;
  /** Made when the first value other than 1 comes. */
  #values: Float64Array | null = null;
  #count = 0;
  #rowsDone = 0;

  constructor(
    rows: number,
    readonly columns: number,
    capacity: number,
  ) {
    this.#offsets = new Int32Array(rows + 1);
    this.#indices = new Int32Array(Math.max(capacity, 16));
  }

  /** NaN is no entry. */
  add(column: number, value: number): void {
    if (Number.isNaN(value)) return;
    if (this.#count === this.#indices.length) this.#grow();
    if (value !== 1 && !this.#values) this.#values = new Float64Array(this.#indices.length).fill(1);
    if (this.#values) this.#values[this.#count] = value;
    this.#indices[this.#count++] = column;
  }

  endRow(): void {
    this.#offsets[++this.#rowsDone] = this.#count;
  }

  build(): Matrix {
    const values = this.#values?.slice(0, this.#count) ?? null;
    return new Matrix(this.columns, this.#offsets, this.#indices.slice(0, this.#count), values);
  }

  #grow(): void {
    const indices = new Int32Array(this.#count * 2);
    indices.set(this.#indices);
    this.#indices = indices;
    if (!this.#values) return;
    const values = new Float64Array(indices.length);
    values.set(this.#values);
    this.#values = values;
  }
}

/** Combines the neighbouring entries of a row that share a column, in their order. */
export function mergeRepeats(matrix: Matrix, operator: Operator): Matrix {
  const { rows, offsets, indices, values } = matrix;
  const combine = functionOf(operator);
  const result = new MatrixBuilder(rows, matrix.columns, matrix.count);
  for (let row = 0; row < rows; row++) {
    for (let at = offsets[row], end = offsets[row + 1]; at < end; ) {
      const column = indices[at];
      let value = values ? values[at] : 1;
      while (++at < end && indices[at] === column) value = combine(value, values ? values[at] : 1);
      result.add(column, value);
    }
    result.endRow();
  }
  return result.build();
}
