const WINDOW_S = 5;

const secondNow = () => Math.floor(performance.now() / 1000);

/** A count for each second, over the last few whole ones. */
export class Rate {
  readonly #counts = new Map<number, number>();

  readonly add = (count: number): void => {
    const second = secondNow();
    const held = this.#counts.get(second);
    this.#counts.set(second, (held ?? 0) + count);
    if (held !== undefined) return;
    for (const old of this.#counts.keys()) if (old < second - WINDOW_S) this.#counts.delete(old);
  };

  perSecond(): number {
    const now = secondNow();
    let sum = 0;
    for (let back = 1; back <= WINDOW_S; back++) sum += this.#counts.get(now - back) ?? 0;
    return Math.round(sum / WINDOW_S);
  }
}
