import {
  ANY_TAG,
  type Elements,
  type Graph,
  numberOf,
  OrreryError,
  type Value,
} from '../../core/index.ts';

export const CONFIDENCE = '_confidence';

/** Which part of a graph becomes a matrix. A relationship counts only if both its nodes do. */
export interface Selection {
  /** Nodes with any of these labels. Absent: all. */
  readonly labels?: readonly string[];
  /** Relationships of any of these types. Absent: all. */
  readonly types?: readonly string[];
  /** The relationship property that gives an entry its value. Absent: 1. */
  readonly weight?: string;
  /** For a relationship without that property; 1 unless given. */
  readonly defaultWeight?: number;
  /** Of nodes and relationships alike, as decayed. */
  readonly minConfidence?: number;
}

function propertyOf(elements: Elements, id: number, key: number | undefined): Value {
  return key === undefined ? null : elements.property(id, key);
}

/** Decayed to the graph's clock. What has no confidence is certain. */
export function confidenceOf(graph: Graph, elements: Elements, id: number): number {
  return numberOf(propertyOf(elements, id, graph.names.keys.find(CONFIDENCE))) ?? 1;
}

/** Whether time passing, with no write, can change what a selection gives. */
export function fades(selection: Selection, { catalog }: Graph): boolean {
  if (!selection.minConfidence && selection.weight !== CONFIDENCE) return false;
  return catalog.definitions.some((each) => 'halfLifeMs' in each && each.halfLifeMs !== undefined);
}

/** A selection applied to one graph. */
export class Selector {
  readonly #labels: number[];
  readonly #types: number[];
  readonly #weightKey: number | undefined;

  constructor(
    readonly graph: Graph,
    readonly selection: Selection,
  ) {
    const { tags, keys } = graph.names;
    const resolve = (names?: readonly string[]) =>
      names ? [...new Set(names)].flatMap((name) => tags.find(name) ?? []) : [ANY_TAG];
    this.#labels = resolve(selection.labels);
    this.#types = resolve(selection.types);
    this.#weightKey = selection.weight === undefined ? undefined : keys.find(selection.weight);
  }

  /** In ascending order. */
  nodeIds(): Int32Array {
    const { nodes } = this.graph;
    const scans = this.#labels.map((label) => nodes.scan(label));
    const ids = Int32Array.from(scans.length === 1 ? scans[0] : new Set(scans.flat())).sort();
    return this.selection.minConfidence ? ids.filter((id) => this.#sureOf(nodes, id)) : ids;
  }

  hasNode(id: number): boolean {
    return this.#has(this.graph.nodes, id, this.#labels);
  }

  hasRelationship(id: number): boolean {
    return this.#has(this.graph.relationships, id, this.#types);
  }

  relationshipsOf(node: number, direction: 'out' | 'in'): readonly number[] {
    const { relationships } = this.graph;
    const ids =
      this.#types.length === 1
        ? relationships.of(node, direction, this.#types[0])
        : this.#types.flatMap((type) => relationships.of(node, direction, type));
    return this.selection.minConfidence ? ids.filter((id) => this.#sureOf(relationships, id)) : ids;
  }

  /** The weight as it is stored, which may be null or no number at all. */
  storedWeight(id: number): Value {
    return propertyOf(this.graph.relationships, id, this.#weightKey);
  }

  weight(id: number): number {
    const stored = this.storedWeight(id);
    const weight = stored === null ? (this.selection.defaultWeight ?? 1) : numberOf(stored);
    if (weight !== undefined && Number.isFinite(weight)) return weight;
    const message = `The weight '${this.selection.weight}' of relationship ${id} is not a finite number`;
    throw new OrreryError('TYPE_MISMATCH', message, { field: 'weight' });
  }

  #has(elements: Elements, id: number, tags: number[]): boolean {
    const tagged = (tag: number) => tag === ANY_TAG || elements.hasTag(id, tag);
    return elements.exists(id) && tags.some(tagged) && this.#sureOf(elements, id);
  }

  #sureOf(elements: Elements, id: number): boolean {
    const least = this.selection.minConfidence;
    return !least || confidenceOf(this.graph, elements, id) >= least;
  }
}
