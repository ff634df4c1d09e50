import {
  fitsInteger,
  float,
  integer,
  OrreryError,
  type Value,
  type WholeFloat,
} from '../../core/index.ts';

/** Larger terms are summed apart, scaled down, so that no partial sum overflows. */
const HUGE = 1e280;
const SCALE = 0x100000000 * 0x100000000;

/** A sum of finite doubles without error, as non-overlapping parts of rising size (Shewchuk, 1997). */
class Expansion {
  readonly #parts: number[] = [];
  #length = 0;

  add(term: number): void {
    const parts = this.#parts;
    let carry = term;
    let kept = 0;
    for (let i = 0; i < this.#length; i++) {
      const sum = carry + parts[i];
      const share = sum - carry;
      const error = carry - (sum - share) + (parts[i] - share);
      if (error !== 0) parts[kept++] = error;
      carry = sum;
    }
    if (carry !== 0) parts[kept++] = carry;
    this.#length = kept;
  }

  /** The nearest double, ties to even. */
  rounded(): number {
    const parts = this.#parts;
    let sum = 0;
    for (let i = this.#length - 1; i >= 0; i--) {
      const next = sum + parts[i];
      const error = parts[i] - (next - sum);
      sum = next;
      if (error === 0) continue;
      // What looked like a tie is none if the smaller parts lean the same way as the error.
      const leans = i > 0 && error < 0 === parts[i - 1] < 0;
      return leans && sum + error * 2 - sum === error * 2 ? sum + error * 2 : sum;
    }
    return sum;
  }
}

/**
 * An exact sum, rounded once when it is read. So it does not depend on the order of its terms, and
 * a term can be taken out again without a trace.
 */
export class Total {
  count = 0;
  #floats = 0;
  /** The integers, for as long as they add up within the safe range; the rest is in `#spilled`. */
  #small = 0;
  #spilled = 0n;
  readonly #ordinary = new Expansion();
  #extreme: { huge: Expansion; above: number; below: number } | undefined;

  /** A `sign` of -1 takes out a term that was added before. */
  add(term: number | bigint | WholeFloat, sign: 1 | -1 = 1): void {
    this.count += sign;
    if (typeof term === 'bigint') this.#spilled += sign > 0 ? term : -term;
    else if (typeof term === 'object') this.#addFloat(term.value, sign);
    else if (!Number.isSafeInteger(term)) this.#addFloat(term, sign);
    else if (Number.isSafeInteger(this.#small + sign * term)) this.#small += sign * term;
    else this.#spilled += BigInt(sign * term);
  }

  /** An INTEGER unless a term is a FLOAT. */
  sum(): Value {
    if (this.#floats > 0) return float(this.#double());
    if (this.#spilled === 0n) return this.#small;
    const whole = this.#spilled + BigInt(this.#small);
    if (fitsInteger(whole)) return integer(whole);
    throw new OrreryError('ARITHMETIC_ERROR', 'The sum does not fit in a 64-bit integer.');
  }

  mean(): Value {
    return this.count === 0 ? null : float(this.#double() / this.count);
  }

  #addFloat(term: number, sign: 1 | -1): void {
    this.#floats += sign;
    if (Math.abs(term) < HUGE) {
      this.#ordinary.add(sign * term);
      return;
    }
    this.#extreme ??= { huge: new Expansion(), above: 0, below: 0 };
    if (Number.isFinite(term)) this.#extreme.huge.add((sign * term) / SCALE);
    // NaN counts as both infinities, whose sum it is.
    if (!(term < Number.POSITIVE_INFINITY)) this.#extreme.above += sign;
    if (!(term > Number.NEGATIVE_INFINITY)) this.#extreme.below += sign;
  }

  #double(): number {
    const whole = this.#spilled === 0n ? this.#small : Number(this.#spilled + BigInt(this.#small));
    this.#ordinary.add(whole);
    const ordinary = this.#ordinary.rounded();
    this.#ordinary.add(-whole);
    if (!this.#extreme) return ordinary;
    const { huge, above, below } = this.#extreme;
    if (above + below > 0) return (above && Infinity) - (below && Infinity);
    return huge.rounded() * SCALE + ordinary;
  }
}
