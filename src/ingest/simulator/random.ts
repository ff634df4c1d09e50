/** A seeded generator that uses exact arithmetic only, so a seed means the same on any machine. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed ^ Math.floor(seed / 0x1_0000_0000), 0x2c1b_3c6d);
  }

  /** From 0 up to 1: a counter through MurmurHash3's finaliser. */
  next(): number {
    this.#state = (this.#state + 0x9e37_79b9) | 0;
    let bits = Math.imul(this.#state ^ (this.#state >>> 16), 0x85eb_ca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2_ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 0x1_0000_0000;
  }

  between(low: number, high: number): number {
    return low + (high - low) * this.next();
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.next() * items.length)];
  }

  /** Nearly normal, around 0: three uniform draws from -1 to 1 have a variance of 1. */
  noise(deviation: number): number {
    return (this.between(-1, 1) + this.between(-1, 1) + this.between(-1, 1)) * deviation;
  }
}
