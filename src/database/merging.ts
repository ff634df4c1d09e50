/** MERGE in batches, on explicit keys: what a loader needs in order to be run again. */
import {
  equals,
  fromJs,
  type Graph,
  type GraphWriter,
  isList,
  isMap,
  OrreryError,
  type Value,
  type ValueMap,
} from '../core/index.ts';

/** One property name, or several for a composite key. */
export type Keys = string | readonly string[];

export interface Endpoint {
  readonly label: string;
  readonly keys: Keys;
}

export interface RelationshipShape {
  readonly type: string;
  readonly from: Endpoint;
  readonly to: Endpoint;
  /** Properties that tell relationships between the same two nodes apart. */
  readonly keys?: Keys;
  /** Create an endpoint that is not found, instead of reporting it. Default false. */
  readonly createMissing?: boolean;
}

export interface RelationshipRow {
  /** The endpoint's key: its value, or for a composite key a list in key order or an object. */
  readonly from: unknown;
  readonly to: unknown;
  readonly properties?: Readonly<Record<string, unknown>>;
}

export interface MergedRelationships {
  /** In row order; null where an endpoint is missing. */
  readonly ids: (number | null)[];
  readonly missing: { readonly row: number; readonly end: 'from' | 'to'; readonly key: unknown }[];
}

const ROW_KEYS = ['from', 'to', 'properties'];

function refuse(row: number | undefined, problem: string, field?: string): never {
  const message = row === undefined ? problem : `Row ${row}: ${problem}`;
  throw new OrreryError('INVALID_ARGUMENT', message, {
    field,
    suggestion: 'Name a label or type and its keys, and give every row a value for each key.',
  });
}

function mapOf(input: unknown, row: number): ValueMap {
  const value = fromJs(input, `rows[${row}]`);
  return isMap(value) ? value : refuse(row, 'expected an object');
}

/** A label or type, and the keys that identify its elements. */
class Identity {
  readonly names: readonly string[];
  readonly tag: number;
  readonly keys: readonly number[];

  constructor(
    graph: Graph,
    readonly name: string,
    keys: Keys,
  ) {
    this.names = typeof keys === 'string' ? [keys] : keys;
    const texts = Array.isArray(this.names) && [name, ...this.names];
    if (!texts || texts.some((text) => typeof text !== 'string' || text === '')) {
      refuse(undefined, 'Labels, types and keys must be non-empty strings');
    }
    this.tag = graph.names.tags.intern(name);
    this.keys = this.names.map((key) => graph.names.keys.intern(key));
  }

  /** A key that is not equal to itself would never be found again, and duplicate on every run. */
  valuesIn(properties: ValueMap, row: number): Value[] {
    return this.names.map((name) => {
      const value = properties.get(name) ?? null;
      return equals(value, value)
        ? value
        : refuse(row, `key '${name}' is missing, null or NaN`, name);
    });
  }

  /** An endpoint's key as properties. */
  propertiesOf(input: unknown, row: number): ValueMap {
    const value = fromJs(input, `rows[${row}]`);
    const values = this.names.length > 1 && isList(value) ? value : [value];
    const pick = (name: string, at: number) =>
      (isMap(value) ? value.get(name) : values[at]) ?? null;
    return new Map(this.names.map((name, at) => [name, pick(name, at)]));
  }
}

function nodeIdentity(graph: Graph, { label, keys }: Endpoint): Identity {
  const identity = new Identity(graph, label, keys);
  return identity.keys.length > 0 ? identity : refuse(undefined, `No key is given for ${label}`);
}

export class BatchMerger {
  constructor(
    private readonly graph: Graph,
    private readonly writer: GraphWriter,
  ) {}

  nodes(label: string, keys: Keys, rows: Iterable<object>): number[] {
    const identity = nodeIdentity(this.graph, { label, keys });
    return Array.from(rows, (input, row) => {
      const properties = mapOf(input, row);
      const found = this.#find(identity, properties, row);
      if (found === undefined) return this.writer.createNode([label], properties);
      this.#update('node', found, identity, properties);
      return found;
    });
  }

  relationships(shape: RelationshipShape, rows: Iterable<RelationshipRow>): MergedRelationships {
    const { graph, writer } = this;
    const identity = new Identity(graph, shape.type, shape.keys ?? []);
    const ends = { from: nodeIdentity(graph, shape.from), to: nodeIdentity(graph, shape.to) };
    const missing: MergedRelationships['missing'] = [];
    const locate = (end: 'from' | 'to', key: unknown, row: number) => {
      const properties = ends[end].propertiesOf(key, row);
      const found = this.#find(ends[end], properties, row);
      if (found !== undefined) return found;
      if (shape.createMissing) return writer.createNode([ends[end].name], properties);
      missing.push({ row, end, key });
      return undefined;
    };

    const ids = Array.from(rows, (input, row) => {
      const stray = Object.keys(input ?? {}).find((key) => !ROW_KEYS.includes(key));
      if (stray !== undefined) refuse(row, `'${stray}' must go under 'properties'`, stray);
      const properties = mapOf(input?.properties ?? {}, row);
      const values = identity.valuesIn(properties, row);
      const start = locate('from', input?.from, row);
      const end = locate('to', input?.to, row);
      if (start === undefined || end === undefined) return null;
      const hasKeys = (id: number) =>
        identity.keys.every((key, at) => equals(graph.relationships.property(id, key), values[at]));
      const found = graph.relationships.between(start, end, identity.tag).find(hasKeys);
      if (found === undefined) return writer.createRelationship(shape.type, start, end, properties);
      this.#update('relationship', found, identity, properties);
      return found;
    });
    return { ids, missing };
  }

  #find(identity: Identity, properties: ValueMap, row: number): number | undefined {
    const values = identity.valuesIn(properties, row);
    const found = this.graph.nodes.find(identity.tag, identity.keys, values);
    if (found.length <= 1) return found[0];
    const message = `Row ${row}: ${found.length} ${identity.name} nodes have this key`;
    throw new OrreryError('CONSTRAINT_VIOLATION', message, {
      field: identity.names[0],
      suggestion: 'Merge on keys that identify one node, or delete the duplicates.',
    });
  }

  #update(kind: 'node' | 'relationship', id: number, identity: Identity, properties: ValueMap) {
    for (const [name, value] of properties) {
      if (identity.names.includes(name)) continue;
      this.writer.setProperty(kind, id, this.graph.names.keys.intern(name), value);
    }
  }
}
