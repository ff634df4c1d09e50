import type { Elements, Value } from '../../../core/index.ts';

export const MAX_BLOCK_LENGTH = 2048;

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
    all: readonly number[],
    start: number,
    length: number,
  ) {
    scratch ??= {
      ids: new Int32Array(MAX_BLOCK_LENGTH),
      numbers: new Float64Array(MAX_BLOCK_LENGTH),
    };
    this.#numbers = scratch.numbers;
    this.ids = scratch.ids.subarray(0, length);
    const { ids } = this;
    for (let i = 0; i < length; i++) ids[i] = all[start + i];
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
   * Keeps the elements whose property is above `bound` once both are multiplied by `sign`, or with
   * `orEqual` equal to it. `passes` decides wherever one of the two is no plain number.
   */
  sift(
    key: number,
    bound: number,
    sign: number,
    orEqual: boolean,
    passes: (value: Value) => boolean,
  ) {
    const { ids } = this;
    const numbers = this.numbers(key);
    const least = bound * sign;
    let kept = 0;
    for (let i = 0; i < ids.length; i++) {
      const value = numbers[i] * sign;
      ids[kept] = ids[i];
      // Counted instead of branched on, since on unordered data a branch is mispredicted half the time.
      if (Number.isNaN(value - least)) kept += +passes(this.value(i, key));
      else kept += orEqual ? +(value >= least) : +(value > least);
    }
    this.ids = ids.subarray(0, kept);
  }
}
