import { tupleKey, type Value, valueKey } from '../core/index.ts';
import { Queue } from './queue.ts';

type Key = ReturnType<typeof valueKey>;

/** Past this many, reads from before the oldest scan instead: the keys change too often to track. */
const MAX_RETIRED = 65_536;
export const NO_IDS: readonly number[] = [];

function keyOf(values: readonly Value[]): Key {
  return values.length === 1 ? valueKey(values[0]) : tupleKey(values);
}

/** The elements of one tag by the values of some keys: exactly for the present, as candidates for the past. */
export class HashIndex {
  readonly #live = new Map<Key, number | Set<number>>();
  /** For each key, the elements that have lost it, and the offset at which each last did. */
  readonly #retired = new Map<Key, Map<number, number>>();
  readonly #losses = new Queue<{ key: Key; id: number; offset: number }>();
  /** The journal offset of the last change. */
  changed: number;

  constructor(
    readonly tag: number,
    readonly keys: readonly number[],
    /** Reads from before this offset may miss elements. */
    public completeFrom: number,
    now: number,
  ) {
    this.changed = now;
  }

  add(values: readonly Value[], id: number): void {
    if (values.includes(null)) return;
    const key = keyOf(values);
    const bucket = this.#live.get(key);
    if (bucket === undefined) this.#live.set(key, id);
    else if (typeof bucket === 'number') this.#live.set(key, new Set([bucket, id]));
    else bucket.add(id);
  }

  remove(values: readonly Value[], id: number, offset: number): void {
    if (values.includes(null)) return;
    const key = keyOf(values);
    const bucket = this.#live.get(key);
    if (typeof bucket === 'object' && bucket.size > 1) bucket.delete(id);
    else this.#live.delete(key);

    this.#retired.set(key, (this.#retired.get(key) ?? new Map()).set(id, offset));
    this.#losses.push({ key, id, offset });
    const oldest = this.#losses.oldest;
    if (oldest && this.#losses.size > MAX_RETIRED) this.forgetBefore(oldest.offset + 1);
  }

  /** Gives up the means to answer reads from before an offset. */
  forgetBefore(offset: number): void {
    for (const loss of this.#losses.takeWhile((each) => each.offset < offset)) {
      const ids = this.#retired.get(loss.key);
      if (ids?.get(loss.id) === loss.offset) ids.delete(loss.id);
      if (ids?.size === 0) this.#retired.delete(loss.key);
      this.completeFrom = Math.max(this.completeFrom, loss.offset + 1);
    }
  }

  present(values: readonly Value[]): readonly number[] {
    const bucket = this.#live.get(keyOf(values));
    if (bucket === undefined) return NO_IDS;
    return typeof bucket === 'number' ? [bucket] : [...bucket];
  }

  /** Every element that has had these values since `completeFrom`. */
  candidates(values: readonly Value[]): readonly number[] {
    const retired = this.#retired.get(keyOf(values));
    return retired
      ? [...new Set([...this.present(values), ...retired.keys()])]
      : this.present(values);
  }
}
