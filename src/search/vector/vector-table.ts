import type { DenseRows } from '../../algebra/index.ts';

const FIRST_ROWS = 16;

/** Vectors end to end. Rows are only ever added, so a search that pauses can go on reading them. */
export class VectorTable {
  values: Float32Array;
  /** The element of each row. */
  readonly ids: number[] = [];
  /** 1 for each row that its element holds now. */
  live = new Uint8Array(FIRST_ROWS);
  liveCount = 0;
  #all: DenseRows | undefined;

  constructor(readonly dimensions: number) {
    this.values = new Float32Array(FIRST_ROWS * dimensions);
  }

  get length(): number {
    return this.ids.length;
  }

  get isFull(): boolean {
    return this.length === this.live.length;
  }

  row(row: number): Float32Array {
    return this.values.subarray(row * this.dimensions, (row + 1) * this.dimensions);
  }

  /** All rows are the same object until one is added, so that a GPU can keep its copy. */
  rowsFrom(first: number): DenseRows {
    const { dimensions, length } = this;
    const rows = {
      dimensions,
      values: this.values.subarray(first * dimensions, length * dimensions),
    };
    if (first > 0) return rows;
    this.#all ??= rows;
    return this.#all;
  }

  add(id: number, vector: Float32Array): number {
    if (this.isFull) {
      const { values, live } = this;
      this.live = new Uint8Array(Math.ceil(live.length * 1.5));
      this.live.set(live);
      this.values = new Float32Array(this.live.length * this.dimensions);
      this.values.set(values);
    }
    const row = this.ids.push(id) - 1;
    this.values.set(vector, row * this.dimensions);
    this.setLive(row, true);
    this.#all = undefined;
    return row;
  }

  setLive(row: number, live: boolean): void {
    this.liveCount += Number(live) - this.live[row];
    this.live[row] = Number(live);
  }
}
