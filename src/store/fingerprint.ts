import { createRequire } from 'node:module';
import {
  ANY_TAG,
  type Elements,
  eachInSteps,
  encodeValue,
  type Graph,
  mapInSteps,
  type Steps,
} from '../core/index.ts';

const MAX_HOPS = 8;
/** So many digests are sorted in one step. */
const SORTED_AT_ONCE = 4096;

interface Edge {
  readonly start: number;
  readonly end: number;
  readonly content: string;
}

/** A digest for each node, and the set of them. */
class Colouring {
  readonly byNode = new Map<number, string>();
  readonly distinct = new Set<string>();

  set(node: number, colour: string): void {
    this.byNode.set(node, colour);
    this.distinct.add(colour);
  }
}

function content(elements: Elements, id: number): string {
  const properties = [...elements.storedProperties(id)]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, value]) => [key, encodeValue(value)]);
  return JSON.stringify([elements.tags(id), properties]);
}

/** Colours each node by its own colour and those one hop away. */
function* refine(
  { byNode }: Colouring,
  edges: readonly Edge[],
  digest: (text: string) => string,
): Steps<Colouring> {
  const around = new Map<number, string[]>();
  yield* eachInSteps(byNode.keys(), (id) => around.set(id, []));
  yield* eachInSteps(edges, ({ start, end, content }) => {
    around.get(start)?.push(`>${content}${start === end ? '' : byNode.get(end)}`);
    around.get(end)?.push(`<${content}${byNode.get(start)}`);
  });
  const refined = new Colouring();
  yield* eachInSteps(byNode, ([id, own]) => refined.set(id, digest(own + around.get(id)?.sort())));
  return refined;
}

/** Visits texts of one length in order. They are split by a character at a time until few are left. */
function* inOrder(texts: string[], visit: (text: string) => unknown, depth = 0): Steps<void> {
  if (texts.length <= SORTED_AT_ONCE || depth === texts[0].length) {
    yield* eachInSteps(texts.sort(), visit);
    yield;
    return;
  }
  const piles: string[][] = [];
  yield* eachInSteps(texts, (text) => {
    const code = text.charCodeAt(depth);
    piles[code] ??= [];
    piles[code].push(text);
  });
  for (const pile of piles) if (pile) yield* inOrder(pile, visit, depth + 1);
}

/**
 * A digest of the labels, stored properties and relationships, whatever their ids and order. A node
 * is known by its content; among nodes with equal content, also by what lies around them, out to
 * as many hops as keep telling them apart (at most eight).
 */
export function* fingerprint({ nodes, relationships }: Graph): Steps<string> {
  // Loaded on demand: it is a noticeable part of the start-up time of a one-shot query.
  const { createHash, hash }: typeof import('node:crypto') = createRequire(import.meta.url)(
    'node:crypto',
  );
  const digest = (text: string) => hash('sha256', text, 'base64');
  const edges = yield* mapInSteps(relationships.scan(ANY_TAG), (id) => ({
    start: relationships.start(id),
    end: relationships.end(id),
    content: digest(content(relationships, id)),
  }));
  let colours = new Colouring();
  yield* eachInSteps(nodes.scan(ANY_TAG), (id) => colours.set(id, digest(content(nodes, id))));

  for (let hops = 0; hops < MAX_HOPS && colours.distinct.size < colours.byNode.size; hops++) {
    const before = colours.distinct.size;
    colours = yield* refine(colours, edges, digest);
    if (colours.distinct.size === before) break;
  }

  const { byNode } = colours;
  const sum = createHash('sha256');
  yield* inOrder([...byNode.values()], (colour) => sum.update(`n${colour}`));
  const ends = yield* mapInSteps(
    edges,
    (edge) => byNode.get(edge.start) + edge.content + byNode.get(edge.end),
  );
  yield* inOrder(ends, (edge) => sum.update(`r${edge}`));
  return `sha256:${sum.digest('hex')}`;
}
