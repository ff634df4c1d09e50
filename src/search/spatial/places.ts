import { Point } from '../../core/index.ts';
import { ANYWHERE, type Area, type Spot, spotAt } from './area.ts';
import { Grid, levelOf, Slots } from './grid.ts';

/** Every move is made in each grid, so only those used most recently are kept. */
const MAX_GRIDS = 16;
/** A grid is let go once this many moves for each node have been made in it since it was last searched. */
const IDLE_MOVES_PER_NODE = 2;

export interface Placed {
  readonly id: number;
  spot: Spot;
  readonly slot: number;
}

interface Layer {
  readonly grid: Grid<Placed>;
  /** The count of moves when it was last searched. */
  usedAt: number;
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
  readonly #slots = new Slots();
  /** Each is built when an area of its size is asked for. */
  #layers: Layer[] = [];
  #moves = 0;

  ids(): Iterable<number> {
    return this.#placed.keys();
  }

  has(id: number): boolean {
    return this.#placed.has(id);
  }

  spot(id: number): Spot | undefined {
    return this.#placed.get(id)?.spot;
  }

  /** Returns where the node was. */
  move(id: number, to: Spot | undefined): Spot | undefined {
    const known = this.#placed.get(id);
    const from = known?.spot;
    if (from === to) return from;
    const placed = known ?? { id, spot: ANYWHERE, slot: this.#slots.take() };
    if (!known) this.#placed.set(id, placed);
    if (from === ANYWHERE) this.#unplaced.delete(placed);
    if (to === ANYWHERE) this.#unplaced.add(placed);
    if (to !== undefined) placed.spot = to;
    else {
      this.#placed.delete(id);
      this.#slots.release(placed.slot);
    }
    const idleSince = ++this.#moves - this.#placed.size * IDLE_MOVES_PER_NODE;
    for (const layer of this.#layers) {
      if (layer.usedAt < idleSince) this.#drop(layer);
      else index(layer.grid, placed, to);
    }
    return from;
  }

  /** Adds the nodes that may be in the areas to `found`; without areas, all. Returns how many it looked at. */
  search(areas: readonly Area[] | undefined, found: Placed[]): number {
    if (!areas || this.#unplaced.size > 0) {
      for (const placed of areas ? this.#unplaced : this.#placed.values()) found.push(placed);
    }
    let examined = found.length;
    // Cells one level finer than the area's own hold fewer nodes that it misses.
    if (areas)
      for (const area of areas) examined += this.#grid(levelOf(area) - 1).search(area, found);
    return examined;
  }

  #grid(level: number): Grid<Placed> {
    let layer: Layer | undefined;
    for (const each of this.#layers) if (each.grid.level === level) layer = each;
    layer ??= this.#build(level);
    layer.usedAt = this.#moves;
    return layer.grid;
  }

  #build(level: number): Layer {
    if (this.#layers.length === MAX_GRIDS) {
      this.#drop(this.#layers.reduce((a, b) => (b.usedAt < a.usedAt ? b : a)));
    }
    const layer = { grid: new Grid<Placed>(level), usedAt: this.#moves };
    for (const placed of this.#placed.values()) index(layer.grid, placed, placed.spot);
    this.#layers.push(layer);
    return layer;
  }

  #drop(layer: Layer): void {
    this.#layers = this.#layers.filter((each) => each !== layer);
  }
}

function index(grid: Grid<Placed>, placed: Placed, spot: Spot | undefined): void {
  if (spot instanceof Point) grid.place(placed, spot.x, spot.y, spot.x, spot.y);
  else grid.remove(placed);
}
