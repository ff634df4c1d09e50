import { fromJs, OrreryError, toJs, type ValueMap } from '../../../src/core/index.ts';
import {
  DEFAULT_LIMITS,
  type Procedure,
  type QueryContext,
  QueryEngine,
  type Row,
  type Step,
} from '../../../src/query/index.ts';
import { Store } from '../../../src/store/index.ts';
import { pastOf } from '../../support/store-past.ts';

type Parameters = Record<string, unknown>;

/** A store and an engine, with plain JavaScript going in and out. Each call is one transaction. */
export class Session {
  readonly store = new Store();
  readonly engine: QueryEngine;
  readonly warnings: string[] = [];
  /** Overrides parts of the context of every later statement. */
  settings: Partial<QueryContext> = {};

  constructor(setup?: string, procedures: Procedure[] = []) {
    this.engine = new QueryEngine(this.store.names, { procedures });
    if (setup) this.rows(setup);
  }

  context(parameters: Parameters = {}): QueryContext {
    return {
      graph: this.store.graph,
      parameters: fromJs(parameters) as ValueMap,
      nowMs: 0,
      limits: DEFAULT_LIMITS,
      strictLabels: false,
      canAwait: false,
      at: pastOf(this.store),
      warn: (text) => this.warnings.push(text),
      viewRows: (name) => {
        throw new OrreryError('VIEW_NOT_FOUND', `There is no view ${name}`);
      },
      ...this.settings,
    };
  }

  /** What a read yields, step by step. */
  steps(text: string, parameters?: Parameters): Iterable<Step> {
    return this.engine.prepare(text).statements[0].run(this.context(parameters));
  }

  /** The rows of the last statement. */
  rows(text: string, parameters?: Parameters): unknown[][] {
    const writer = this.store.begin();
    let rows: Row[] = [];
    try {
      for (const statement of this.engine.prepare(text).statements) {
        rows = [...statement.run({ ...this.context(parameters), writer })].flat() as Row[];
        writer.check();
      }
    } catch (error) {
      writer.rollback();
      throw error;
    }
    writer.commit();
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
