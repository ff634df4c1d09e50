const MAX_BUCKETS = 16_384;
/** Strays are at most this share of all times, and this many times further off than the rest is long. */
const STRAY_SHARE = 0.1;
const STRAY_GAP = 20;
const MINUTE_US = 60_000_000;

interface Bucket {
  count: number;
  latestUs: number;
}

/** Counts event times in bounded memory: buckets start a millisecond wide, and double as needed. */
export class TimeBuckets {
  #widthUs = 1000;
  #buckets = new Map<number, Bucket>();
  earliestUs = Infinity;
  latestUs = -Infinity;

  add(timeUs: number, count = 1): void {
    if (timeUs < this.earliestUs) this.earliestUs = timeUs;
    if (timeUs > this.latestUs) this.latestUs = timeUs;
    const key = Math.floor(timeUs / this.#widthUs);
    const bucket = this.#buckets.get(key);
    if (bucket) {
      bucket.count += count;
      if (timeUs > bucket.latestUs) bucket.latestUs = timeUs;
      return;
    }
    this.#buckets.set(key, { count, latestUs: timeUs });
    if (this.#buckets.size <= MAX_BUCKETS) return;
    const narrow = this.#buckets;
    this.#buckets = new Map();
    this.#widthUs *= 2;
    for (const each of narrow.values()) this.add(each.latestUs, each.count);
  }

  /** The earliest time, but for a few that lie far before all others, as an unset clock's do. */
  get earliestUsualUs(): number {
    const buckets = [...this.#buckets.values()].sort((a, b) => a.latestUs - b.latestUs);
    let spare = STRAY_SHARE * buckets.reduce((sum, { count }) => sum + count, 0);
    let earliestUs = this.earliestUs;
    for (let at = 1; at < buckets.length; at++) {
      spare -= buckets[at - 1].count;
      if (spare < 0) break;
      const { latestUs } = buckets[at];
      const restUs = Math.max(this.latestUs - latestUs, MINUTE_US);
      if (latestUs - buckets[at - 1].latestUs > STRAY_GAP * restUs) earliestUs = latestUs;
    }
    return earliestUs;
  }

  /** Observations a second in at most `most` equal parts of a range; fewer where times are few. */
  rates(fromUs: number, toUs: number, most: number): number[] {
    const within = [...this.#buckets.values()].filter(({ latestUs }) => latestUs >= fromUs);
    const parts = Math.max(1, Math.min(most, Math.floor(within.length / 4)));
    const partUs = Math.max(toUs - fromUs, 1) / parts;
    const rates = new Array<number>(parts).fill(0);
    for (const { count, latestUs } of within) {
      // Shared between the two nearest parts, or a steady frame rate would beat against their width.
      const place = Math.min(Math.max((latestUs - fromUs) / partUs - 0.5, 0), parts - 1);
      const [part, rate] = [Math.floor(place), (count * 1e6) / partUs];
      rates[part] += rate * (1 - (place - part));
      if (place > part) rates[part + 1] += rate * (place - part);
    }
    return rates;
  }

  /** The nearest reported time after this one, or before it; itself if there is none. */
  beside(timeUs: number, direction: 1 | -1): number {
    let gapUs = Infinity;
    for (const { latestUs } of this.#buckets.values()) {
      const gap = (latestUs - timeUs) * direction;
      if (gap > 0 && gap < gapUs) gapUs = gap;
    }
    return gapUs === Infinity ? timeUs : timeUs + gapUs * direction;
  }
}
