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

/** Items by square cell. */
export class Grid<Item> extends Multimap<number, Item> {
  readonly #scale: number;

  constructor(level: number) {
    super();
    this.#scale = 2 ** -level;
  }

  cellOf(x: number, y: number): number {
    return keyOf(Math.floor(x * this.#scale), Math.floor(y * this.#scale));
  }

  /** The cells that an area of this grid's level touches. */
  cellsOf({ minX, minY, maxX, maxY }: Area): number[] {
    const first = this.cellOf(minX, minY);
    const last = this.cellOf(maxX, maxY);
    if (first === last) return [first];
    const beside = this.cellOf(maxX, minY);
    return beside === first || beside === last
      ? [first, last]
      : [first, beside, this.cellOf(minX, maxY), last];
  }
}
