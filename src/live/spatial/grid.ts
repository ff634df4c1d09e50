import { Multimap } from '../multimap.ts';
import type { Area } from './area.ts';

const FINEST_LEVEL = -40;

/** Grids have cells of 2 to the power of their level. At its own, an area spans two each way at most. */
export function levelOf({ minX, minY, maxX, maxY }: Area): number {
  const size = Math.max(maxX - minX, maxY - minY, 0);
  return Math.max(Math.ceil(Math.log2(size * 1.001)), FINEST_LEVEL);
}

/** Cells far apart may share a key, which only adds candidates. */
function keyOf(column: number, row: number): number {
  return ((column & 0x7fff) << 15) | (row & 0x7fff);
}

/** Items by the square cell that their place lies in. */
export class Grid<Item> {
  readonly #cells = new Multimap<number, Item>();
  readonly #scale: number;

  constructor(level: number) {
    this.#scale = 2 ** -level;
  }

  get isEmpty(): boolean {
    return this.#cells.size === 0;
  }

  cellOf(x: number, y: number): number {
    return keyOf(Math.floor(x * this.#scale), Math.floor(y * this.#scale));
  }

  add(x: number, y: number, item: Item): void {
    this.#cells.add(this.cellOf(x, y), item);
  }

  delete(x: number, y: number, item: Item): void {
    this.#cells.delete(this.cellOf(x, y), item);
  }

  /** Visits the items of four cells: that of the place, and those next to it upwards (1) or downwards (-1). */
  visit(x: number, y: number, towards: 1 | -1, visit: (item: Item) => void): void {
    const column = Math.floor(x * this.#scale);
    const row = Math.floor(y * this.#scale);
    this.#cells.get(keyOf(column, row))?.forEach(visit);
    this.#cells.get(keyOf(column + towards, row))?.forEach(visit);
    this.#cells.get(keyOf(column, row + towards))?.forEach(visit);
    this.#cells.get(keyOf(column + towards, row + towards))?.forEach(visit);
  }
}
