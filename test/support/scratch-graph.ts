import { OrreryError, type ValueMap } from '../../src/core/index.ts';
import {
  DEFAULT_LIMITS,
  type Limits,
  type Procedure,
  type QueryContext,
  QueryEngine,
  type Row,
  type Script,
} from '../../src/query/index.ts';
import { Store } from '../../src/store/index.ts';

export interface Table {
  readonly columns: readonly string[];
  readonly rows: readonly Row[];
}

/** Time travel for a query that has a store but no log. It pauses once, as a replay would. */
export function pastOf(store: Store): QueryContext['at'] {
  return function* ({ seq = store.seq }) {
    yield;
    const graph = store.at(seq);
    if (graph) return graph;
    throw new OrreryError('SEQ_OUT_OF_RANGE', `There is no seq ${seq}`);
  };
}

/** A store and a query engine with no log, so that a test can tell compiling from running. */
export class ScratchGraph {
  readonly store = new Store();
  readonly warnings: string[] = [];
  /** Overrides parts of the context of every later statement. */
  settings: Partial<QueryContext> = {};
  private engine = new QueryEngine(this.store.names, { procedures: [] });

  constructor(private readonly limits: Limits = DEFAULT_LIMITS) {}

  useProcedures(procedures: readonly Procedure[]): void {
    this.engine = new QueryEngine(this.store.names, { procedures });
  }

  prepare(text: string): Script {
    return this.engine.prepare(text);
  }

  /** Gives the last statement's result. After an error nothing has changed. */
  run(script: Script | string, parameters: ValueMap = new Map()): Table {
    const { statements } = typeof script === 'string' ? this.prepare(script) : script;
    const writer = this.store.begin();
    const context = { ...this.context(parameters), writer };
    let table: Table = { columns: [], rows: [] };
    try {
      for (const statement of statements) {
        const rows = [...statement.run(context)].flat() as Row[];
        table = { columns: statement.columns, rows };
        writer.check();
      }
    } catch (error) {
      writer.rollback();
      throw error;
    }
    writer.commit();
    return table;
  }

  protected context(parameters: ValueMap): QueryContext {
    return {
      graph: this.store.graph,
      parameters,
      nowMs: Date.now(),
      limits: this.limits,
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
}
