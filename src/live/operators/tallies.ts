/** Aggregates that a row can leave again. The rest, and odd cases of these, are folded anew for their group. */
import {
  identical,
  order,
  type Value,
  type ValueKey,
  valueKey,
  WholeFloat,
} from '../../core/index.ts';
import { Total } from '../../query/index.ts';
import { SortedList } from '../sorted-list.ts';
import { compareRows, type Row } from './operator.ts';

export interface Tally {
  /** The value is not null. */
  count(value: Value, sign: 1 | -1, row: Row): void;
  /** Undefined if it cannot tell. */
  result(): Value | undefined;
}

class Counter implements Tally {
  #count = 0;

  count(_: Value, sign: 1 | -1): void {
    this.#count += sign;
  }

  result(): Value {
    return this.#count;
  }
}

class Adder implements Tally {
  readonly #total = new Total();
  /** Durations, and values that are an error. */
  #others = 0;

  constructor(private readonly wanted: 'sum' | 'mean') {}

  count(value: Value, sign: 1 | -1): void {
    const isNumber =
      typeof value === 'number' || typeof value === 'bigint' || value instanceof WholeFloat;
    if (isNumber) this.#total.add(value, sign);
    else this.#others += sign;
  }

  result(): Value | undefined {
    return this.#others > 0 ? undefined : this.#total[this.wanted]();
  }
}

class Extreme implements Tally {
  readonly #rows: SortedList<Row>;

  constructor(
    private readonly slot: number,
    direction: 1 | -1,
  ) {
    this.#rows = new SortedList(
      (a, b) => order(a.frame[slot], b.frame[slot]) * direction || compareRows(a, b),
    );
  }

  count(_: Value, sign: 1 | -1, row: Row): void {
    if (sign > 0) this.#rows.add(row);
    else this.#rows.delete(row);
  }

  result(): Value {
    return this.#rows.first?.frame[this.slot] ?? null;
  }
}

/** Lets each value through once. */
class Distinct implements Tally {
  readonly #seen = new Map<ValueKey, { readonly value: Value; count: number }>();
  /** Values such as a 1.0 that came after a 1. Which of the two a sum takes depends on their order. */
  #lookalikes = 0;

  constructor(private readonly inner: Tally) {}

  count(value: Value, sign: 1 | -1, row: Row): void {
    const key = valueKey(value);
    const entry = this.#seen.get(key) ?? { value, count: 0 };
    if (!identical(entry.value, value)) this.#lookalikes += sign;
    entry.count += sign;
    if (entry.count > (sign > 0 ? 1 : 0)) return;
    if (sign > 0) this.#seen.set(key, entry);
    else this.#seen.delete(key);
    this.inner.count(entry.value, sign, row);
  }

  result(): Value | undefined {
    return this.#lookalikes > 0 && this.inner instanceof Adder ? undefined : this.inner.result();
  }
}

/** `slot` holds the aggregate's argument. */
export function startTally(name: string, distinct: boolean, slot: number): Tally | undefined {
  if (name === 'min' || name === 'max') return new Extreme(slot, name === 'min' ? 1 : -1);
  if (name !== 'count' && name !== 'sum' && name !== 'avg') return undefined;
  const tally = name === 'count' ? new Counter() : new Adder(name === 'sum' ? 'sum' : 'mean');
  return distinct ? new Distinct(tally) : tally;
}
