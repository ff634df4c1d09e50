import type { Graph, GraphWriter, Steps, Value, ValueMap } from '../core/index.ts';

export type Row = Value[];

/** Some rows, perhaps none: an empty chunk only gives the caller a chance to pause or stop. */
export type Chunk = readonly Row[];

/**
 * A promise comes only when the context `canAwait`, and never rejects: wait for it, then carry on
 * iterating. Tell the two apart with `instanceof Promise`.
 */
export type Step = Chunk | Promise<void>;

export interface Limits {
  /** Time spent working on one statement. Time during which the caller holds it paused is free. */
  readonly timeoutMs: number;
  /**
   * The estimated size of what one statement holds: its result, what it sorts, groups and collects,
   * and what it writes.
   */
  readonly memoryBytes: number;
}

export const DEFAULT_LIMITS: Limits = { timeoutMs: 30_000, memoryBytes: 512 * 1024 * 1024 };

export interface Moment {
  readonly seq?: number;
  readonly timeUs?: number;
}

export interface ViewRows {
  readonly columns: readonly string[];
  /** Where they have to be computed, an undefined between them is a chance to pause. */
  readonly rows: Iterable<readonly Value[] | undefined>;
}

/** What a statement runs against. */
export interface QueryContext {
  readonly graph: Graph;
  /** Absent when the statement may only read. */
  readonly writer?: GraphWriter | undefined;
  readonly parameters: ValueMap;
  /** The wall clock when the statement began. */
  readonly nowMs: number;
  readonly limits: Limits;
  /** Whether reading a label that a non-empty graph has never had is an error, or only a warning. */
  readonly strictLabels: boolean;
  /** Whether the caller can wait for a promise. */
  readonly canAwait: boolean;
  /** Whether the caller lets go of each chunk, so that the result counts against no memory limit. */
  readonly streaming?: boolean;
  /** It pauses only where the past has to be rebuilt. */
  at(moment: Moment): Steps<Graph>;
  /** The same where memory holds the seq, without the cost of a generator. */
  inMemory?(seq: number): Graph | undefined;
  warn(text: string): void;
  /** Throws VIEW_NOT_FOUND for an unknown view. */
  viewRows(name: string): ViewRows;
}

export interface Statement {
  /** The statement as written, without its semicolon. */
  readonly text: string;
  readonly writes: boolean;
  /** Empty when the statement returns nothing. */
  readonly columns: readonly string[];
  /**
   * Yields at least every millisecond or so of work. Each row holds one value for each column and
   * is the caller's to keep. The work, and so an error, may come with this call or with any step; a
   * statement that writes is complete only once it has been exhausted.
   */
  run(context: QueryContext): Iterable<Step>;
}

export interface Script {
  readonly writes: boolean;
  readonly statements: readonly Statement[];
}
