/** The sequences from `low` to `high`, both included. */
export type Range = readonly [low: number, high: number];

export function countOf(ranges: readonly Range[]): number {
  return ranges.reduce((sum, [low, high]) => sum + high - low + 1, 0);
}

/** A set of event sequences, held as ascending ranges that neither overlap nor touch. */
export class SequenceSet {
  readonly #ranges: Range[] = [];

  get ranges(): readonly Range[] {
    return this.#ranges;
  }

  get size(): number {
    return countOf(this.#ranges);
  }

  /** The greatest n such that the set holds all of 1..n. */
  get prefix(): number {
    return this.#ranges[0]?.[0] === 1 ? this.#ranges[0][1] : 0;
  }

  has(sequence: number): boolean {
    const range = this.#ranges[this.#firstReaching(sequence)];
    return range !== undefined && range[0] <= sequence;
  }

  add(ranges: readonly Range[]): void {
    for (let [low, high] of ranges) {
      if (low > high) continue;
      const start = this.#firstReaching(low - 1);
      let end = start;
      for (; end < this.#ranges.length && this.#ranges[end][0] <= high + 1; end++) {
        low = Math.min(low, this.#ranges[end][0]);
        high = Math.max(high, this.#ranges[end][1]);
      }
      this.#ranges.splice(start, end - start, [low, high]);
    }
  }

  remove(ranges: readonly Range[]): void {
    for (const [low, high] of ranges) {
      if (low > high) continue;
      const start = this.#firstReaching(low);
      const rest: Range[] = [];
      let end = start;
      for (; end < this.#ranges.length && this.#ranges[end][0] <= high; end++) {
        const [from, to] = this.#ranges[end];
        if (from < low) rest.push([from, low - 1]);
        if (to > high) rest.push([high + 1, to]);
      }
      this.#ranges.splice(start, end - start, ...rest);
    }
  }

  /** The parts of `low..high` that are in the set. */
  within(low: number, high: number): Range[] {
    const found: Range[] = [];
    for (let i = this.#firstReaching(low); low <= high && i < this.#ranges.length; i++) {
      const [from, to] = this.#ranges[i];
      if (from > high) break;
      found.push([Math.max(from, low), Math.min(to, high)]);
    }
    return found;
  }

  /** The parts of `low..high` that are not in the set. */
  gaps(low: number, high: number): Range[] {
    const found: Range[] = [];
    let next = low;
    for (const [from, to] of this.within(low, high)) {
      if (from > next) found.push([next, from - 1]);
      next = to + 1;
    }
    if (next <= high) found.push([next, high]);
    return found;
  }

  #firstReaching(sequence: number): number {
    return partitionPoint(this.#ranges, (range) => range[1] < sequence);
  }
}

/** The index of the first item that is not `before`, in a list where those that are come first. */
export function partitionPoint<T>(items: readonly T[], before: (item: T) => boolean): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (before(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}
