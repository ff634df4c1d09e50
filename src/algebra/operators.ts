/** Operators that may combine any number of values in any order. `any` keeps one of them. */
export type Monoid = 'plus' | 'times' | 'min' | 'max' | 'or' | 'and' | 'any';

/**
 * Functions of two numbers. `first` and `second` return that operand, `pair` is always 1, and
 * `distance` is the absolute difference. `or` and `and` take 0 as false, and give 0 or 1.
 * `divide` gives no entry for a divisor of 0.
 */
export type Operator = Monoid | 'minus' | 'divide' | 'distance' | 'first' | 'second' | 'pair';

/** What a product uses in place of + and ×. Any monoid goes with any operator. */
export interface Semiring {
  readonly add: Monoid;
  readonly multiply: Operator;
}

/** Ordinary arithmetic. */
export const plusTimes: Semiring = { add: 'plus', multiply: 'times' };
/** Shortest paths. */
export const minPlus: Semiring = { add: 'min', multiply: 'plus' };
/** Reachability. */
export const orAnd: Semiring = { add: 'or', multiply: 'and' };
/** Widest paths. */
export const maxMin: Semiring = { add: 'max', multiply: 'min' };
/** Most probable paths. */
export const maxTimes: Semiring = { add: 'max', multiply: 'times' };
/** Counts the places where both operands have an entry. */
export const plusPair: Semiring = { add: 'plus', multiply: 'pair' };
/** Reachability by structure alone, which may stop at the first entry it meets. */
export const anyPair: Semiring = { add: 'any', multiply: 'pair' };
