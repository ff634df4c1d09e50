/** A binary heap of items by a number, least first. */
export class Heap<T> {
  readonly #priorities: number[] = [];
  readonly #items: T[] = [];

  get size(): number {
    return this.#items.length;
  }

  /** The least priority, or Infinity when empty. */
  get least(): number {
    return this.#priorities.length > 0 ? this.#priorities[0] : Number.POSITIVE_INFINITY;
  }

  push(priority: number, item: T): void {
    let at = this.#items.length;
    while (at > 0 && this.#priorities[(at - 1) >> 1] > priority) {
      this.#move((at - 1) >> 1, at);
      at = (at - 1) >> 1;
    }
    this.#priorities[at] = priority;
    this.#items[at] = item;
  }

  /** The heap must not be empty. */
  pop(): T {
    const priorities = this.#priorities;
    const top = this.#items[0];
    const last = priorities.length - 1;
    let at = 0;
    for (let child = 1; child < last; child = at * 2 + 1) {
      if (child + 1 < last && priorities[child + 1] < priorities[child]) child++;
      if (priorities[child] >= priorities[last]) break;
      this.#move(child, at);
      at = child;
    }
    this.#move(last, at);
    priorities.pop();
    this.#items.pop();
    return top;
  }

  #move(from: number, to: number): void {
    this.#priorities[to] = this.#priorities[from];
    this.#items[to] = this.#items[from];
  }
}
