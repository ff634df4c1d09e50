import { Duration, float, numberOf, order, type Value, WholeFloat } from '../../core/index.ts';
import type { Accumulator, SizeLimits } from './definition.ts';
import { argumentError, aType, typeError } from './errors.ts';
import { checkListLength, GrowingList } from './limits.ts';
import { add, divide } from './operators/arithmetic.ts';
import { Total } from './total.ts';

function notANumber(name: string, value: Value) {
  return typeError(`${name}() takes numbers, but got ${aType(value)}.`);
}

function numberFor(name: string, value: Value): number {
  const number = numberOf(value);
  if (number !== undefined) return number;
  throw notANumber(name, value);
}

export class Count implements Accumulator {
  #count = 0;

  add(): void {
    this.#count++;
  }

  addRows(count: number): void {
    this.#count += count;
  }

  addNumbers(values: Float64Array): number {
    let skipped = 0;
    for (let i = 0; i < values.length; i++) if (Number.isNaN(values[i])) skipped++;
    this.#count += values.length - skipped;
    return skipped;
  }

  result(): Value {
    return this.#count;
  }
}

export class Collect implements Accumulator {
  readonly #list: GrowingList;

  constructor(limits: SizeLimits) {
    this.#list = new GrowingList(limits);
  }

  add(value: Value): void {
    this.#list.push(value);
  }

  result(): Value {
    return this.#list.finish();
  }
}

/** `sum` or `avg`, of numbers or of durations. Numbers add up exactly, so their order does not matter. */
export class Summation implements Accumulator {
  readonly #total = new Total();
  #duration: Value = null;
  #durationCount = 0;

  constructor(
    private readonly name: 'sum' | 'avg',
    private readonly limits: SizeLimits,
  ) {}

  add(value: Value): void {
    if (typeof value === 'number' || typeof value === 'bigint' || value instanceof WholeFloat) {
      this.#total.add(value);
    } else if (value instanceof Duration) {
      this.#duration = this.#durationCount++ > 0 ? add(this.#duration, value, this.limits) : value;
    } else throw notANumber(this.name, value);
  }

  /** Fractions gather in two doubles by Knuth's error-free sum, and only what those lose goes singly. */
  addNumbers(values: Float64Array): number {
    const total = this.#total;
    let high = 0;
    let low = 0;
    let gathered = 0;
    let pieces = 0;
    let skipped = 0;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (Math.floor(value) < value) {
        const error = roundingError(high, value);
        const lost = roundingError(low, error);
        high += value;
        low += error;
        gathered++;
        if (lost === 0) continue;
        total.add(float(lost));
        pieces++;
      } else if (Number.isNaN(value)) skipped++;
      else total.add(value);
    }
    if (gathered > 0) {
      total.add(float(high));
      total.add(float(low));
      total.count += gathered - pieces - 2;
    }
    return skipped;
  }

  result(): Value {
    if (this.#duration === null)
      return this.name === 'sum' ? this.#total.sum() : this.#total.mean();
    if (this.#total.count > 0) throw typeError(`${this.name}() cannot mix durations with numbers.`);
    return this.name === 'sum' ? this.#duration : divide(this.#duration, this.#durationCount);
  }
}

/** What is lost in rounding `a + b`. */
function roundingError(a: number, b: number): number {
  const sum = a + b;
  const share = sum - a;
  return a - (sum - share) + (b - share);
}

export class Extreme implements Accumulator {
  #best: Value = null;

  /** 1 keeps the greatest value, and -1 the least. */
  constructor(private readonly direction: 1 | -1) {}

  add(value: Value): void {
    if (this.#best === null || order(value, this.#best) * this.direction > 0) this.#best = value;
  }

  result(): Value {
    return this.#best;
  }
}

/** Welford's method, which stays accurate when the mean dwarfs the spread. */
export class Deviation implements Accumulator {
  #count = 0;
  #mean = 0;
  #squares = 0;

  constructor(private readonly name: 'stDev' | 'stDevP') {}

  add(value: Value): void {
    const number = numberFor(this.name, value);
    const step = number - this.#mean;
    this.#mean += step / ++this.#count;
    this.#squares += step * (number - this.#mean);
  }

  result(): Value {
    if (this.#count === 0) return null;
    const freedom = this.name === 'stDev' ? this.#count - 1 : this.#count;
    return float(freedom > 0 ? Math.sqrt(this.#squares / freedom) : 0);
  }
}

/** The value that sorting would put at `rank`, in linear time (Hoare's FIND). It reorders the values. */
function select(values: Value[], rank: number): Value {
  let seed = 1;
  for (let low = 0, high = values.length - 1; low < high; ) {
    // Scattered, so that no common order is a bad case, but the same in every run.
    seed = (seed * 48_271) % 2_147_483_647;
    const pivot = values[low + (seed % (high - low + 1))];
    let [i, j] = [low, high];
    while (i <= j) {
      while (order(values[i], pivot) < 0) i++;
      while (order(values[j], pivot) > 0) j--;
      if (i > j) break;
      const swapped = values[i];
      values[i++] = values[j];
      values[j--] = swapped;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return values[rank];
}

export class Percentile implements Accumulator {
  readonly #values: Value[] = [];
  #share = 0;

  constructor(
    private readonly name: 'percentileCont' | 'percentileDisc',
    private readonly limits: SizeLimits,
  ) {}

  add(value: Value, percentile: Value = null): void {
    numberFor(this.name, value);
    this.#share = numberFor(this.name, percentile);
    if (!(this.#share >= 0 && this.#share <= 1)) {
      const message = `A percentile must be from 0.0 to 1.0, but is ${this.#share}.`;
      throw argumentError(message, 'NumberOutOfRange');
    }
    checkListLength(this.#values.push(value), this.limits);
  }

  result(): Value {
    const values = this.#values;
    if (values.length === 0) return null;
    const position = this.#share * (values.length - 1);
    if (this.name === 'percentileDisc') {
      return select(values, Math.max(Math.ceil(this.#share * values.length) - 1, 0));
    }
    const below = numberFor(this.name, select(values, Math.floor(position)));
    const above = numberFor(this.name, select(values, Math.ceil(position)));
    if (!Number.isFinite(below)) return float(below + above);
    return float(below === above ? below : below + (above - below) * (position % 1));
  }
}

/** Rows without a confidence are left out. */
export class Weighted implements Accumulator {
  #total = 0;
  #weight = 0;

  constructor(private readonly name: 'sum_conf' | 'avg_conf') {}

  add(value: Value, confidence: Value = null): void {
    if (confidence === null) return;
    const weight = numberFor(this.name, confidence);
    this.#total += numberFor(this.name, value) * weight;
    this.#weight += weight;
  }

  result(): Value {
    if (this.name === 'sum_conf') return float(this.#total);
    return this.#weight === 0 ? null : float(this.#total / this.#weight);
  }
}

/** Passes on the values of the rows whose confidence reaches the threshold. */
export class Confident implements Accumulator {
  constructor(
    private readonly name: 'count_conf' | 'min_conf' | 'max_conf',
    private readonly inner: Accumulator,
  ) {}

  add(value: Value, second?: Value, third?: Value): void {
    const [confidence = null, threshold = 0] =
      this.name === 'count_conf' ? [value, second] : [second, third];
    if (confidence === null || threshold === null) return;
    if (numberFor(this.name, confidence) >= numberFor(this.name, threshold)) this.inner.add(value);
  }

  result(): Value {
    return this.inner.result();
  }
}
