import { NodeRef, tupleKey, type Value, type ValueKey, valueKey } from '../../core/index.ts';
import { checkContents } from '../functions/index.ts';

const KEYING = 'Grouping, or DISTINCT, on a list or map';

function keyOf(value: Value): ValueKey {
  checkContents(value, KEYING);
  return valueKey(value);
}

function keyOfTuple(values: readonly Value[]): ValueKey {
  for (let i = 0; i < values.length; i++) checkContents(values[i], KEYING);
  return tupleKey(values);
}

/** Entries by value, or by tuple of values, under the equality of DISTINCT. */
export class ValueTable<T> {
  readonly #byKey = new Map<ValueKey, T>();
  /** Nodes are the commonest keys, and need no spelling out. */
  #byNode: Map<number, T> | undefined;

  /** The entry for the value, which `create` makes if there is none. */
  entry(value: Value, create: () => T): T {
    if (!(value instanceof NodeRef)) return entryIn(this.#byKey, keyOf(value), create);
    this.#byNode ??= new Map();
    return entryIn(this.#byNode, value.id, create);
  }

  /** All tuples of one table have the same length. */
  tupleEntry(values: readonly Value[], create: () => T): T {
    if (values.length === 1) return this.entry(values[0], create);
    return entryIn(this.#byKey, keyOfTuple(values), create);
  }
}

function entryIn<Key, T>(entries: Map<Key, T>, key: Key, create: () => T): T {
  let entry = entries.get(key);
  if (entry === undefined) {
    entry = create();
    entries.set(key, entry);
  }
  return entry;
}

/** As {@link ValueTable}, with no entries. */
export class ValueSet {
  readonly #keys = new Set<ValueKey>();
  #nodes: Set<number> | undefined;

  /** Whether the value is new. */
  add(value: Value): boolean {
    if (!(value instanceof NodeRef)) return addTo(this.#keys, keyOf(value));
    this.#nodes ??= new Set();
    return addTo(this.#nodes, value.id);
  }

  addTuple(values: readonly Value[]): boolean {
    return values.length === 1 ? this.add(values[0]) : addTo(this.#keys, keyOfTuple(values));
  }
}

function addTo<Key>(keys: Set<Key>, key: Key): boolean {
  return keys.size < keys.add(key).size;
}
