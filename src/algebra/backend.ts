import type { Matrix } from './matrix.ts';
import type { Monoid, Operator, Semiring } from './operators.ts';
import type { Task } from './task.ts';

/** A vector that lives in a back end, and means nothing to another. */
export interface Held {
  readonly size: number;
}

/**
 * What a vector holds. A GPU has no doubles, so it keeps a `real` as a 32-bit float and a `whole`
 * as a 32-bit unsigned integer. An operation computes in the domain of its output.
 */
export type Domain = 'real' | 'whole';

export interface ProductOptions<V> {
  /** Only places where the mask has an entry are computed. */
  readonly mask?: V;
  /** Only places where the mask has none. */
  readonly complement?: boolean;
  /** Adds the product to the output, by the semiring's addition, instead of replacing it. */
  readonly accumulate?: boolean;
}

/** Vectors of equal length, end to end. A back end may keep a copy: changed values need a new object. */
export interface DenseRows {
  readonly dimensions: number;
  readonly values: Float32Array;
}

/** The cosine (0 beside a zero vector), the dot product, or the Euclidean distance. */
export type Metric = 'cosine' | 'dotProduct' | 'euclidean';

/**
 * Where the algebra runs. Operations write to their first argument, which must not also be an
 * input, and trust their caller about sizes. Only those that return a task wait for the device.
 */
export interface Backend<V extends Held = Held> {
  /** How many rounds a loop should run between looks at whether it has converged. */
  readonly roundsPerCheck: number;
  /** The least change, among values that sum to 1, that can be told from rounding. */
  readonly precision: number;

  /** A vector with no entries, or with `fill` in every place. */
  vector(size: number, domain: Domain, fill?: number): V;
  /** A vector of these values, with no entry for a NaN. The array is given away. */
  load(values: Float64Array, domain: Domain): V;
  /** The values, with NaN for no entry. They are good until the vector is next written. */
  read(u: V): Task<Float64Array>;
  isEmpty(u: V): Task<boolean>;
  /** Lets the device catch up, so that a loop that reads nothing can still be stopped. */
  pause(): Task<void>;

  mxv(out: V, semiring: Semiring, a: Matrix, u: V, options?: ProductOptions<V>): void;
  vxm(out: V, semiring: Semiring, u: V, a: Matrix, options?: ProductOptions<V>): void;
  /** The masked product `C⟨M⟩ = A Bᵀ`, each row added up as it is made. The sums must be counts. */
  mxmRows(out: V, multiply: 'pair' | 'second', mask: Matrix, a: Matrix, b: Matrix): Task<void>;

  /** `out[i] = u[i] ∘ v[i]` where both have an entry. */
  eWiseMult(out: V, operator: Operator, u: V, v: V): void;
  /** `out[i] = u[i] ∘ scalar`. The scalar may be a vector of size 1, which spares reading it. */
  apply(out: V, operator: Operator, u: V, scalar: V | number): void;
  /** `out[i] = out[i] ∘ u[i]`, or `u[i]` where `out` had none. `changed` gets the entries that are new or differ. */
  accumulate(out: V, operator: Operator, u: V, changed?: V): void;
  /** Combines all entries into a vector of size 1. With none, a sum is 0. */
  reduce(out: V, monoid: Monoid, u: V): void;

  /** `out[i] = u[at[i]]`, for full vectors of wholes. */
  gather(out: V, u: V, at: V): void;
  /** `out[at[i]] = min(out[at[i]], u[i])` for each entry of `u`. `out` and `at` are full; all are wholes. */
  scatterMin(out: V, at: V, u: V): void;
  /**
   * For each row with entries, the value of `u` that gets most votes, or the least of those tied.
   * `a[i, j]` is a whole number of votes for `u[j]`; `u` is full, of wholes below its size.
   */
  mode(out: V, a: Matrix, u: V): void;

  /** Measures every row against a query. */
  measure(rows: DenseRows, query: Float32Array, metric: Metric): Task<Float32Array | Float64Array>;
}
