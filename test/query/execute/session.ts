import { fromJs, OrreryError, toJs, type ValueMap } from '../../../src/core/index.ts';
import type { Procedure, Step } from '../../../src/query/index.ts';
import { ScratchGraph } from '../../support/scratch-graph.ts';

type Parameters = Record<string, unknown>;

/** A scratch graph with plain JavaScript going in and out. Each call is one transaction. */
export class Session extends ScratchGraph {
  constructor(setup?: string, procedures: Procedure[] = []) {
    super();
    if (procedures.length > 0) this.useProcedures(procedures);
    if (setup) this.run(setup);
  }

  /** What a statement yields, step by step. */
  steps(text: string, parameters: Parameters = {}): Iterable<Step> {
    return this.prepare(text).statements[0].run(this.context(fromJs(parameters) as ValueMap));
  }

  /** The rows of the last statement. */
  rows(text: string, parameters: Parameters = {}): unknown[][] {
    const { rows } = this.run(text, fromJs(parameters) as ValueMap);
    return rows.map((row) => row.map((value) => toJs(value)));
  }

  /** The first column. */
  column(text: string, parameters?: Parameters): unknown[] {
    return this.rows(text, parameters).map(([first]) => first);
  }

  /** The first cell. */
  value(text: string, parameters?: Parameters): unknown {
    return this.rows(text, parameters)[0][0];
  }

  /** The rows as text, in an order of their own. */
  bag(text: string, parameters?: Parameters): string[] {
    return this.rows(text, parameters)
      .map((row) => JSON.stringify(row))
      .sort();
  }

  error(text: string, parameters?: Parameters): OrreryError {
    try {
      this.rows(text, parameters);
    } catch (error) {
      if (error instanceof OrreryError) return error;
      throw error;
    }
    throw new Error(`No error came of ${text}`);
  }

  /** Each operator with its details, in the order that rows pass through them. */
  plan(text: string): string[] {
    const rows = this.rows(`EXPLAIN ${text}`).slice(1);
    return rows.map(([, , operator, details]) => `${operator} ${details}`.trim()).reverse();
  }

  /** The rows that all operators gave, together. */
  work(text: string, parameters?: Parameters): number {
    return this.rows(`PROFILE ${text}`, parameters).reduce((sum, row) => sum + Number(row[5]), 0);
  }
}
