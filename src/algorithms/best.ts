/** Keeps the `limit` items of highest score. Of equal scores the earlier wins. */
export class Best<Item> {
  #kept: { item: Item; score: number }[] = [];
  /** What an item must beat, as of the last time that the list was cut. */
  #bar = Number.NEGATIVE_INFINITY;

  constructor(readonly limit: number) {}

  /** Whether an offer could succeed, which spares making an item that would not. */
  wants(score: number): boolean {
    return score > this.#bar;
  }

  offer(item: Item, score: number): void {
    if (!this.wants(score)) return;
    this.#kept.push({ item, score });
    if (this.#kept.length > 2 * this.limit + 16) this.ranked();
  }

  /** The highest first. */
  ranked(): readonly { item: Item; score: number }[] {
    this.#kept = this.#kept.sort((a, b) => b.score - a.score).slice(0, this.limit);
    if (this.#kept.length === this.limit) {
      this.#bar = this.#kept.at(-1)?.score ?? Number.POSITIVE_INFINITY;
    }
    return this.#kept;
  }
}
