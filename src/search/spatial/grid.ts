import type { Box } from './area.ts';

const FINEST_LEVEL = -40;

/** Grids have cells of 2 to the power of their level. At its own, a box is smaller than a cell. */
export function levelOf({ minX, minY, maxX, maxY }: Box): number {
  const size = Math.max(maxX - minX, maxY - minY, 0);
  return Math.max(Math.ceil(Math.log2(size * 1.001)), FINEST_LEVEL);
}

/** Cells far apart may share a key, which only adds candidates. */
function keyOf(column: number, row: number): number {
  return ((column & 0x7fff) << 15) | (row & 0x7fff);
}

/** The boxes lie side by side, four numbers each, so that a search touches no item that it rules out. */
interface Cell<Item> {
  readonly key: number;
  readonly boxes: number[];
  readonly entries: Entry<Item>[];
}

/** Where an item is in one grid. Only the grid changes it. */
export class Entry<Item> {
  cell: Cell<Item> | undefined = undefined;
  at = 0;

  constructor(readonly item: Item) {}
}

/** Boxes no larger than a cell, each in the cell of its lowest corner. */
export class Grid<Item> {
  readonly #cells = new Map<number, Cell<Item>>();
  readonly #scale: number;
  /** How many cells past its own a box can reach: 0 for as long as all have been points. */
  #reach = 0;

  constructor(readonly level: number) {
    this.#scale = 2 ** -level;
  }

  get isEmpty(): boolean {
    return this.#cells.size === 0;
  }

  /** Adds the entry, or moves it. */
  place(entry: Entry<Item>, minX: number, minY: number, maxX: number, maxY: number): void {
    const key = keyOf(Math.floor(minX * this.#scale), Math.floor(minY * this.#scale));
    if (maxX > minX || maxY > minY) this.#reach = 1;
    if (entry.cell?.key !== key) {
      this.remove(entry);
      entry.cell = this.#cells.get(key) ?? { key, boxes: [], entries: [] };
      entry.at = entry.cell.entries.push(entry) - 1;
      if (entry.at === 0) this.#cells.set(key, entry.cell);
    }
    const { boxes } = entry.cell;
    const at = entry.at * 4;
    boxes[at] = minX;
    boxes[at + 1] = minY;
    boxes[at + 2] = maxX;
    boxes[at + 3] = maxY;
  }

  remove(entry: Entry<Item>): void {
    if (entry.cell === undefined) return;
    const { key, boxes, entries } = entry.cell;
    const last = entries.pop() as Entry<Item>;
    for (let i = 0; i < 4; i++) boxes[entry.at * 4 + i] = boxes[last.at * 4 + i];
    boxes.length -= 4;
    if (last !== entry) entries[entry.at] = last;
    last.at = entry.at;
    entry.cell = undefined;
    if (entries.length === 0) this.#cells.delete(key);
  }

  isSmall({ minX, minY, maxX, maxY }: Box): boolean {
    return Math.max(maxX - minX, maxY - minY) * this.#scale < 1;
  }

  /** Adds the items that overlap a {@link isSmall small} box to `found`. Returns how many it looked at. */
  search({ minX, minY, maxX, maxY }: Box, found: Item[]): number {
    const column = Math.floor(minX * this.#scale);
    const row = Math.floor(minY * this.#scale);
    const across = Math.floor(maxX * this.#scale) > column ? 1 : 0;
    const up = Math.floor(maxY * this.#scale) > row ? 1 : 0;
    let examined = 0;
    for (let i = 0 - this.#reach; i <= across; i++) {
      for (let j = 0 - this.#reach; j <= up; j++) {
        const cell = this.#cells.get(keyOf(column + i, row + j));
        if (cell === undefined) continue;
        const { boxes } = cell;
        for (let at = 0; at < boxes.length; at += 4) {
          if (boxes[at] > maxX || boxes[at + 2] < minX) continue;
          if (boxes[at + 1] <= maxY && boxes[at + 3] >= minY)
            found.push(cell.entries[at >> 2].item);
        }
        examined += boxes.length >> 2;
      }
    }
    return examined;
  }
}
