/** The content of a world as plain JSON, in parts: what checkpoints and snapshots have in common. */
import {
  ANY_TAG,
  type Definition,
  type ElementKind,
  encodeValue,
  type Json,
  setOwn,
  type Value,
} from '../core/index.ts';
import type { PropertiesJson } from '../log/index.ts';
import type { Claims, Field, SubjectKey } from '../projector/index.ts';
import {
  BELIEF,
  countOf,
  maskOf,
  PINNED,
  rankOf,
  sourceOf,
  type Table,
  type View,
} from '../store/index.ts';
import type { State } from './state.ts';

export interface ImageHead {
  readonly clockUs: number | null;
  readonly catalog: readonly Definition[];
  /** Every label and type ever held. */
  readonly labels: readonly string[];
  readonly types: readonly string[];
  /** Beliefs and claims name their source and stream by its place in these. */
  readonly sources: readonly string[];
  readonly streams: readonly string[];
}

export interface ElementImage {
  readonly id: number;
  /** A node's labels, or a relationship's type. */
  readonly tags: readonly string[];
  readonly ends?: readonly [start: number, end: number];
  readonly pinned: boolean;
  readonly properties: PropertiesJson;
  /** x, y, z, confidence, time, the mask of keys provided, class, voters, source. */
  readonly belief?: readonly number[];
}

/** Rows of claims, as in a `Field`; JSON writes their NaNs as null. */
export type RowsImage = readonly (number | null)[];

export interface SubjectImage extends SubjectKey {
  readonly element: number;
  readonly presence: RowsImage;
  /** Absent when it is the same as the presence. */
  readonly position?: RowsImage;
  readonly retractions?: RowsImage;
  readonly properties?: readonly (readonly [key: string, rows: RowsImage, values: Json[]])[];
}

/** They are loaded in this order. */
export interface ImagePart {
  readonly nodes?: readonly ElementImage[];
  readonly relationships?: readonly ElementImage[];
  readonly subjects?: readonly SubjectImage[];
}

const PART_SIZE = 250;

/** A world's content at one instant. Taking it is quick; the parts can be read while commits go on. */
export class Image {
  readonly head: ImageHead;
  /** The journal must be kept from here until the parts have been read. */
  readonly offset: number;
  readonly #graph: View;
  readonly #subjects: { key: SubjectKey; element: number; claims: Claims }[] = [];

  constructor(private readonly state: State) {
    const { store, projector } = state;
    this.#graph = store.graph.pin();
    this.offset = store.journal.end;
    this.head = {
      clockUs: Number.isFinite(store.clockUs) ? store.clockUs : null,
      catalog: store.catalog.definitions,
      labels: store.graph.nodes.knownTags(),
      types: store.graph.relationships.knownTags(),
      sources: store.names.sources.all(),
      streams: projector.streams.all(),
    };
    for (const subject of projector.subjects) {
      const { key, element } = subject;
      this.#subjects.push({ key, element, claims: subject.copyClaims() });
    }
  }

  *parts(): Generator<ImagePart> {
    for (const ids of slices(this.#graph.nodes.scan(ANY_TAG))) {
      yield { nodes: ids.map((id) => this.#element('node', id)) };
    }
    for (const ids of slices(this.#graph.relationships.scan(ANY_TAG))) {
      yield { relationships: ids.map((id) => this.#element('relationship', id)) };
    }
    for (const subjects of slices(this.#subjects)) {
      yield {
        subjects: subjects.map(({ key, element, claims }) => ({
          label: key.label,
          id: key.id,
          relation: key.relation,
          element,
          presence: claims.presence.rows,
          position: claims.position === claims.presence ? undefined : claims.position.rows,
          retractions: claims.retractions?.rows,
          properties: claims.properties ? this.#fields(claims.properties) : undefined,
        })),
      };
    }
  }

  #fields(fields: ReadonlyMap<number, Field>): SubjectImage['properties'] {
    const { keys } = this.state.store.names;
    const encode = (values: readonly Value[] | null) => values?.map(encodeValue) ?? [];
    return [...fields].map(([key, field]) => [keys.name(key), field.rows, encode(field.values)]);
  }

  #element(kind: ElementKind, id: number): ElementImage {
    const { store } = this.state;
    const table = store.table(kind);
    const state = table.state(id, this.offset);
    const properties: PropertiesJson = {};
    for (const key of table.keysNear(id)) {
      const value = table.cell(id, key, this.offset);
      if (value !== null) setOwn(properties, store.names.keys.name(key), encodeValue(value));
    }
    const { relationships } = store;
    return {
      id,
      tags: table.tagSet(state).names,
      ends: kind === 'node' ? undefined : [relationships.start(id), relationships.end(id)],
      pinned: (state & PINNED) !== 0,
      properties,
      belief: table.believed ? this.#belief(table, id) : undefined,
    };
  }

  #belief(table: Table, id: number): number[] | undefined {
    const row = table.belief(id, this.offset);
    const packed = row[BELIEF.packed];
    if (maskOf(packed) === 0) return undefined;
    return [
      row[BELIEF.x],
      row[BELIEF.y],
      row[BELIEF.z],
      row[BELIEF.confidence],
      row[BELIEF.timeUs],
      maskOf(packed),
      rankOf(packed),
      countOf(packed),
      sourceOf(packed),
    ];
  }
}

function* slices<T>(items: readonly T[]): Generator<readonly T[]> {
  for (let at = 0; at < items.length; at += PART_SIZE) yield items.slice(at, at + PART_SIZE);
}
