import type { Value } from '../../core/index.ts';
import type { QueryContext, Step } from '../context.ts';

/** Every type admits null. An INTEGER given for a FLOAT is converted. */
export type ProcedureType =
  | 'ANY'
  | 'BOOLEAN'
  | 'STRING'
  | 'INTEGER'
  | 'FLOAT'
  | 'NUMBER'
  | 'POINT'
  | 'LIST'
  | 'MAP'
  | 'NODE'
  | 'RELATIONSHIP'
  | 'PATH';

export interface ProcedureArgument {
  readonly name: string;
  readonly type: ProcedureType;
  /** An argument with a default (null is one) may be left out, along with those after it. */
  readonly default?: Value;
}

export interface ProcedureContext extends QueryContext {
  /** Says what ran, such as the backend chosen. PROFILE shows it beside the call. */
  note(text: string): void;
}

/** One row of the table of procedures. */
export interface Procedure {
  readonly name: string;
  /** One line. */
  readonly description: string;
  readonly arguments: readonly ProcedureArgument[];
  /** With no columns, a call passes each incoming row on once. */
  readonly columns: readonly string[];
  readonly writes?: boolean;
  /**
   * Gets every argument, of its declared type or null. Gives chunks of rows, one value for each
   * column: `[rows]` will do for quick work, and long work yields `[]` every millisecond or so.
   */
  run(args: readonly Value[], context: ProcedureContext): Iterable<Step>;
}
