import type { Catalog, Definition } from './catalog.ts';
import type { Interner } from './interner.ts';
import type { Value, ValueMap } from './values/index.ts';

export type ElementKind = 'node' | 'relationship';
export type Direction = 'out' | 'in';

/** In place of a label or relationship type: any. */
export const ANY_TAG = -1;

/** Every graph of one database shares these, so a plan can resolve its names once. */
export interface Names {
  /** Labels and relationship types. */
  readonly tags: Interner;
  /** Property keys. */
  readonly keys: Interner;
  readonly sources: Interner;
}

/**
 * The nodes, or the relationships, of a graph. A *tag* is an interned label or relationship type.
 * Ids are stable and never reused, but not dense. Returned arrays are never changed afterwards,
 * and the caller must not change them either.
 */
export interface Elements {
  exists(id: number): boolean;
  /** False for an element that does not exist. */
  hasTag(id: number, tag: number): boolean;
  /** A node's labels in name order, or a relationship's one type. */
  tags(id: number): readonly string[];
  /** Null when absent. `_confidence` is decayed to the graph's clock. */
  property(id: number, key: number): Value;
  /**
   * A quick first look at one property of many elements, whose ids ascend. Writes each value
   * that is a plain `number` to `out`, and NaN wherever {@link property} must be asked.
   */
  numbers(key: number, ids: Int32Array, out: Float64Array): void;
  properties(id: number): ValueMap;
  /** As {@link properties}, but with `_confidence` undecayed. */
  storedProperties(id: number): ValueMap;
  /** Ids in ascending order. */
  scan(tag: number): readonly number[];
  /** Constant time for the present. */
  count(tag: number): number;
  /**
   * Exactly the elements of `tag` whose `keys` equal `values` under Cypher's `=`. Keys that are
   * asked for repeatedly index themselves.
   */
  find(tag: number, keys: readonly number[], values: readonly Value[]): readonly number[];
  /** Every label or type that this database has ever held. */
  knownTags(): readonly string[];
  /** Every property key in use, and perhaps some that once were. It only grows. */
  knownKeys(): ReadonlySet<string>;
}

export interface Relationships extends Elements {
  /** These three still answer for a relationship that was just deleted. */
  start(id: number): number;
  end(id: number): number;
  type(id: number): number;
  /** A self-loop is in both directions. */
  of(node: number, direction: Direction, type: number): readonly number[];
  /** Those from `start` to `end`. Constant time for the present, on hubs too. */
  between(start: number, end: number, type: number): readonly number[];
}

/** For each element written, the keys written. An element that only came, went or was relabelled has none. */
export type Touched = ReadonlyMap<number, ReadonlySet<number>>;

/** What may differ between two graphs: a superset, since a write can be undone. */
export interface Changes {
  readonly nodes: Touched;
  readonly relationships: Touched;
}

/** The graph at one moment, or the present graph, which follows every write as it is made. */
export interface Graph {
  readonly names: Names;
  readonly seq: number;
  /** The world clock; -Infinity before the first observation or tick. */
  readonly clockUs: number;
  readonly catalog: Catalog;
  readonly nodes: Elements;
  readonly relationships: Relationships;
  /** This graph as it is now, unaffected by later writes and rollbacks. Constant time. */
  pin(): Graph;
  /**
   * What was written between a pinned graph and this one, in either order of time, at a cost that
   * follows the number of writes. Undefined when memory no longer holds those writes: start afresh.
   * Decay is no write; compare `clockUs` and `catalog` for that.
   */
  changesSince(other: Graph): Changes | undefined;
}

export function elementsOf(graph: Graph, kind: ElementKind): Elements {
  return kind === 'node' ? graph.nodes : graph.relationships;
}

export interface WriteCounters {
  nodesCreated: number;
  nodesDeleted: number;
  relationshipsCreated: number;
  relationshipsDeleted: number;
  propertiesSet: number;
  labelsAdded: number;
  labelsRemoved: number;
}

/**
 * Writes to the present graph within a transaction. A write that changes nothing is neither counted
 * nor logged. Values that cannot be stored are refused here; constraints and deleted nodes that
 * still have relationships are checked when the statement ends.
 */
export interface GraphWriter {
  /** Null properties are skipped. */
  createNode(labels: readonly string[], properties: ValueMap): number;
  createRelationship(type: string, start: number, end: number, properties: ValueMap): number;
  /** Null removes the property. */
  setProperty(kind: ElementKind, id: number, key: number, value: Value): void;
  setLabel(node: number, label: string, present: boolean): void;
  /** Does nothing for an element that is already gone. */
  delete(kind: ElementKind, id: number): void;
  /** Adds or replaces a definition. A constraint that the data breaks fails the statement. */
  define(definition: Definition): void;
  drop(kind: Definition['kind'], name: string): void;
}
