import { Point } from '../../core/index.ts';
import { ANYWHERE, type Area, type Spot, spotAt } from './area.ts';
import { Entry, Grid, levelOf } from './grid.ts';

/** Every move is made in each grid, so only those used most recently are kept. */
const MAX_GRIDS = 16;

export interface Placed {
  readonly id: number;
  spot: Spot;
  /** One for each grid. */
  readonly entries: Entry<Placed>[];
}

/** The spot for the position that `locate` gives; undefined if it gives none. */
export function spotOf(locate: () => unknown): Spot | undefined {
  try {
    const point = locate();
    if (point === ANYWHERE) return point;
    return point instanceof Point ? spotAt(point) : undefined;
  } catch {
    // The query's own condition meets the same error, if it gets as far as this node.
    return ANYWHERE;
  }
}

/** Where some nodes are. */
export class Places {
  readonly #placed = new Map<number, Placed>();
  readonly #unplaced = new Set<Placed>();
  /** Each is built when an area of its size is first asked for. */
  readonly #grids: Grid<Placed>[] = [];
  readonly #lastUses: number[] = [];
  #uses = 0;

  ids(): Iterable<number> {
    return this.#placed.keys();
  }

  has(id: number): boolean {
    return this.#placed.has(id);
  }

  /** Returns where the node was. */
  move(id: number, to: Spot | undefined): Spot | undefined {
    const known = this.#placed.get(id);
    const from = known?.spot;
    if (from === to) return from;
    const placed = known ?? { id, spot: ANYWHERE, entries: [] };
    if (to === undefined) this.#placed.delete(id);
    else placed.spot = to;
    if (!known) this.#placed.set(id, placed);
    if (from === ANYWHERE) this.#unplaced.delete(placed);
    if (to === ANYWHERE) this.#unplaced.add(placed);
    for (let grid = 0; grid < this.#grids.length; grid++) this.#index(placed, to, grid);
    return from;
  }

  /** Adds the nodes that may be in the areas to `found`; without areas, all. Returns how many it looked at. */
  search(areas: readonly Area[] | undefined, found: Placed[]): number {
    for (const placed of areas ? this.#unplaced : this.#placed.values()) found.push(placed);
    let examined = found.length;
    for (const area of areas ?? []) examined += this.#grid(levelOf(area)).search(area, found);
    return examined;
  }

  #grid(level: number): Grid<Placed> {
    const grids = this.#grids;
    let at = grids.findIndex((grid) => grid.level === level);
    if (at < 0) {
      at =
        grids.length < MAX_GRIDS
          ? grids.length
          : this.#lastUses.indexOf(Math.min(...this.#lastUses));
      grids[at] = new Grid(level);
      for (const placed of this.#placed.values()) {
        placed.entries[at] = new Entry(placed);
        this.#index(placed, placed.spot, at);
      }
    }
    this.#lastUses[at] = ++this.#uses;
    return grids[at];
  }

  #index(placed: Placed, spot: Spot | undefined, at: number): void {
    const grid = this.#grids[at];
    placed.entries[at] ??= new Entry(placed);
    if (spot instanceof Point) grid.place(placed.entries[at], spot.x, spot.y, spot.x, spot.y);
    else grid.remove(placed.entries[at]);
  }
}
