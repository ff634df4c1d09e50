import { ANY_TAG, type ElementKind, type Graph } from '../../core/index.ts';

/** Added to every count, so that a plan made for an empty graph still suits the graph it loads. */
const SMOOTHING = 8;
const DRIFT_FACTOR = 4;

interface Reading {
  readonly element: ElementKind;
  readonly tag: number;
  readonly size: number;
}

function sizeIn(graph: Graph, element: ElementKind, tag: number): number {
  return (element === 'node' ? graph.nodes : graph.relationships).count(tag) + SMOOTHING;
}

/** What a plan took for granted about the graph. It holds no graph, so a cached plan pins none. */
export class Assumptions {
  readonly readings = new Map<string, Reading>();

  constructor(readonly catalog: Graph['catalog']) {}

  holdFor(graph: Graph): boolean {
    if (graph.catalog !== this.catalog) return false;
    for (const { element, tag, size } of this.readings.values()) {
      const now = sizeIn(graph, element, tag);
      if (now > size * DRIFT_FACTOR || now * DRIFT_FACTOR < size) return false;
    }
    return true;
  }
}

/** The counts that the planner may ask for. It records them in `assumptions`. */
export class Statistics {
  readonly assumptions: Assumptions;
  /** Weak, since compiled closures outlive planning and a past graph can hold a whole store. */
  readonly #graph: WeakRef<Graph>;

  /** A plan that must see every node that it depends on, as a live view's, does without `spatial`. */
  constructor(
    graph: Graph,
    readonly indexes = { spatial: false },
  ) {
    this.#graph = new WeakRef(graph);
    this.assumptions = new Assumptions(graph.catalog);
  }

  /** Roughly how many elements have the label or type; never 0. */
  size(element: ElementKind, name?: string): number {
    const key = name === undefined ? element : `${element}:${name}`;
    let reading = this.assumptions.readings.get(key);
    if (!reading) {
      const graph = this.#graph.deref();
      if (!graph) return SMOOTHING;
      const tag = name === undefined ? ANY_TAG : graph.names.tags.intern(name);
      reading = { element, tag, size: sizeIn(graph, element, tag) };
      this.assumptions.readings.set(key, reading);
    }
    return reading.size;
  }

  /** The keys of a uniqueness constraint that needs no others than `keys`. */
  uniqueKeys(element: ElementKind, tag: string | undefined, keys: readonly string[]) {
    return this.assumptions.catalog
      .all('constraint')
      .find(
        (each) =>
          each.rule !== 'exists' &&
          each.element === element &&
          each.tag === tag &&
          each.keys.every((key) => keys.includes(key)),
      )?.keys;
  }
}
