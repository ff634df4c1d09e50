import type { Value } from '../core/index.ts';
import { BELIEF_SLOTS } from './belief.ts';

export const PAGE_BITS = 8;
export const PAGE_SIZE = 1 << PAGE_BITS;
export const PAGE_MASK = PAGE_SIZE - 1;

/** A belief and the offsets of its last journal entry and last anchor: one cache line. */
export const BELIEF_STRIDE = 8;
export const BELIEF_HEAD = BELIEF_SLOTS;
export const BELIEF_ANCHOR = BELIEF_HEAD + 1;
/** A recalled belief holds for the offsets after this one, up to its head. */
export const RECALLED_AFTER = BELIEF_HEAD + 1;

/** An element's state is these flags under the id of its tag set; 0 for an id not in use. */
export const EXISTS = 1;
/** Cypher made or wrote it, so it outlives its claims. */
export const PINNED = 2;
export const TAGS_SHIFT = 2;

/**
 * Observed elements take their ids from odd pages and Cypher's from even ones. The ids in logged
 * Cypher effects therefore hold when the observations are projected again under other rules.
 */
export type IdSpace = 'written' | 'observed';

export function idSpaceOf(id: number): IdSpace {
  return id & PAGE_SIZE ? 'observed' : 'written';
}

export function idAfter(id: number): number {
  return (id & PAGE_MASK) === PAGE_MASK ? id + 1 + PAGE_SIZE : id + 1;
}

/** One property of a page's elements. A *head* is the offset of a cell's last journal entry. */
export class Column {
  readonly values: Value[] = new Array(PAGE_SIZE).fill(null);
  readonly heads = new Float64Array(PAGE_SIZE);
}

/** A run of ids. Ids are never reused; a page is freed once its elements have left history. */
export class Page<Extra> {
  readonly states = new Int32Array(PAGE_SIZE);
  readonly stateHeads = new Float64Array(PAGE_SIZE);
  /** Indexed by key. */
  readonly columns: (Column | undefined)[] = [];
  /** The keys that have a column, in ascending order. */
  readonly keys: number[] = [];
  beliefs: Float64Array | undefined = undefined;
  /** For each element, the past belief that was read last. */
  recalled: Float64Array | undefined = undefined;
  /** Elements that exist now. */
  living = 0;
  /** Elements that exist now or in retained history. */
  occupied = 0;

  constructor(readonly extra: Extra) {}

  column(key: number): Column {
    let column = this.columns[key];
    if (column === undefined) {
      column = new Column();
      this.columns[key] = column;
      this.keys.splice(this.keys.findLastIndex((each) => each < key) + 1, 0, key);
    }
    return column;
  }

  /** Forgets all about one element. */
  clear(slot: number): void {
    this.states[slot] = 0;
    for (const key of this.keys) this.column(key).values[slot] = null;
    this.beliefs?.fill(0, slot * BELIEF_STRIDE, (slot + 1) * BELIEF_STRIDE);
    this.occupied--;
  }
}
