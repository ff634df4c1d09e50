/** Gives each name a small integer, for good. */
export class Interner {
  readonly #ids = new Map<string, number>();
  readonly #names: string[] = [];
  /** Names tend to come in runs. */
  #last = 0;

  constructor(reserved: readonly string[] = []) {
    for (const name of reserved) this.intern(name);
  }

  intern(name: string): number {
    if (this.#names[this.#last] === name) return this.#last;
    let id = this.#ids.get(name);
    if (id === undefined) {
      id = this.#names.push(name) - 1;
      this.#ids.set(name, id);
    }
    this.#last = id;
    return id;
  }

  /** The id of a name without interning it, for names that come from data. */
  find(name: string): number | undefined {
    return this.#ids.get(name);
  }

  /** Every name so far, by id. */
  all(): string[] {
    return [...this.#names];
  }

  name(id: number): string {
    return this.#names[id];
  }
}
