import { ANY_TAG } from '../core/index.ts';
import { EXISTS, PAGE_BITS, PAGE_SIZE } from './page.ts';
import type { Table } from './table.ts';

class Members {
  count = 0;
  /** The journal offsets at which an element last joined or left, and last left. */
  changed = 0;
  left = 0;
  /** The pages that have held a member within retained history. */
  readonly pages = new Set<number>();
  ids: readonly number[] | undefined = [];
}

const NOBODY = new Members();

/** Which elements of a table have each tag. */
export class Membership {
  readonly #byTag = new Map<number, Members>();

  constructor(private readonly table: Table) {}

  /** Every tag that an element has had. */
  knownTags(): number[] {
    return [...this.#byTag.keys()].filter((tag) => tag !== ANY_TAG);
  }

  remember(tag: number): Members {
    let members = this.#byTag.get(tag);
    if (members === undefined) {
      members = new Members();
      this.#byTag.set(tag, members);
    }
    return members;
  }

  lastLeft(tag: number): number {
    return (this.#byTag.get(tag) ?? NOBODY).left;
  }

  /** The count at an offset, unless that takes a scan. */
  quickCount(tag: number, offset: number): number | undefined {
    const members = this.#byTag.get(tag) ?? NOBODY;
    return members.changed < offset ? members.count : undefined;
  }

  scan(tag: number, offset: number): readonly number[] {
    const members = this.#byTag.get(tag) ?? NOBODY;
    if (members.changed >= offset) return this.#collect(members, tag, offset);
    members.ids ??= this.#collect(members, tag, offset);
    return members.ids;
  }

  stateChanged(id: number, old: number, state: number, offset: number): void {
    const { table } = this;
    if ((old ^ state) & EXISTS) this.#move(ANY_TAG, id, state & EXISTS ? 1 : -1, offset);
    for (const tag of table.tagSet(old).tags) {
      if (old & EXISTS && !table.matches(state, tag)) this.#move(tag, id, -1, offset);
    }
    for (const tag of table.tagSet(state).tags) {
      if (state & EXISTS && !table.matches(old, tag)) this.#move(tag, id, 1, offset);
    }
  }

  pageFreed(index: number): void {
    for (const members of this.#byTag.values()) members.pages.delete(index);
  }

  #move(tag: number, id: number, step: 1 | -1, offset: number): void {
    const members = this.remember(tag);
    members.count += step;
    members.changed = offset;
    members.ids = undefined;
    if (step > 0) members.pages.add(id >> PAGE_BITS);
    else members.left = offset;
  }

  #collect(members: Members, tag: number, offset: number): number[] {
    const { table } = this;
    const ids: number[] = [];
    for (const index of Int32Array.from(members.pages).sort()) {
      if (members.left < offset && table.pages[index]?.living === 0) continue;
      const first = index << PAGE_BITS;
      for (let id = first; id < first + PAGE_SIZE; id++) {
        if (table.matches(table.state(id, offset), tag)) ids.push(id);
      }
    }
    return ids;
  }
}
