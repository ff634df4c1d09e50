import { type Graph, Point } from '../../core/index.ts';
import type { Step } from '../step.ts';
import { ANYWHERE, type Area, type Box, type Spot, spanOf, spotAt } from './area.ts';
import { Grid, levelOf } from './grid.ts';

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

interface Placed {
  readonly id: number;
  spot: Spot;
}

/** Where the nodes of one label are. Views share it, so a move is read and indexed once. */
export class Positions {
  /** Those of the latest step. */
  moves: Move[] = [];
  users = 0;
  readonly #placed = new Map<number, Placed>();
  readonly #unplaced = new Set<number>();
  /** By level. Each is built when an area of its size is first asked for. */
  readonly #grids = new Map<number, Grid<Placed>>();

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

  /** Visits the nodes that are in the areas, and some others nearby; without areas, all. */
  near(areas: readonly Area[] | undefined, visit: (id: number, spot: Spot) => void): void {
    const each = ({ id, spot }: Placed) => visit(id, spot);
    if (areas === undefined) this.#placed.forEach(each);
    for (const id of this.#unplaced) visit(id, ANYWHERE);
    for (const area of areas ?? []) {
      const grid = this.#grid(levelOf(area));
      for (const cell of grid.cellsOf(area)) grid.get(cell)?.forEach(each);
    }
  }

  #grid(level: number): Grid<Placed> {
    let grid = this.#grids.get(level);
    if (grid === undefined) {
      grid = new Grid(level);
      this.#grids.set(level, grid);
      for (const placed of this.#placed.values()) {
        if (placed.spot !== ANYWHERE) grid.add(grid.cellOf(placed.spot.x, placed.spot.y), placed);
      }
    }
    return grid;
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
    const placed = known ?? { id, spot: ANYWHERE };
    if (to === undefined) this.#placed.delete(id);
    else placed.spot = to;
    if (!known) this.#placed.set(id, placed);
    if (from === ANYWHERE) this.#unplaced.delete(id);
    if (to === ANYWHERE) this.#unplaced.add(id);
    const [left, reached] = [from instanceof Point && from, to instanceof Point && to];
    for (const grid of this.#grids.values()) {
      const was = left && grid.cellOf(left.x, left.y);
      const is = reached && grid.cellOf(reached.x, reached.y);
      if (was === is) continue;
      if (was !== false) grid.delete(was, placed);
      if (is !== false) grid.add(is, placed);
    }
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
