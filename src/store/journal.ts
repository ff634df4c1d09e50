/**
 * The journal holds, for every write, the value that it replaced. The present lives in the tables;
 * any earlier moment is just an offset into the journal, at which a cell's value is what the first
 * later entry for that cell saved. Rollback, pinned reads, AS OF and change feeds all rest on this.
 *
 * Entries are 8-byte slots in append-only pages: `[previous, jump]`, `[id, header]`, payload.
 * `previous` is the distance to the same cell's last entry. `jump` is the distance to its nearest
 * entry of at least this entry's level, as in a skip list, which makes finding a version a search.
 */
import { type ElementKind, isList, type Value, WholeFloat } from '../core/index.ts';
import { BELIEF_SLOTS } from './belief.ts';
import { BELIEF_ANCHOR, BELIEF_HEAD } from './page.ts';

/** What an entry saves: one of these two, or the property with this (non-negative) key. */
export const STATE_CELL = -2;
export const BELIEF_CELL = -1;

export type Visitor<T> = (kind: ElementKind, id: number, cell: number, entry: number) => T;

const PAGE_SLOTS = 8192;
const HEAD_SLOTS = 2;
/** One entry in eight has at least this level. */
const ANCHOR_LEVEL = 3;
const Form = { null: 0, number: 1, wholeFloat: 2, object: 3 } as const;

class JournalPage {
  readonly numbers = new Float64Array(PAGE_SLOTS);
  readonly words = new Int32Array(this.numbers.buffer);
  readonly objects: Value[] = [];
  used = 0;
  bytes = PAGE_SLOTS * 8;
}

/** Geometrically distributed, and computed from the offset so that it costs no memory access. */
function level(offset: number): number {
  return Math.clz32(Math.imul(Math.imul(offset, 0x9e3779b1) ^ (offset >>> 7), 0x85ebca6b));
}

function heldBytes(value: Value): number {
  if (typeof value === 'string') return 24 + value.length;
  return isList(value) ? value.reduce<number>((sum, each) => sum + heldBytes(each), 24) : 24;
}

export class Journal {
  /** The oldest offset still held. Offset 0 stands for "no entry". */
  start = PAGE_SLOTS;
  /** The offset that names the present. */
  end = PAGE_SLOTS;
  bytes = 0;
  readonly #pages: JournalPage[] = [];
  #last: JournalPage | undefined;

  /** Takes the offset of the cell's last entry, and returns that of the new one. */
  saveValue(kind: ElementKind, id: number, cell: number, previous: number, value: Value): number {
    let form: number = Form.number;
    if (value === null) form = Form.null;
    else if (value instanceof WholeFloat) form = Form.wholeFloat;
    else if (typeof value !== 'number') form = Form.object;

    const offset = this.#append(kind, id, cell, form, previous, 1);
    if (previous >= this.start) this.#link(offset, this.#jump(offset, previous));
    const page = this.#last as JournalPage;
    if (typeof value === 'number') page.numbers[page.used - 1] = value;
    else if (value instanceof WholeFloat) page.numbers[page.used - 1] = value.value;
    else if (value !== null) {
      page.numbers[page.used - 1] = page.objects.push(value) - 1;
      this.charge(heldBytes(value));
    }
    return offset;
  }

  /**
   * Takes a belief's row in its page, and moves the row's head to the new entry. Beliefs are written
   * so often that following their jumps would show, so only some entries, the anchors, are linked by
   * level. The row remembers the last of those, and every other entry jumps straight to it.
   */
  saveBelief(kind: ElementKind, id: number, row: Float64Array, at: number): void {
    const anchor = row[at + BELIEF_ANCHOR];
    const offset = this.#append(
      kind,
      id,
      BELIEF_CELL,
      Form.number,
      row[at + BELIEF_HEAD],
      BELIEF_SLOTS,
    );
    const isAnchor = level(offset) >= ANCHOR_LEVEL;
    if (anchor >= this.start)
      this.#link(offset, isAnchor ? this.#jump(offset, anchor) : offset - anchor);
    row[at + BELIEF_HEAD] = offset;
    if (isAnchor) row[at + BELIEF_ANCHOR] = offset;
    const { numbers, used } = this.#last as JournalPage;
    for (let slot = 0; slot < BELIEF_SLOTS; slot++) {
      numbers[used - BELIEF_SLOTS + slot] = row[at + slot];
    }
  }

  /** Counts memory that is freed when the newest entry is dropped. */
  charge(bytes: number): void {
    (this.#last as JournalPage).bytes += bytes;
    this.bytes += bytes;
  }

  /** Given a cell's last entry, at or after `offset`, its first such entry. */
  firstFrom(last: number, offset: number): number {
    for (let entry = last; ; ) {
      const { words } = this.#page(entry);
      const at = (entry & (PAGE_SLOTS - 1)) * 2;
      const previous = words[at] >>> 0;
      if (previous === 0 || entry - previous < offset) return entry;
      const jump = words[at + 1] >>> 0;
      entry -= jump !== 0 && entry - jump >= offset ? jump : previous;
    }
  }

  /** The same cell's entry before this one; 0 if the journal held none. */
  previous(entry: number): number {
    const distance = this.#page(entry).words[(entry & (PAGE_SLOTS - 1)) * 2] >>> 0;
    return distance === 0 ? 0 : entry - distance;
  }

  value(entry: number): Value {
    const page = this.#page(entry);
    const at = entry & (PAGE_SLOTS - 1);
    const number = page.numbers[at + HEAD_SLOTS];
    const form = (page.words[at * 2 + 3] >> 1) & 3;
    if (form === Form.number) return number;
    if (form === Form.object) return page.objects[number];
    return form === Form.null ? null : new WholeFloat(number);
  }

  /** The array that holds a saved belief, which starts at {@link beliefIndex}. */
  beliefRow(entry: number): Float64Array {
    return this.#page(entry).numbers;
  }

  beliefIndex(entry: number): number {
    return (entry & (PAGE_SLOTS - 1)) + HEAD_SLOTS;
  }

  /** Visits the entries between two offsets, oldest first. */
  forEach(from: number, to: number, visit: Visitor<void>): void {
    for (let entry = from; entry < to; ) {
      const page = this.#page(entry);
      const at = entry & (PAGE_SLOTS - 1);
      if (at >= page.used) {
        entry += PAGE_SLOTS - at;
        continue;
      }
      const header = page.words[at * 2 + 3];
      const cell = header >> 3;
      visit(header & 1 ? 'relationship' : 'node', page.words[at * 2 + 2], cell, entry);
      entry += HEAD_SLOTS + (cell === BELIEF_CELL ? BELIEF_SLOTS : 1);
    }
  }

  /** Drops the oldest page, unless it is the one being written or reaches past `keepFrom`. */
  dropOldest(keepFrom: number): boolean {
    if (this.#pages.length < 2 || this.start + PAGE_SLOTS > keepFrom) return false;
    this.bytes -= (this.#pages.shift() as JournalPage).bytes;
    this.start += PAGE_SLOTS;
    return true;
  }

  #page(offset: number): JournalPage {
    return this.#pages[((offset - this.start) / PAGE_SLOTS) | 0];
  }

  #append(kind: ElementKind, id: number, cell: number, form: number, last: number, size: number) {
    let page = this.#last;
    if (page === undefined || page.used + HEAD_SLOTS + size > PAGE_SLOTS) {
      this.end = this.start + this.#pages.length * PAGE_SLOTS;
      page = new JournalPage();
      this.#last = page;
      this.#pages.push(page);
      this.bytes += page.bytes;
    }
    const offset = this.end;
    const at = page.used * 2;
    if (last >= this.start) page.words[at] = offset - last;
    page.words[at + 2] = id;
    page.words[at + 3] = (cell << 3) | (form << 1) | (kind === 'node' ? 0 : 1);
    page.used += HEAD_SLOTS + size;
    this.end = offset + HEAD_SLOTS + size;
    return offset;
  }

  #link(offset: number, jump: number): void {
    (this.#last as JournalPage).words[(offset & (PAGE_SLOTS - 1)) * 2 + 1] = jump;
  }

  #jump(offset: number, last: number): number {
    const wanted = level(offset);
    let entry = last;
    while (level(entry) < wanted) {
      const jump = this.#page(entry).words[(entry & (PAGE_SLOTS - 1)) * 2 + 1] >>> 0;
      entry -= jump;
      if (jump === 0 || entry < this.start) return 0;
    }
    return offset - entry;
  }
}
