import { isDeepStrictEqual } from 'node:util';
import { type JsMap, setOwn, toJs, tupleKey, type Value, type ValueKey } from '../core/index.ts';
import type { LiveQuery } from './live-query.ts';
import { compareRanks, type Rank } from './rank.ts';
import { SortedList } from './sorted-list.ts';

/** One row of a view: as Cypher sees it, and as it read when it was made. */
export interface ResultRow {
  readonly values: readonly Value[];
  readonly record: Readonly<JsMap>;
}

export interface Entry extends ResultRow {
  readonly rank: Rank;
  /** Tells entries of one rank apart. */
  readonly serial: number;
  /** The first version that holds it. */
  readonly since: number;
}

/** With neither, the same rows have come into another order. */
export interface RowChanges {
  readonly added: readonly ResultRow[];
  readonly removed: readonly ResultRow[];
}

/** Versions link forwards only, so the past is kept for as long as somebody holds on to it. */
interface Version {
  readonly number: number;
  /** What the version before had, and this one has not. */
  readonly gone: readonly Entry[];
  next?: Version;
  /** Where the chain is cut, all of its rows. */
  rows?: readonly Entry[];
}

const MIN_CHAIN_ROWS = 1024;

/** Cancels each added row against an equal removed one. Duplicates count. */
function net(added: readonly ResultRow[], removed: readonly ResultRow[]): RowChanges {
  if (added.length === 0 || removed.length === 0) return { added, removed };
  const candidates = new Map<ValueKey, ResultRow[]>();
  for (const row of removed) {
    const key = tupleKey(row.values);
    if (!candidates.get(key)?.push(row)) candidates.set(key, [row]);
  }
  const kept = new Set<ResultRow>();
  const fresh = added.filter(({ values, record }) => {
    const alike = candidates.get(tupleKey(values)) ?? [];
    const at = alike.findLastIndex((old) => isSameRecord(old.record, record));
    if (at >= 0) kept.add(alike.splice(at, 1)[0]);
    return at < 0;
  });
  return { added: fresh, removed: removed.filter((row) => !kept.has(row)) };
}

export function isSameRecord(a: JsMap, b: JsMap): boolean {
  for (const column in a) {
    if (!Object.is(a[column], b[column]) && !isDeepStrictEqual(a[column], b[column])) return false;
  }
  return true;
}

function compareEntries(a: Entry, b: Entry): number {
  return compareRanks(a.rank, b.rank) || a.serial - b.serial;
}

function inOrder(entries: Iterable<Entry>): Entry[] {
  return [...entries].sort(compareEntries);
}

/** The rows of a view, and what has become of them since they were last settled. */
export class ResultTable {
  readonly #columns: readonly string[];
  readonly #entries = new Set<Entry>();
  readonly #added = new Set<Entry>();
  #removed: Entry[] = [];
  #ordered: readonly Entry[] | undefined;
  #version: Version = { number: 0, gone: [] };
  #chainRows = 0;
  #serial = 0;
  /** The entries as last settled, if their order is part of the result. */
  readonly #settled: SortedList<Entry> | undefined;

  constructor(
    { columns, isOrdered }: Pick<LiveQuery, 'columns' | 'isOrdered'>,
    private readonly wholeFloats: boolean,
  ) {
    this.#columns = columns;
    if (isOrdered) this.#settled = new SortedList(compareEntries);
  }

  get size(): number {
    return this.#entries.size;
  }

  rows(): readonly ResultRow[] {
    this.#ordered ??= inOrder(this.#entries);
    return this.#ordered;
  }

  rowOf(values: readonly Value[]): ResultRow {
    const record: JsMap = {};
    for (let i = 0; i < values.length; i++)
      setOwn(record, this.#columns[i], toJs(values[i], this.wholeFloats));
    return { values, record: Object.freeze(record) };
  }

  add({ values, record }: ResultRow, rank: Rank): Entry {
    const entry = { values, record, rank, serial: this.#serial++, since: this.#version.number + 1 };
    this.#entries.add(entry);
    this.#added.add(entry);
    this.#ordered = undefined;
    return entry;
  }

  delete(entry: Entry): void {
    this.#entries.delete(entry);
    if (!this.#added.delete(entry)) this.#removed.push(entry);
    this.#ordered = undefined;
  }

  clear(): void {
    for (const entry of this.#entries) this.delete(entry);
  }

  /** What changed since the last call; undefined if, on balance, nothing did. */
  settle(): RowChanges | undefined {
    const gone = this.#removed;
    if (this.#added.size + gone.length === 0) return undefined;
    const [added, removed] = [inOrder(this.#added), inOrder(gone)];
    const changes = net(added, removed);
    const differs = changes.added.length + changes.removed.length > 0;
    const isReordered = this.#reorder(added, removed, !differs);
    this.#added.clear();
    this.#removed = [];
    this.#link({ number: this.#version.number + 1, gone });
    return differs || isReordered ? changes : undefined;
  }

  /** The rows as last settled, whenever they are asked for. Costs nothing until then. */
  pin(): () => readonly ResultRow[] {
    const pinned = this.#version;
    return () => {
      const parts: Iterable<Entry>[] = [];
      let version = pinned;
      for (; version.next; version = version.next) parts.push(version.next.gone);
      parts.push(...(version.rows ? [version.rows] : [this.#entries, this.#removed]));
      const all = parts.flatMap((part) => [...part]);
      return inOrder(all.filter(({ since }) => since <= pinned.number));
    };
  }

  /** Follows the order. If the two lists hold the same rows, says whether one has taken another place. */
  #reorder(added: readonly Entry[], removed: readonly Entry[], holdTheSame: boolean): boolean {
    const settled = this.#settled;
    if (!settled) return false;
    // When all rows were made anew, each place is taken again.
    const moved = holdTheSame && removed.length < this.size ? removed : [];
    const places = moved.map((entry) => settled.indexOf(entry));
    for (const entry of removed) settled.delete(entry);
    for (const entry of added) settled.add(entry);
    return (
      holdTheSame &&
      (added.some((entry, i) => !isSameRecord(entry.record, removed[i].record)) ||
        places.some((place, i) => settled.indexOf(added[i]) !== place))
    );
  }

  /** The chain is cut once it outweighs the table, which bounds what one old pin can hold. */
  #link(version: Version): void {
    this.#version.next = version;
    this.#version = version;
    this.#chainRows += version.gone.length + 1;
    if (this.#chainRows < this.size + MIN_CHAIN_ROWS) return;
    version.rows = [...this.#entries];
    this.#version = { number: version.number, gone: [] };
    this.#chainRows = 0;
  }
}
