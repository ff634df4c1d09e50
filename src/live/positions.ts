import type { Graph } from '../core/index.ts';
import { type Box, Places, type Spot, spanOf, spotOf } from '../search/index.ts';
import type { Step } from './step.ts';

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

export class Move {
  #span: Box | undefined;

  constructor(
    readonly id: number,
    readonly from: Spot | undefined,
    readonly to: Spot | undefined,
  ) {}

  get span(): Box {
    this.#span ??= spanOf(this.from, this.to);
    return this.#span;
  }
}

/** Where the nodes of one label are. Views share it, so a move is read and indexed once. */
export class Positions {
  /** Those of the latest step. */
  moves: Move[] = [];
  /** Their spans, four numbers each, since every geofence looks through all of them. */
  readonly #spans: number[] = [];
  users = 0;
  readonly places = new Places();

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
    this.#spans.length = 0;
  }

  /** The moves whose span overlaps a box. */
  movesOver({ minX, minY, maxX, maxY }: Box): Move[] {
    const spans = this.#spans;
    if (spans.length === 0) {
      for (const { span } of this.moves) spans.push(span.minX, span.minY, span.maxX, span.maxY);
    }
    const found: Move[] = [];
    for (let at = 0; at < spans.length; at += 4) {
      if (spans[at] > maxX || spans[at + 2] < minX) continue;
      if (spans[at + 1] <= maxY && spans[at + 3] >= minY) found.push(this.moves[at >> 2]);
    }
    return found;
  }

  #update(graph: Graph, id: number): void {
    const { locator } = this;
    const isCovered = graph.nodes.hasTag(id, locator.tag);
    const to = isCovered ? spotOf(() => locator.locate(graph, id)) : undefined;
    const from = this.places.move(id, to);
    if (from !== to) this.moves.push(new Move(id, from, to));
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
