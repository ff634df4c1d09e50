/** Sets of items by key. A key without items takes no room. */
export class Multimap<Key, Item> {
  readonly #sets = new Map<Key, Set<Item>>();

  get size(): number {
    return this.#sets.size;
  }

  keys(): Iterable<Key> {
    return this.#sets.keys();
  }

  get(key: Key): ReadonlySet<Item> | undefined {
    return this.#sets.get(key);
  }

  add(key: Key, item: Item): void {
    const items = this.#sets.get(key);
    if (items) items.add(item);
    else this.#sets.set(key, new Set<Item>().add(item));
  }

  delete(key: Key, item: Item): void {
    const items = this.#sets.get(key);
    if (items?.delete(item) && items.size === 0) this.#sets.delete(key);
  }
}
