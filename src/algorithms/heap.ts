/** A binary heap of numbers, least key first. */
export class Heap {
  readonly #keys: number[] = [];
  readonly #items: number[] = [];

  get size(): number {
    return this.#items.length;
  }

  get leastKey(): number {
    return this.#keys[0];
  }

  push(key: number, item: number): void {
    const keys = this.#keys;
    const items = this.#items;
    let at = items.length;
    for (let parent = (at - 1) >> 1; at > 0 && keys[parent] > key; parent = (at - 1) >> 1) {
      keys[at] = keys[parent];
      items[at] = items[parent];
      at = parent;
    }
    keys[at] = key;
    items[at] = item;
  }

  /** The heap must not be empty. */
  pop(): number {
    const keys = this.#keys;
    const items = this.#items;
    const least = items[0];
    const last = items.length - 1;
    let at = 0;
    for (let child = 1; child < last; child = 2 * at + 1) {
      if (child + 1 < last && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= keys[last]) break;
      keys[at] = keys[child];
      items[at] = items[child];
      at = child;
    }
    keys[at] = keys[last];
    items[at] = items[last];
    keys.pop();
    items.pop();
    return least;
  }
}
