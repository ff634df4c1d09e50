import type { Interner } from '../core/index.ts';

/** A node's labels, or a relationship's one type. */
export interface TagSet {
  readonly id: number;
  readonly tags: readonly number[];
  /** In name order. */
  readonly names: readonly string[];
}

/** Interns each combination, so that an element's tags are one small integer. */
export class TagSets {
  readonly all: TagSet[] = [];
  readonly #byNames = new Map<string, TagSet>();
  readonly #bySingleName = new Map<string, TagSet>();

  constructor(private readonly interner: Interner) {
    this.of([]);
  }

  of(given: readonly string[]): TagSet {
    const single = given.length === 1 ? this.#bySingleName.get(given[0]) : undefined;
    if (single) return single;
    const names = [...new Set(given)].sort();
    const key = JSON.stringify(names);
    let set = this.#byNames.get(key);
    if (set === undefined) {
      set = { id: this.all.length, tags: names.map((name) => this.interner.intern(name)), names };
      this.all.push(set);
      this.#byNames.set(key, set);
      if (names.length === 1) this.#bySingleName.set(names[0], set);
    }
    return set;
  }
}
