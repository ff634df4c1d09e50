const MAX_BLOCK_LENGTH = 256;

/** Items in order, in short blocks so that adding or deleting one moves few others. No two may tie. */
export class SortedList<T> {
  readonly #blocks: T[][] = [];

  constructor(private readonly compare: (a: T, b: T) => number) {}

  get first(): T | undefined {
    return this.#blocks[0]?.[0];
  }

  add(item: T): void {
    if (this.#blocks.length === 0) {
      this.#blocks.push([item]);
      return;
    }
    const at = this.#blockFor(item);
    const block = this.#blocks[at];
    block.splice(this.#placeIn(block, item), 0, item);
    if (block.length <= MAX_BLOCK_LENGTH) return;
    this.#blocks.splice(at + 1, 0, block.splice(MAX_BLOCK_LENGTH / 2));
  }

  /** The item must be there. */
  delete(item: T): void {
    const at = this.#blockFor(item);
    const block = this.#blocks[at];
    block.splice(block.indexOf(item), 1);
    if (block.length === 0) this.#blocks.splice(at, 1);
  }

  /** The item must be there. */
  indexOf(item: T): number {
    const at = this.#blockFor(item);
    let index = this.#placeIn(this.#blocks[at], item);
    for (let block = 0; block < at; block++) index += this.#blocks[block].length;
    return index;
  }

  slice(from = 0, to = Number.POSITIVE_INFINITY): T[] {
    const items: T[] = [];
    let start = 0;
    for (const block of this.#blocks) {
      if (start >= to) break;
      items.push(...block.slice(Math.max(from - start, 0), to - start));
      start += block.length;
    }
    return items;
  }

  /** The last block that starts at or before the item. */
  #blockFor(item: T): number {
    let low = 0;
    for (let high = this.#blocks.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (this.compare(this.#blocks[middle][0], item) <= 0) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  #placeIn(block: readonly T[], item: T): number {
    let low = 0;
    for (let high = block.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.compare(block[middle], item) < 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
