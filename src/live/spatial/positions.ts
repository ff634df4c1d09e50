import { type Graph, Point } from '../../core/index.ts';
import type { Step } from '../step.ts';
import { ANYWHERE, type Area, type Box, type Spot, spanOf, spotAt } from './area.ts';
import { Entry, Grid, levelOf } from './grid.ts';

/** Which nodes have a position, and how to read it. */
export interface Locator {
  /** The same for locators that give the same positions. */
  readonly signature: string;
  readonly tag: number;
  /** What a position is read from. */
  readonly mask: number;
  /** Throws if the node's position is not valid. */
  locate(graph: Graph, id: number): unknown;
}

export interface Move {
  readonly id: number;
  readonly from: Spot | undefined;
  readonly to: Spot | undefined;
  readonly span: Box;
}

export interface Placed {
  readonly id: number;
  spot: Spot;
  /** One for each grid. */
  readonly entries: Entry<Placed>[];
}

/** Where the nodes of one label are. Views share it, so a move is read and indexed once. */
export class Positions {
  /** Those of the latest step. */
  moves: Move[] = [];
  users = 0;
  readonly #placed = new Map<number, Placed>();
  readonly #unplaced = new Set<Placed>();
  /** Each is built when an area of its size is first asked for. */
  readonly #grids: Grid<Placed>[] = [];

  constructor(
    private readonly locator: Locator,
    graph: Graph,
  ) {
    for (const id of graph.nodes.scan(locator.tag)) this.#update(graph, id);
    this.moves = [];
  }

  advance({ node, after }: Step): void {
    this.moves = [];
    for (const { id, mask } of node) if (mask & this.locator.mask) this.#update(after, id);
  }

  /** Adds the nodes that may be in the areas to `found`; without areas, all. Returns how many it looked at. */
  search(areas: readonly Area[] | undefined, found: Placed[]): number {
    for (const placed of areas ? this.#unplaced : this.#placed.values()) found.push(placed);
    let examined = found.length;
    for (const area of areas ?? []) examined += this.#grid(levelOf(area)).search(area, found);
    return examined;
  }

  #grid(level: number): Grid<Placed> {
    const known = this.#grids.find((grid) => grid.level === level);
    if (known) return known;
    const at = this.#grids.push(new Grid(level)) - 1;
    for (const placed of this.#placed.values()) this.#index(placed, placed.spot, at);
    return this.#grids[at];
  }

  #index(placed: Placed, spot: Spot | undefined, grid: number): void {
    placed.entries[grid] ??= new Entry(placed);
    if (spot instanceof Point)
      this.#grids[grid].place(placed.entries[grid], spot.x, spot.y, spot.x, spot.y);
    else this.#grids[grid].remove(placed.entries[grid]);
  }

  #spotOf(graph: Graph, id: number): Spot | undefined {
    if (!graph.nodes.hasTag(id, this.locator.tag)) return undefined;
    try {
      const point = this.locator.locate(graph, id);
      return point instanceof Point ? spotAt(point) : undefined;
    } catch {
      // The view's own condition meets the same error, if it gets as far as this node.
      return ANYWHERE;
    }
  }

  #update(graph: Graph, id: number): void {
    const known = this.#placed.get(id);
    const from = known?.spot;
    const to = this.#spotOf(graph, id);
    if (from === to) return;
    const placed = known ?? { id, spot: ANYWHERE, entries: [] };
    if (to === undefined) this.#placed.delete(id);
    else placed.spot = to;
    if (!known) this.#placed.set(id, placed);
    if (from === ANYWHERE) this.#unplaced.delete(placed);
    if (to === ANYWHERE) this.#unplaced.add(placed);
    for (let grid = 0; grid < this.#grids.length; grid++) this.#index(placed, to, grid);
    this.moves.push({ id, from, to, span: spanOf(from, to) });
  }
}

/** The positions that some view needs, all at one graph. */
export class Atlas {
  readonly #bySignature = new Map<string, Positions>();

  acquire(locator: Locator, graph: Graph): Positions {
    const positions = this.#bySignature.get(locator.signature) ?? new Positions(locator, graph);
    this.#bySignature.set(locator.signature, positions);
    positions.users++;
    return positions;
  }

  release(positions: Positions): void {
    if (--positions.users > 0) return;
    for (const [signature, each] of this.#bySignature) {
      if (each === positions) this.#bySignature.delete(signature);
    }
  }

  /** Without a step every view starts afresh, and so do the positions. */
  advance(step: Step | undefined): void {
    if (!step) this.#bySignature.clear();
    else for (const positions of this.#bySignature.values()) positions.advance(step);
  }
}
