import {
  ANY_TAG,
  type ElementKind,
  formatValue,
  type Graph,
  identical,
  type JsMap,
  mapInSteps,
  mapToJs,
  type Steps,
  type ValueMap,
} from '../../core/index.ts';
import { KEY } from '../../store/index.ts';

/**
 * Properties as they are stored: `_confidence` is undecayed, and a float that is a whole number stays
 * a `WholeFloat`, so that passing them back as parameters stores the very same values.
 */
export type StoredProperties = JsMap;

export interface StoredNode {
  readonly id: number;
  readonly labels: readonly string[];
  readonly properties: StoredProperties;
}

export interface StoredRelationship {
  readonly id: number;
  readonly type: string;
  readonly start: number;
  readonly end: number;
  readonly properties: StoredProperties;
}

export interface GraphExport {
  readonly seq: number;
  readonly nodes: StoredNode[];
  readonly relationships: StoredRelationship[];
}

const storedProperties = (properties: ValueMap): StoredProperties => mapToJs(properties, true);

export function storedNode({ nodes }: Graph, id: number): StoredNode {
  return { id, labels: nodes.tags(id), properties: storedProperties(nodes.storedProperties(id)) };
}

export function storedRelationship({ relationships }: Graph, id: number): StoredRelationship {
  return {
    id,
    type: relationships.tags(id)[0],
    start: relationships.start(id),
    end: relationships.end(id),
    properties: storedProperties(relationships.storedProperties(id)),
  };
}

export function* exportGraph(graph: Graph): Steps<GraphExport> {
  const { seq, nodes, relationships } = graph;
  return {
    seq,
    nodes: yield* mapInSteps(nodes.scan(ANY_TAG), (id) => storedNode(graph, id)),
    relationships: yield* mapInSteps(relationships.scan(ANY_TAG), (id) =>
      storedRelationship(graph, id),
    ),
  };
}

/** An element as people know it: `(:Person 'p1')`, `(:Note #4)`, or two of those around `-[:IN]->`. */
export function describe(graph: Graph, kind: ElementKind, id: number): string {
  if (kind === 'relationship') {
    const { relationships } = graph;
    const [start, end] = [relationships.start(id), relationships.end(id)];
    const arrow = `-[:${relationships.tags(id)[0]}]->`;
    return describe(graph, 'node', start) + arrow + describe(graph, 'node', end);
  }
  const key = graph.nodes.property(id, KEY.id);
  const labels = graph.nodes.tags(id).map((label) => `:${label}`);
  return `(${`${labels.join('')} ${key === null ? `#${id}` : formatValue(key)}`.trimStart()})`;
}

export function differingKeys(a: ValueMap, b: ValueMap): string[] {
  const keys = new Set([...a.keys(), ...b.keys()]);
  return [...keys].filter((key) => !identical(a.get(key) ?? null, b.get(key) ?? null)).sort();
}
