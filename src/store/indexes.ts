import type { Value } from '../core/index.ts';
import { BELIEF_KEYS, KEY } from './belief.ts';
import { HashIndex } from './hash-index.ts';
import type { Table } from './table.ts';

/** Per table. The oldest makes way, and is built again if it is still in use. */
const MAX_INDEXES = 256;

/** The hash indexes of a table. Nobody declares them: a lookup gets one the second time it is made. */
export class Indexes {
  #all: HashIndex[] = [];
  #byKey: (HashIndex[] | undefined)[] = [];
  readonly #askedOnce = new Set<string>();
  /** By key, the journal offset at which a value was last replaced or removed. */
  readonly #replaced: number[] = [];

  constructor(private readonly table: Table) {}

  /** Whether a key's value is always its ordinary property, which is what an index follows. */
  canIndex(key: number): boolean {
    if (key === KEY._confidence || key === KEY._base_confidence) return false;
    return key >= BELIEF_KEYS || !this.table.believed;
  }

  /** The index for keys that all pass {@link canIndex}, or undefined if a scan should do this time. */
  for(tag: number, keys: readonly number[]): HashIndex | undefined {
    for (const index of this.#byKey[keys[0]] ?? []) {
      if (index.tag === tag && sameKeys(index.keys, keys)) return index;
    }
    const name = `${tag}:${keys}`;
    if (this.#askedOnce.delete(name)) return this.#build(tag, [...keys]);
    if (this.#askedOnce.size > MAX_INDEXES * 16) this.#askedOnce.clear();
    this.#askedOnce.add(name);
    return undefined;
  }

  stateChanged(id: number, old: number, state: number, offset: number): void {
    for (const index of this.#all) {
      const member = this.table.matches(state, index.tag);
      if (member === this.table.matches(old, index.tag)) continue;
      if (member) index.add(this.#values(index, id), id);
      else index.remove(this.#values(index, id), id, offset);
      index.changed = offset;
    }
  }

  cellChanged(id: number, state: number, key: number, old: Value, offset: number): void {
    if (old !== null) this.#replaced[key] = offset;
    const indexes = this.#byKey[key];
    if (indexes === undefined) return;
    for (const index of indexes) {
      if (!this.table.matches(state, index.tag)) continue;
      const values = this.#values(index, id);
      const before = values.map((value, at) => (index.keys[at] === key ? old : value));
      index.remove(before, id, offset);
      index.add(values, id);
      index.changed = offset;
    }
  }

  /** Follows the journal, when that drops what lies before an offset. */
  forgetBefore(offset: number): void {
    for (const index of this.#all) index.forgetBefore(offset);
  }

  #values(index: HashIndex, id: number): Value[] {
    return index.keys.map((key) => this.table.cell(id, key, Number.POSITIVE_INFINITY));
  }

  #build(tag: number, keys: readonly number[]): HashIndex {
    const { membership, journal } = this.table;
    const lastLoss = Math.max(membership.lastLeft(tag), ...keys.map((k) => this.#replaced[k] ?? 0));
    const index = new HashIndex(tag, keys, lastLoss + 1, journal.end - 1);
    for (const id of membership.scan(tag, journal.end)) index.add(this.#values(index, id), id);

    this.#all = [...this.#all.slice(1 - MAX_INDEXES), index];
    this.#byKey = [];
    for (const each of this.#all) {
      for (const key of new Set(each.keys)) this.#byKey[key] = [...(this.#byKey[key] ?? []), each];
    }
    return index;
  }
}

function sameKeys(a: readonly number[], b: readonly number[]): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}
