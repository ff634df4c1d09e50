import type { DenseRows } from '../../algebra/index.ts';
import type { VectorSettings } from '../settings.ts';
import { createSpace, type Space } from './space.ts';

const FIRST_ROWS = 16;

/** Vectors end to end. Rows are only ever added, so a search that pauses can go on reading them. */
export class VectorTable {
  readonly dimensions: number;
  space: Space;
  /** The element of each row. */
  readonly ids: number[] = [];
  /** 1 for each row that its element holds now. */
  live = new Uint8Array(FIRST_ROWS);
  liveCount = 0;
  #all: DenseRows | undefined;

  constructor(private readonly settings: VectorSettings) {
    this.dimensions = settings.dimensions;
    this.space = createSpace(FIRST_ROWS, settings.dimensions, settings.similarity);
  }

  get length(): number {
    return this.ids.length;
  }

  get isFull(): boolean {
    return this.length === this.live.length;
  }

  row(row: number): Float32Array {
    return this.space.values.subarray(row * this.dimensions, (row + 1) * this.dimensions);
  }

  /** All rows are the same object until one is added, so that a GPU can keep its copy. */
  rowsFrom(first: number): DenseRows {
    const { dimensions, length } = this;
    const rows = {
      dimensions,
      values: this.space.values.subarray(first * dimensions, length * dimensions),
    };
    if (first > 0) return rows;
    this.#all ??= rows;
    return this.#all;
  }

  add(id: number, vector: Float32Array): number {
    if (this.isFull) {
      const { space, live } = this;
      this.live = new Uint8Array(Math.ceil(live.length * 1.5));
      this.live.set(live);
      this.space = createSpace(this.live.length, this.dimensions, this.settings.similarity);
      this.space.values.set(space.values);
    }
    const row = this.ids.push(id) - 1;
    this.space.values.set(vector, row * this.dimensions);
    this.setLive(row, true);
    this.#all = undefined;
    return row;
  }

  setLive(row: number, live: boolean): void {
    this.liveCount += Number(live) - this.live[row];
    this.live[row] = Number(live);
  }
}
