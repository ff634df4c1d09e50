import { checkIndex, checkSize, checkValue } from './checks.ts';

/** A sparse vector of doubles. An absent entry differs from an entry that is 0. */
export class Vector {
  /** @internal One place for each index, with NaN where there is no entry. */
  readonly values: Float64Array;
  #count: number;
  /** The indices of the entries, unordered, so that work on few entries costs little. */
  #list: Int32Array | undefined;
  #listed = false;

  /** @internal Takes over `values`. */
  constructor(values: Float64Array, count = countEntries(values)) {
    this.values = values;
    this.#count = count;
  }

  /** From `[index, value]` pairs. Of two pairs with one index, the later holds. */
  static from(size: number, entries: Iterable<readonly [number, number]> = []): Vector {
    checkSize(size);
    const values = new Float64Array(size).fill(Number.NaN);
    for (const [index, value] of entries) {
      checkIndex(index, size, 'index');
      checkValue(value);
      values[index] = value;
    }
    return new Vector(values);
  }

  /** With an entry at every index. */
  static dense(values: ArrayLike<number>): Vector {
    const copy = Float64Array.from(values);
    copy.forEach(checkValue);
    return new Vector(copy);
  }

  get size(): number {
    return this.values.length;
  }

  /** The number of entries. */
  get count(): number {
    return this.#count;
  }

  get(index: number): number | undefined {
    checkIndex(index, this.size, 'index');
    return Number.isNaN(this.values[index]) ? undefined : this.values[index];
  }

  /** `[index, value]` pairs in index order. */
  *[Symbol.iterator](): IterableIterator<[index: number, value: number]> {
    for (let index = 0; index < this.size; index++) {
      if (!Number.isNaN(this.values[index])) yield [index, this.values[index]];
    }
  }

  /** Every place, with `absent` where there is no entry. */
  toArray(absent = 0): number[] {
    return Array.from(this.values, (value) => (Number.isNaN(value) ? absent : value));
  }

  /** @internal */
  get full(): boolean {
    return this.#count === this.values.length;
  }

  /** @internal The first `count` places hold the indices; a kernel may append to them. */
  list(): Int32Array {
    this.#list ??= new Int32Array(this.size);
    if (!this.#listed && this.#count > 0) listEntries(this.values, this.#list);
    this.#listed = true;
    return this.#list;
  }

  /** @internal A kernel reports how many entries it left, and whether it kept the list true. */
  wrote(count: number, listed: boolean): void {
    this.#count = count;
    this.#listed = listed;
  }

  /** @internal */
  clear(): void {
    const { values, count } = this;
    if (this.#listed && count < values.length >> 3) {
      const list = this.list();
      for (let at = 0; at < count; at++) values[list[at]] = Number.NaN;
    } else if (count > 0) {
      values.fill(Number.NaN);
    }
    this.#count = 0;
  }
}

function countEntries(values: Float64Array): number {
  let count = 0;
  for (let index = 0; index < values.length; index++) count += +!Number.isNaN(values[index]);
  return count;
}

function listEntries(values: Float64Array, list: Int32Array): void {
  // Without a branch, which would be mispredicted: a place is overwritten until it is taken.
  for (let index = 0, count = 0; index < values.length; index++) {
    list[count] = index;
    count += +!Number.isNaN(values[index]);
  }
}
