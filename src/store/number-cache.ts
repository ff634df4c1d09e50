import type { Value } from '../core/index.ts';
import { PAGE_BITS, PAGE_MASK, PAGE_SIZE } from './page.ts';

export function numberOrNaN(value: Value): number {
  return typeof value === 'number' ? value : Number.NaN;
}

/**
 * Unboxed copies of the columns that have been scanned for numbers, kept up to date from then on.
 * A column's own fractions lie scattered over the heap, where each costs a cache miss.
 */
export class NumberCache {
  /** By key, then by page. */
  readonly #copies: ((Float64Array | undefined)[] | undefined)[] = [];

  /**
   * Fills `out` from `ids[from]` on, for as long as the ids stay within the page whose column is
   * `cells`, and returns where that ended.
   */
  read(key: number, cells: readonly Value[], ids: Int32Array, out: Float64Array, from: number) {
    const index = ids[from] >> PAGE_BITS;
    this.#copies[key] ??= [];
    const pages = this.#copies[key];
    pages[index] ??= copyOf(cells);
    const copy = pages[index];
    const first = index << PAGE_BITS;
    const next = first + copy.length;
    if (ids[from] === first && ids.at(from + PAGE_MASK) === next - 1) {
      out.set(copy, from);
      return from + PAGE_SIZE;
    }
    let i = from;
    for (const { length } = ids; i < length; i++) {
      const id = ids[i];
      if (id >= next) break;
      out[i] = copy[id - first];
    }
    return i;
  }

  cellChanged(id: number, key: number, value: Value): void {
    const copy = this.#copies[key]?.[id >> PAGE_BITS];
    if (copy) copy[id & PAGE_MASK] = numberOrNaN(value);
  }

  forgetPage(index: number, keys: readonly number[]): void {
    for (const key of keys) {
      const pages = this.#copies[key];
      if (pages?.[index]) pages[index] = undefined;
    }
  }
}

function copyOf(cells: readonly Value[]): Float64Array {
  const copy = new Float64Array(PAGE_SIZE);
  for (let slot = 0; slot < PAGE_SIZE; slot++) copy[slot] = numberOrNaN(cells[slot]);
  return copy;
}
