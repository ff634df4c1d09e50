import type { Box } from './area.ts';

const FINEST_LEVEL = -40;
const FIRST_CAPACITY = 8;
const NONE = -1;
/** A slot's record is its box, as four doubles, and then three words: 48 bytes with padding. */
const DOUBLES = 6;
const WORDS = 12;
const [CELL, NEXT, PREVIOUS] = [8, 9, 10];

/** Grids have cells of 2 to the power of their level. At its own, a box is smaller than a cell. */
export function levelOf({ minX, minY, maxX, maxY }: Box): number {
  const size = Math.max(maxX - minX, maxY - minY, 0);
  return Math.max(Math.ceil(Math.log2(size * 1.001)), FINEST_LEVEL);
}

/** Never 0, which marks a slot that is empty. Cells far apart may share a key, which only adds candidates. */
function keyOf(column: number, row: number): number {
  return (((column & 0x3fff) << 14) | (row & 0x3fff)) + 1;
}

/** Gives out the least numbers that it can, so that grids stay dense. */
export class Slots {
  readonly #free: number[] = [];
  #next = 0;

  take(): number {
    return this.#free.pop() ?? this.#next++;
  }

  release(slot: number): void {
    this.#free.push(slot);
  }
}

/**
 * Boxes no larger than a cell, each in the cell of its lowest corner. Cells are hashed to chains
 * within one flat buffer, so a move or a search follows no pointer to what it rules out.
 */
export class Grid<Item extends { readonly slot: number }> {
  size = 0;
  readonly #items: (Item | undefined)[] = [];
  #boxes = new Float64Array(0);
  #words = new Int32Array(0);
  /** The first slot of each chain. */
  #heads = new Int32Array(0);
  #shift = 0;
  readonly #scale: number;
  /** How many cells past its own a box can reach: 0 for as long as all have been points. */
  #reach = 0;

  constructor(readonly level: number) {
    this.#scale = 2 ** -level;
    this.#resize(FIRST_CAPACITY);
  }

  /** Adds the item, or moves it. */
  place(item: Item, minX: number, minY: number, maxX: number, maxY: number): void {
    const { slot } = item;
    while (slot >= this.#items.length) this.#resize(this.#items.length * 2);
    const key = keyOf(Math.floor(minX * this.#scale), Math.floor(minY * this.#scale));
    if (maxX > minX || maxY > minY) this.#reach = 1;
    if (this.#words[slot * WORDS + CELL] !== key) {
      this.remove(item);
      this.#link(slot, key);
      this.#items[slot] = item;
      this.size++;
    }
    const boxes = this.#boxes;
    const at = slot * DOUBLES;
    boxes[at] = minX;
    boxes[at + 1] = minY;
    boxes[at + 2] = maxX;
    boxes[at + 3] = maxY;
  }

  remove({ slot }: Item): void {
    const words = this.#words;
    const at = slot * WORDS;
    if (at >= words.length || words[at + CELL] === 0) return;
    const next = words[at + NEXT];
    const previous = words[at + PREVIOUS];
    if (next !== NONE) words[next * WORDS + PREVIOUS] = previous;
    if (previous !== NONE) words[previous * WORDS + NEXT] = next;
    else this.#heads[this.#chainOf(words[at + CELL])] = next;
    words[at + CELL] = 0;
    this.#items[slot] = undefined;
    this.size--;
  }

  isSmall({ minX, minY, maxX, maxY }: Box): boolean {
    return Math.max(maxX - minX, maxY - minY) * this.#scale < 1;
  }

  /** Adds the items that overlap a box less than two cells wide to `found`. Returns how many it looked at. */
  search({ minX, minY, maxX, maxY }: Box, found: Item[]): number {
    const boxes = this.#boxes;
    const words = this.#words;
    const column = Math.floor(minX * this.#scale);
    const row = Math.floor(minY * this.#scale);
    const across = Math.min(Math.floor(maxX * this.#scale) - column, 2);
    const up = Math.min(Math.floor(maxY * this.#scale) - row, 2);
    let examined = 0;
    for (let i = 0 - this.#reach; i <= across; i++) {
      for (let j = 0 - this.#reach; j <= up; j++) {
        const key = keyOf(column + i, row + j);
        let slot = this.#heads[this.#chainOf(key)];
        for (; slot !== NONE; slot = words[slot * WORDS + NEXT]) {
          if (words[slot * WORDS + CELL] !== key) continue;
          examined++;
          const at = slot * DOUBLES;
          if (boxes[at] > maxX || boxes[at + 2] < minX) continue;
          if (boxes[at + 1] <= maxY && boxes[at + 3] >= minY) found.push(this.#items[slot] as Item);
        }
      }
    }
    return examined;
  }

  /** The cells of a column have neighbouring heads, so that a search reads few lines of memory. */
  #chainOf(key: number): number {
    return ((Math.imul(key >>> 14, 0x9e3779b1) >>> this.#shift) + key) & (this.#heads.length - 1);
  }

  #link(slot: number, key: number): void {
    const words = this.#words;
    const chain = this.#chainOf(key);
    const next = this.#heads[chain];
    words[slot * WORDS + CELL] = key;
    words[slot * WORDS + NEXT] = next;
    words[slot * WORDS + PREVIOUS] = NONE;
    if (next !== NONE) words[next * WORDS + PREVIOUS] = slot;
    this.#heads[chain] = slot;
  }

  /** `capacity` is a power of 2. */
  #resize(capacity: number): void {
    const words = new Int32Array(capacity * WORDS);
    words.set(this.#words);
    this.#words = words;
    this.#boxes = new Float64Array(words.buffer);
    this.#heads = new Int32Array(capacity * 2).fill(NONE);
    this.#shift = Math.clz32(capacity);
    for (const item of this.#items)
      if (item) this.#link(item.slot, words[item.slot * WORDS + CELL]);
    while (this.#items.length < capacity) this.#items.push(undefined);
  }
}
