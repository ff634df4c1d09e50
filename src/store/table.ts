import {
  ANY_TAG,
  type ElementKind,
  identical,
  type Names,
  OrreryError,
  type Value,
} from '../core/index.ts';
import {
  BELIEF,
  BELIEF_KEYS,
  BELIEF_SLOTS,
  beliefNumber,
  beliefValue,
  KEY,
  keysOfMask,
  maskOf,
} from './belief.ts';
import { Indexes } from './indexes.ts';
import { type Journal, STATE_CELL } from './journal.ts';
import { Membership } from './membership.ts';
import { NumberCache, numberOrNaN } from './number-cache.ts';
import {
  BELIEF_HEAD,
  BELIEF_STRIDE,
  EXISTS,
  type IdSpace,
  idAfter,
  idSpaceOf,
  PAGE_BITS,
  PAGE_MASK,
  PAGE_SIZE,
  Page,
  RECALLED_AFTER,
  TAGS_SHIFT,
} from './page.ts';
import { Queue } from './queue.ts';
import { type TagSet, TagSets } from './tag-sets.ts';

/** The offset at which reads see every write. */
export const PRESENT = Number.POSITIVE_INFINITY;

const MAX_ID = 0x7fffffff;
/** Roughly what a deleted element holds until it leaves history. */
const DELETED_BYTES = 192;

/** The nodes or the relationships of a store. Reads name a journal offset; writes are journalled. */
export abstract class Table<Extra = unknown> {
  readonly pages: (Page<Extra> | undefined)[] = [];
  readonly tagSets: TagSets;
  readonly membership: Membership = new Membership(this);
  readonly indexes: Indexes = new Indexes(this);
  readonly nextIds: Record<IdSpace, number> = { written: 0, observed: PAGE_SIZE };
  /** Whether any element has had a belief, whose keys no index follows. */
  believed = false;
  /** The keys that any element has had. */
  readonly knownKeys = new Set<string>();
  /** The mask of those that a belief has provided. */
  #believedKeys = 0;
  readonly #numbers = new NumberCache();
  readonly #graves = new Queue<{ id: number; offset: number }>();

  constructor(
    readonly kind: ElementKind,
    readonly names: Names,
    readonly journal: Journal,
  ) {
    this.tagSets = new TagSets(names.tags);
  }

  protected abstract createExtra(): Extra;
  /** An element came into, or went out of, existence by the entry at `offset`. */
  protected abstract existenceChanged(id: number, exists: boolean, offset: number): void;
  /** A deletion has left history; `gone` unless it was undone. */
  protected abstract deletionExpired(id: number, gone: boolean): void;

  state(id: number, offset: number): number {
    const page = this.pages[id >> PAGE_BITS];
    if (page === undefined) return 0;
    // The present needs no head, and reading one would cost a second cache miss.
    const head = offset === PRESENT ? 0 : page.stateHeads[id & PAGE_MASK];
    if (head < offset) return page.states[id & PAGE_MASK];
    return this.journal.value(this.journal.firstFrom(head, offset)) as number;
  }

  tagSet(state: number): TagSet {
    return this.tagSets.all[state >> TAGS_SHIFT];
  }

  /** Whether a state is that of an existing element with the tag. */
  matches(state: number, tag: number): boolean {
    if ((state & EXISTS) === 0) return false;
    const { tags } = this.tagSet(state);
    return tag === ANY_TAG || tags[0] === tag || (tags.length > 1 && tags.includes(tag));
  }

  /** The ordinary property, whether or not a belief shadows it. */
  cell(id: number, key: number, offset: number): Value {
    const column = this.pages[id >> PAGE_BITS]?.columns[key];
    if (column === undefined) return null;
    const head = offset === PRESENT ? 0 : column.heads[id & PAGE_MASK];
    if (head < offset) return column.values[id & PAGE_MASK];
    return this.journal.value(this.journal.firstFrom(head, offset));
  }

  /** The property as stored: the belief's, else the ordinary one. */
  stored(id: number, key: number, offset: number): Value {
    const page = key < BELIEF_KEYS ? this.pages[id >> PAGE_BITS] : undefined;
    if (page?.beliefs !== undefined) {
      const at = (id & PAGE_MASK) * BELIEF_STRIDE;
      const head = page.beliefs[at + BELIEF_HEAD];
      const rows = head < offset ? page.beliefs : this.#recall(page, at, head, offset);
      const value = beliefValue(rows, at, key, this.names.sources);
      if (value !== undefined) return value;
    }
    return this.cell(id, key, offset);
  }

  /** Finds a past belief, and keeps it for the next property, query or nearby seq that needs it. */
  #recall(page: Page<Extra>, at: number, head: number, offset: number): Float64Array {
    page.recalled ??= new Float64Array(PAGE_SIZE * BELIEF_STRIDE);
    const { recalled } = page;
    const until = recalled[at + BELIEF_HEAD];
    if (offset <= until && offset > recalled[at + RECALLED_AFTER]) return recalled;
    const { journal } = this;
    const entry = journal.firstFrom(offset <= until ? until : head, offset);
    const row = journal.beliefRow(entry);
    const from = journal.beliefIndex(entry);
    for (let slot = 0; slot < BELIEF_SLOTS; slot++) recalled[at + slot] = row[from + slot];
    recalled[at + BELIEF_HEAD] = entry;
    recalled[at + RECALLED_AFTER] = journal.previous(entry);
    return recalled;
  }

  /** {@link stored} for each id, or NaN unless it is a number. A page is found once for a run of ids. */
  numbers(key: number, ids: Int32Array, out: Float64Array, offset: number): void {
    const unchanged = offset >= this.journal.end;
    for (let i = 0; i < ids.length; ) {
      const page = this.pages[ids[i] >> PAGE_BITS];
      const isShadowed = key < BELIEF_KEYS && page?.beliefs !== undefined;
      const cells = unchanged && !isShadowed ? page?.columns[key]?.values : undefined;
      if (cells) i = this.#numbers.read(key, cells, ids, out, i);
      else if (isShadowed && key <= KEY._timestamp_ms) i = this.#believed(key, ids, out, i, offset);
      else {
        out[i] = numberOrNaN(this.stored(ids[i], key, offset));
        i++;
      }
    }
  }

  /** Goes on from `ids[from]` to the end of its page, which has beliefs, and returns where that is. */
  #believed(key: number, ids: Int32Array, out: Float64Array, from: number, offset: number): number {
    const page = this.page(ids[from]);
    const beliefs = page.beliefs as Float64Array;
    const last = ids[from] | PAGE_MASK;
    let i = from;
    for (const { length } = ids; i < length && ids[i] <= last; i++) {
      const at = (ids[i] & PAGE_MASK) * BELIEF_STRIDE;
      const head = beliefs[at + BELIEF_HEAD];
      out[i] = beliefNumber(
        head < offset ? beliefs : this.#recall(page, at, head, offset),
        at,
        key,
      );
    }
    return i;
  }

  /** A copy of the element's belief, all zeros if it has none. */
  belief(id: number, offset: number): Float64Array {
    const beliefs = this.pages[id >> PAGE_BITS]?.beliefs;
    if (beliefs === undefined) return new Float64Array(BELIEF_SLOTS);
    const at = (id & PAGE_MASK) * BELIEF_STRIDE;
    if (beliefs[at + BELIEF_HEAD] < offset) return beliefs.slice(at, at + BELIEF_SLOTS);
    const entry = this.journal.firstFrom(beliefs[at + BELIEF_HEAD], offset);
    const saved = this.journal.beliefIndex(entry);
    return this.journal.beliefRow(entry).slice(saved, saved + BELIEF_SLOTS);
  }

  /** The keys that an element may have an ordinary property for. */
  keysNear(id: number): readonly number[] {
    return this.pages[id >> PAGE_BITS]?.keys ?? [];
  }

  /** Takes an unused id. The element exists once it is given a state. */
  allocate(id: number): number {
    if (id > MAX_ID) {
      throw new OrreryError('LIMIT_EXCEEDED', `This world has used all its ${this.kind} ids`, {
        suggestion: 'Restore a snapshot into a new directory, which numbers them afresh.',
      });
    }
    const space = idSpaceOf(id);
    this.nextIds[space] = Math.max(this.nextIds[space], idAfter(id));
    this.pages[id >> PAGE_BITS] ??= new Page(this.createExtra());
    this.page(id).occupied++;
    return id;
  }

  page(id: number): Page<Extra> {
    return this.pages[id >> PAGE_BITS] as Page<Extra>;
  }

  setState(id: number, state: number): void {
    const page = this.page(id);
    const slot = id & PAGE_MASK;
    const old = page.states[slot];
    if (old === state) return;
    const offset = this.journal.saveValue(this.kind, id, STATE_CELL, page.stateHeads[slot], old);
    page.stateHeads[slot] = offset;
    page.states[slot] = state;
    this.membership.stateChanged(id, old, state, offset);
    this.indexes.stateChanged(id, old, state, offset);
    if (((old ^ state) & EXISTS) === 0) return;
    page.living += state & EXISTS ? 1 : -1;
    this.existenceChanged(id, (state & EXISTS) !== 0, offset);
    if (old & EXISTS) {
      this.#graves.push({ id, offset });
      this.journal.charge(DELETED_BYTES);
    }
  }

  /** Returns whether that changed it. */
  setCell(id: number, key: number, value: Value): boolean {
    const page = this.page(id);
    if (page.columns[key] === undefined) {
      if (value === null) return false;
      this.knownKeys.add(this.names.keys.name(key));
    }
    const { values, heads } = page.column(key);
    const slot = id & PAGE_MASK;
    const old = values[slot];
    if (identical(old, value)) return false;
    heads[slot] = this.journal.saveValue(this.kind, id, key, heads[slot], old);
    values[slot] = value;
    this.#numbers.cellChanged(id, key, value);
    if (page.states[slot] & EXISTS) {
      this.indexes.cellChanged(id, page.states[slot], key, old, heads[slot]);
    }
    return true;
  }

  setBelief(id: number, belief: Float64Array): void {
    const page = this.page(id);
    page.beliefs ??= new Float64Array(PAGE_SIZE * BELIEF_STRIDE);
    const { beliefs } = page;
    const at = (id & PAGE_MASK) * BELIEF_STRIDE;
    let same = 0;
    while (same < BELIEF_SLOTS && beliefs[at + same] === belief[same]) same++;
    if (same === BELIEF_SLOTS) return;
    this.journal.saveBelief(this.kind, id, beliefs, at);
    for (let slot = 0; slot < BELIEF_SLOTS; slot++) beliefs[at + slot] = belief[slot];
    this.believed = true;
    const mask = maskOf(belief[BELIEF.packed]);
    if ((mask & ~this.#believedKeys) === 0) return;
    this.#believedKeys |= mask;
    for (const key of keysOfMask(mask)) this.knownKeys.add(key);
  }

  /** Frees the elements whose deletion the journal no longer holds. */
  buryExpired(): void {
    this.indexes.forgetBefore(this.journal.start);
    for (const { id, offset } of this.#graves.takeWhile((g) => g.offset < this.journal.start)) {
      const page = this.pages[id >> PAGE_BITS];
      if (page === undefined) continue;
      const gone = page.stateHeads[id & PAGE_MASK] === offset;
      this.deletionExpired(id, gone);
      if (gone) page.clear(id & PAGE_MASK);
      this.#numbers.forgetPage(id >> PAGE_BITS, page.keys);
      if (page.occupied > 0) continue;
      this.pages[id >> PAGE_BITS] = undefined;
      this.membership.pageFreed(id >> PAGE_BITS);
    }
  }
}
