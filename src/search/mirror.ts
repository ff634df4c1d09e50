import type { Task } from '../algebra/index.ts';
import { ANY_TAG, type ElementKind, type Elements, type Graph } from '../core/index.ts';

/** What an index holds, element by element. */
export interface Contents {
  /** How many elements {@link put} reads in about a millisecond. */
  readonly readsPerPause: number;
  ids(): Iterable<number>;
  has(id: number): boolean;
  /** Makes the entry true of the graph. It may be so already. */
  put(graph: Graph, id: number): void;
  delete(id: number): void;
}

/** With this many seqs between two graphs for each element, reading all beats reading the journal. */
const SEQS_PER_ELEMENT = 4;
const FEW_SEQS = 1000;

export function elementsIn(graph: Graph, element: ElementKind): Elements {
  return element === 'node' ? graph.nodes : graph.relationships;
}

/**
 * Keeps an index true of whichever graph is asked about, present or past. Writers do nothing for
 * it: a reader pulls what has changed. Work that a stopped query leaves is taken up by the next.
 *
 * Invariant: every entry is true of `#graph`, except those of the ids in `stale`.
 */
export class Mirror<Held extends Contents> {
  readonly stale = new Set<number>();
  #graph: Graph | undefined;

  constructor(
    readonly contents: Held,
    private readonly element: ElementKind,
    private readonly tag: number,
  ) {}

  /** Roughly how many elements {@link aim} would find stale, without the cost of finding them. */
  lag(graph: Graph): number {
    const seqs = this.#graph ? Math.abs(graph.seq - this.#graph.seq) : Number.POSITIVE_INFINITY;
    return Math.min(seqs, elementsIn(graph, this.element).count(this.tag));
  }

  /** Takes a pinned graph as the one to mirror. */
  aim(graph: Graph): void {
    const before = this.#graph;
    if (before === graph) return;
    const elements = elementsIn(graph, this.element);
    const seqs = before ? Math.abs(graph.seq - before.seq) : 0;
    const near = seqs < FEW_SEQS || seqs < SEQS_PER_ELEMENT * elements.count(this.tag);
    const changes = before && near ? graph.changesSince(before) : undefined;
    if (changes) {
      for (const id of changes[this.element === 'node' ? 'nodes' : 'relationships'].keys()) {
        if (this.contents.has(id) || this.covers(graph, id)) this.stale.add(id);
      }
    } else {
      for (const id of elements.scan(this.tag)) this.stale.add(id);
      for (const id of this.contents.ids()) this.stale.add(id);
    }
    this.#graph = graph;
  }

  isAimedAt(graph: Graph): boolean {
    return this.#graph === graph;
  }

  /** Reads up to `most` stale elements again, pausing now and then. */
  *refresh(most = Number.POSITIVE_INFINITY): Task<void> {
    const { contents, stale } = this;
    let reads = 0;
    for (const id of stale) {
      const graph = this.#graph as Graph;
      if (this.covers(graph, id)) contents.put(graph, id);
      else contents.delete(id);
      stale.delete(id);
      if (++reads >= most) return;
      if (reads % contents.readsPerPause === 0) yield;
    }
  }

  /** The contents, which are true of the pinned graph until the caller next pauses. */
  *at(graph: Graph): Task<Held> {
    this.aim(graph);
    yield* this.refresh();
    // Another query may have aimed elsewhere meanwhile. With more pauses, the two could undo each
    // other's work for ever.
    this.aim(graph);
    for (const _ of this.refresh());
    return this.contents;
  }

  /** Whether the graph has the element, with the label or type. */
  covers(graph: Graph, id: number): boolean {
    const elements = elementsIn(graph, this.element);
    return this.tag === ANY_TAG ? elements.exists(id) : elements.hasTag(id, this.tag);
  }
}
