/** First in, first out, in amortised constant time. */
export class Queue<T> {
  #items: T[] = [];
  #head = 0;

  get size(): number {
    return this.#items.length - this.#head;
  }

  get oldest(): T | undefined {
    return this.#items[this.#head];
  }

  push(item: T): void {
    this.#items.push(item);
  }

  /** Removes and returns the oldest items that pass. */
  takeWhile(passes: (item: T) => boolean): T[] {
    const start = this.#head;
    while (this.#head < this.#items.length && passes(this.#items[this.#head])) this.#head++;
    const taken = this.#items.slice(start, this.#head);
    if (this.#head * 2 > this.#items.length) {
      this.#items = this.#items.slice(this.#head);
      this.#head = 0;
    }
    return taken;
  }

  /** The newest items that pass, left in place. */
  newestWhile(passes: (item: T) => boolean): T[] {
    let start = this.#items.length;
    while (start > this.#head && passes(this.#items[start - 1])) start--;
    return this.#items.slice(start);
  }
}
