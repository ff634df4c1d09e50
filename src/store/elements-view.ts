import {
  type Catalog,
  type Direction,
  decayed,
  type Elements,
  equals,
  float,
  hasDecay,
  numberOf,
  type Relationships,
  type Rules,
  rulesFor,
  type Value,
  type ValueMap,
} from '../core/index.ts';
import { BELIEF_KEYS, fractionOrNaN, KEY } from './belief.ts';
import { NO_IDS } from './hash-index.ts';
import { EXISTS } from './page.ts';
import type { RelationshipTable } from './relationship-table.ts';
import type { Table } from './table.ts';
import type { View } from './view.ts';

/** One table, read at one offset. */
export class ElementsView<T extends Table = Table> implements Elements {
  #pastScans: Map<number, readonly number[]> | undefined;
  #rulesCatalog: Catalog | undefined;
  /** By tag set. */
  #rules: (Rules | undefined)[] = [];

  constructor(
    private readonly view: View,
    public table: T,
    public offset: number,
  ) {}

  /** Every read starts here, since history may have been trimmed past this view since the last. */
  protected held(): T {
    if (this.offset < this.table.journal.start) this.view.relocate();
    return this.table;
  }

  moveTo(other: ElementsView<T>): void {
    this.table = other.table;
    this.offset = other.offset;
    this.#rules = [];
  }

  exists(id: number): boolean {
    return (this.held().state(id, this.offset) & EXISTS) !== 0;
  }

  hasTag(id: number, tag: number): boolean {
    const table = this.held();
    return table.matches(table.state(id, this.offset), tag);
  }

  tags(id: number): readonly string[] {
    const table = this.held();
    return table.tagSet(table.state(id, this.offset)).names;
  }

  property(id: number, key: number): Value {
    const table = this.held();
    if (key === KEY._confidence) return this.#confidence(id);
    return table.stored(id, key === KEY._base_confidence ? KEY._confidence : key, this.offset);
  }

  numbers(key: number, ids: Int32Array, out: Float64Array): void {
    const table = this.held();
    table.numbers(key === KEY._base_confidence ? KEY._confidence : key, ids, out, this.offset);
    if (key !== KEY._confidence || !hasDecay(this.view.catalog)) return;
    const { clockUs } = this.view;
    const timesMs = new Float64Array(ids.length);
    table.numbers(KEY._timestamp_ms, ids, timesMs, this.offset);
    for (let i = 0; i < ids.length; i++) {
      const ageUs = clockUs - Math.round(timesMs[i] * 1000);
      const confidence = Number.isNaN(ageUs)
        ? ageUs
        : decayed(out[i], ageUs, this.#rulesOf(ids[i]));
      out[i] = fractionOrNaN(confidence);
    }
  }

  properties(id: number): ValueMap {
    const properties = this.storedProperties(id);
    if (properties.has('_confidence')) properties.set('_confidence', this.#confidence(id));
    return properties;
  }

  storedProperties(id: number): Map<string, Value> {
    const table = this.held();
    const properties = new Map<string, Value>();
    const read = (key: number) => {
      const value = table.stored(id, key, this.offset);
      if (value !== null) properties.set(table.names.keys.name(key), value);
    };
    // In an order that the element's neighbours on its page have no say in.
    const near = table.keysNear(id);
    for (const key of near) if (key >= BELIEF_KEYS) read(key);
    if (table.believed || near[0] < BELIEF_KEYS)
      for (let key = 0; key < BELIEF_KEYS; key++) read(key);
    return properties;
  }

  scan(tag: number): readonly number[] {
    const { membership } = this.held();
    if (membership.quickCount(tag, this.offset) !== undefined) {
      return membership.scan(tag, this.offset);
    }
    this.#pastScans ??= new Map();
    const ids = this.#pastScans.get(tag) ?? membership.scan(tag, this.offset);
    this.#pastScans.set(tag, ids);
    return ids;
  }

  count(tag: number): number {
    return this.held().membership.quickCount(tag, this.offset) ?? this.scan(tag).length;
  }

  find(tag: number, keys: readonly number[], values: readonly Value[]): readonly number[] {
    const { indexes } = this.held();
    let indexable = 0;
    for (let at = 0; at < keys.length; at++) {
      const value = values[at];
      if (typeof value !== 'string' && equals(value, value) !== true) return NO_IDS;
      if (indexes.canIndex(keys[at])) indexable++;
    }
    if (indexable === 0) return this.#having(this.scan(tag), tag, keys, values);
    if (indexable < keys.length) {
      const someValues = values.filter((_, at) => indexes.canIndex(keys[at]));
      const someKeys = keys.filter((key) => indexes.canIndex(key));
      return this.#having(this.find(tag, someKeys, someValues), tag, keys, values);
    }
    const index = indexes.for(tag, keys);
    if (index !== undefined && index.changed < this.offset) return index.present(values);
    const complete = index !== undefined && index.completeFrom <= this.offset;
    return this.#having(complete ? index.candidates(values) : this.scan(tag), tag, keys, values);
  }

  knownTags(): readonly string[] {
    const { membership, names } = this.table;
    return membership.knownTags().map((tag) => names.tags.name(tag));
  }

  knownKeys(): ReadonlySet<string> {
    return this.table.knownKeys;
  }

  #having(ids: readonly number[], tag: number, keys: readonly number[], values: readonly Value[]) {
    return ids.filter(
      (id) =>
        keys.every((key, at) => equals(this.property(id, key), values[at])) && this.hasTag(id, tag),
    );
  }

  #confidence(id: number): Value {
    const { table, offset } = this;
    const stored = table.stored(id, KEY._confidence, offset);
    const rules = this.#rulesOf(id);
    if (rules.halfLifeUs === Number.POSITIVE_INFINITY) return stored;
    const base = numberOf(stored);
    const timeMs = numberOf(table.stored(id, KEY._timestamp_ms, offset));
    if (base === undefined || timeMs === undefined) return stored;
    return float(decayed(base, this.view.clockUs - Math.round(timeMs * 1000), rules));
  }

  #rulesOf(id: number): Rules {
    const { catalog } = this.view;
    if (catalog !== this.#rulesCatalog) {
      this.#rulesCatalog = catalog;
      this.#rules = [];
    }
    const tagSet = this.table.tagSet(this.table.state(id, this.offset));
    this.#rules[tagSet.id] ??= rulesFor(catalog, this.table.kind, tagSet.names);
    return this.#rules[tagSet.id] as Rules;
  }
}

export class RelationshipsView extends ElementsView<RelationshipTable> implements Relationships {
  start(id: number): number {
    return this.held().start(id);
  }

  end(id: number): number {
    return this.held().end(id);
  }

  type(id: number): number {
    const table = this.held();
    return table.tagSet(table.state(id, Number.POSITIVE_INFINITY)).tags[0];
  }

  of(node: number, direction: Direction, type: number): readonly number[] {
    return this.held().of(node, direction, type, this.offset);
  }

  between(start: number, end: number, type: number): readonly number[] {
    return this.held().between(start, end, type, this.offset);
  }
}
