import { tupleKey, type Value, valueKey } from '../core/index.ts';

type Key = ReturnType<typeof valueKey>;

/** Past this many, reads from before them scan instead: the keys change too often to track. */
const MAX_RETIRED = 65_536;
export const NO_IDS: readonly number[] = [];

function keyOf(values: readonly Value[]): Key {
  return values.length === 1 ? valueKey(values[0]) : tupleKey(values);
}

/** The elements of one tag by the values of some keys: exactly for the present, as candidates for the past. */
export class HashIndex {
  readonly #live = new Map<Key, number | Set<number>>();
  readonly #retired = new Map<Key, Set<number>>();
  #retiredCount = 0;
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

    if (++this.#retiredCount > MAX_RETIRED) {
      this.#retired.clear();
      this.#retiredCount = 0;
      this.completeFrom = offset + 1;
    } else {
      this.#retired.set(key, (this.#retired.get(key) ?? new Set<number>()).add(id));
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
    return retired ? [...new Set([...this.present(values), ...retired])] : this.present(values);
  }
}
