import type { Graph, TypeName, Value } from '../../core/index.ts';

/** The largest values that an expression may build. */
export interface SizeLimits {
  readonly maxListLength: number;
  readonly maxStringLength: number;
}

export interface FunctionContext {
  /** The graph that the statement reads, for its seq and world clock. */
  readonly graph: Graph;
  /** When the statement began. */
  readonly nowMs: number;
  readonly limits: SizeLimits;
}

/** The types that a value may have. Null is always possible, and never listed. */
export type Types = readonly TypeName[] | 'any';

export interface Parameter {
  readonly name: string;
  readonly types: Types;
  readonly optional?: boolean;
}

export interface Signature {
  /** As documented. Calls ignore case. */
  readonly name: string;
  readonly description: string;
  readonly parameters: readonly Parameter[];
  /** The last parameter may be repeated. */
  readonly variadic?: boolean;
  readonly returns: Types;
}

/**
 * What a result depends on besides the arguments and the elements among them:
 *
 * - `random`: chance;
 * - `wall-clock`: the time of the statement, or of the call;
 * - `world-clock`: the graph's clock;
 * - `seq`: the graph's seq.
 */
export type Dependency = 'random' | 'wall-clock' | 'world-clock' | 'seq';

/** A list that is not built yet. */
export interface Items {
  readonly length: number;
  at(index: number): Value;
}

export interface ScalarFunction extends Signature {
  /**
   * Undefined for a call that is deterministic. It depends on the call, since `date()` and
   * `date({timezone: z})` read the clock and `date(text)` does not. `mapKeys` are the keys of the
   * first argument, if that is a map literal.
   */
  dependency(argumentCount: number, mapKeys?: readonly string[]): Dependency | undefined;
  /** Checks the types of the arguments, but not their number. `args` is not kept or changed. */
  call(args: readonly Value[], context: FunctionContext): Value;
  /** In place of `call`, for a caller that pauses between the items of the list that it gives. */
  readonly items?: (args: readonly Value[], context: FunctionContext) => Items | null;
}

/** The state of one aggregate for one group. */
export interface Accumulator {
  /** Takes the arguments of one row. The caller skips rows whose first is null, and applies DISTINCT. */
  add(value: Value, second?: Value, third?: Value): void;
  /** Adds all but the NaNs at once, and says how many those were. Only where order cannot matter. */
  addNumbers?(values: Float64Array): number;
  /** Ends the group: nothing may be added afterwards. */
  result(): Value;
}

export interface AggregateFunction extends Signature {
  /** Whether its memory grows with the rows added. */
  readonly retainsValues: boolean;
  start(context: FunctionContext): Accumulator;
}
