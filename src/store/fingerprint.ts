import { createRequire } from 'node:module';
import { ANY_TAG, type Elements, encodeValue, type Graph } from '../core/index.ts';

function content(elements: Elements, id: number): string {
  const properties = [...elements.storedProperties(id)]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, value]) => [key, encodeValue(value)]);
  return JSON.stringify([elements.tags(id), properties]);
}

/**
 * A digest of the labels, stored properties and relationships, whatever their ids and order. A node
 * is known by its content; among nodes with equal content, also by what lies around them, out to
 * as many hops as keep telling them apart (at most eight).
 */
export function fingerprint(graph: Graph): string {
  // Loaded on demand: it is a noticeable part of the start-up time of a one-shot query.
  const { createHash, hash }: typeof import('node:crypto') = createRequire(import.meta.url)(
    'node:crypto',
  );
  const { nodes, relationships } = graph;
  const digest = (text: string) => hash('sha256', text, 'base64');
  const edges = relationships.scan(ANY_TAG).map((id) => ({
    start: relationships.start(id),
    end: relationships.end(id),
    content: digest(content(relationships, id)),
  }));
  let colours = new Map(nodes.scan(ANY_TAG).map((id) => [id, digest(content(nodes, id))]));

  for (let hops = 0, distinct = new Set(colours.values()).size; hops < 8; hops++) {
    if (distinct === colours.size) break;
    const around = new Map([...colours.keys()].map((id) => [id, [] as string[]]));
    for (const edge of edges) {
      const loop = edge.start === edge.end;
      around.get(edge.start)?.push(`>${edge.content}${loop ? '' : colours.get(edge.end)}`);
      around.get(edge.end)?.push(`<${edge.content}${colours.get(edge.start)}`);
    }
    colours = new Map([...colours].map(([id, own]) => [id, digest(own + around.get(id)?.sort())]));
    const before = distinct;
    distinct = new Set(colours.values()).size;
    if (distinct === before) break;
  }

  const sum = createHash('sha256');
  for (const colour of [...colours.values()].sort()) sum.update(`n${colour}`);
  const ends = edges.map((edge) => colours.get(edge.start) + edge.content + colours.get(edge.end));
  for (const edge of ends.sort()) sum.update(`r${edge}`);
  return `sha256:${sum.digest('hex')}`;
}
