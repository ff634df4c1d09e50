import type { Elements, Value } from '../../../core/index.ts';

export const MAX_BLOCK_LENGTH = 2048;

/** The ids of long scans, which a graph gives as the same array for as long as they stay the same. */
const packedScans = new WeakMap<readonly number[], Int32Array>();

/** Ids in a form that a block copies at once. */
export function pack(ids: readonly number[]): Int32Array {
  const packed = packedScans.get(ids) ?? new Int32Array(ids);
  if (ids.length > MAX_BLOCK_LENGTH) packedScans.set(ids, packed);
  return packed;
}

let scratch: { readonly ids: Int32Array; readonly numbers: Float64Array } | undefined;

/**
 * Some ids of a scan, and one of their properties at a time. All blocks share their memory, so one
 * must be done with before anything pauses or makes another.
 */
export class Block {
  ids: Int32Array;
  readonly #numbers: Float64Array;

  constructor(
    readonly elements: Elements,
    ids: Int32Array,
  ) {
    scratch ??= {
      ids: new Int32Array(MAX_BLOCK_LENGTH),
      numbers: new Float64Array(MAX_BLOCK_LENGTH),
    };
    this.#numbers = scratch.numbers;
    this.ids = scratch.ids.subarray(0, ids.length);
    this.ids.set(ids);
  }

  /** A property of each element, or NaN where only {@link value} can tell. Valid until the next call. */
  numbers(key: number): Float64Array {
    const numbers = this.#numbers.subarray(0, this.ids.length);
    this.elements.numbers(key, this.ids, numbers);
    return numbers;
  }

  value(row: number, key: number): Value {
    return this.elements.property(this.ids[row], key);
  }

  /**
   * Keeps the elements whose property is above `bound` once both are multiplied by `sign`. `passes`
   * decides where the two are equal, or one is no plain number.
   */
  sift(key: number, bound: number, sign: number, passes: (value: Value) => boolean): void {
    const { ids } = this;
    const numbers = this.numbers(key);
    const least = bound * sign;
    let kept = 0;
    for (let i = 0, { length } = ids; i < length; i++) {
      const margin = numbers[i] * sign - least;
      ids[kept] = ids[i];
      // Counted instead of branched on, since on unordered data a branch is mispredicted half the time.
      kept += +(margin > 0);
      if (!(Math.abs(margin) > 0) && passes(this.value(i, key))) kept++;
    }
    this.ids = ids.subarray(0, kept);
  }
}
