import { randomUUID } from 'node:crypto';
import { ANY_TAG, type Elements, type Graph, type Touched } from '../../core/index.ts';
import type { SceneDelta } from './protocol.ts';
import { SceneReader } from './scene-reader.ts';

/** Of nodes, and of relationships. A greater graph shows its oldest. */
const MAX_ELEMENTS = 100_000;
const MAX_HELD = 64;
const HELD_MS = 120_000;

/** A scene that some page has. */
interface Held {
  readonly graph: Graph;
  /** The greatest ids that it shows; Infinity while it shows all. */
  readonly lastNode: number;
  readonly lastLink: number;
}

/** The elements to send and to remove. Undefined if there are now too many to go on showing all. */
function split(elements: Elements, touched: Touched | undefined, last: number) {
  if (!touched || (last === Infinity && elements.count(ANY_TAG) > MAX_ELEMENTS)) return undefined;
  const present: number[] = [];
  const gone: number[] = [];
  for (const id of touched.keys()) if (id <= last) (elements.exists(id) ? present : gone).push(id);
  return { present, gone, last };
}

function whole(elements: Elements) {
  const ids = elements.scan(ANY_TAG);
  const last = ids.length > MAX_ELEMENTS ? ids[MAX_ELEMENTS - 1] : Infinity;
  return { present: ids.slice(0, MAX_ELEMENTS), gone: [], last };
}

/** Remembers what each page holds, so that it is sent only what differs, in either direction of time. */
export class Scenes {
  readonly #held = new Map<string, Held & { readonly expiry: NodeJS.Timeout }>();

  /** Whether a page that holds this scene has nothing to learn from the graph. */
  isCurrent(token: string, graph: Graph): boolean {
    const held = this.#held.get(token)?.graph;
    return held?.names === graph.names && held.seq === graph.seq && held.clockUs === graph.clockUs;
  }

  /** A token serves once. One that is not known gets the whole scene. `graph` must be pinned. */
  delta(graph: Graph, token: string): SceneDelta {
    const held = this.#take(token);
    const changes = held?.graph.catalog === graph.catalog && graph.changesSince(held.graph);
    const since = changes ? held : undefined;
    const touched = changes || undefined;
    const someNodes = since && split(graph.nodes, touched?.nodes, since.lastNode);
    const someLinks = since && split(graph.relationships, touched?.relationships, since.lastLink);
    const reset = !someNodes || !someLinks;
    const nodes = reset ? whole(graph.nodes) : someNodes;
    const links = reset ? whole(graph.relationships) : someLinks;

    const reader = new SceneReader(graph);
    const isNew = (node: number) => {
      const written = touched?.nodes.get(node);
      return reset || !since || !written || reader.isNew(node, since.graph, written);
    };
    return {
      token: this.#keep({ graph, lastNode: nodes.last, lastLink: links.last }),
      reset,
      seq: graph.seq,
      clockMs: Number.isFinite(graph.clockUs) ? graph.clockUs / 1000 : null,
      nodeCount: graph.nodes.count(ANY_TAG),
      linkCount: graph.relationships.count(ANY_TAG),
      identities: nodes.present.filter(isNew).map((node) => reader.identity(node)),
      states: reader.states(nodes.present),
      links: links.present.map((link) => reader.link(link)),
      goneNodes: nodes.gone,
      goneLinks: links.gone,
    };
  }

  #take(token: string): Held | undefined {
    const held = this.#held.get(token);
    clearTimeout(held?.expiry);
    this.#held.delete(token);
    return held;
  }

  #keep(held: Held): string {
    const [oldest] = this.#held.keys();
    if (this.#held.size >= MAX_HELD) this.#take(oldest);
    const token = randomUUID();
    const expiry = setTimeout(() => this.#take(token), HELD_MS).unref();
    this.#held.set(token, { ...held, expiry });
    return token;
  }
}
