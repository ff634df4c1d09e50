import { type Graph, OrreryError } from '../core/index.ts';
import { type QueryContext, QueryEngine, type Script, type ViewRows } from '../query/index.ts';
import { bindParameters, Execution, type Parameters } from './execution.ts';
import { databaseProcedures } from './procedures.ts';
import type { QueryResult } from './result.ts';
import type { World } from './world.ts';

/** Runs Cypher against one world. */
export class Session {
  #engine: QueryEngine | undefined;

  constructor(readonly world: World) {}

  get engine(): QueryEngine {
    this.#engine ??= new QueryEngine(this.world.state.store.names, {
      procedures: databaseProcedures(this),
    });
    return this.#engine;
  }

  viewRows(name: string, _context: QueryContext): ViewRows {
    throw new OrreryError('VIEW_NOT_FOUND', `There is no view '${name}'`, { field: name });
  }

  prepare(text: string, options?: { readonly splitLines?: boolean }): Script {
    this.world.checkOpen();
    if (typeof text === 'string') return this.engine.prepare(text, options);
    throw new OrreryError('INVALID_ARGUMENT', `A query is a string, not ${typeof text}`);
  }

  prepareRead(text: string): Script {
    const script = this.prepare(text);
    if (!script.writes) return script;
    throw new OrreryError('READ_ONLY', 'This query writes, and was sent as a read');
  }

  read<T>(text: string, parameters: Parameters | undefined, graph: Graph): QueryResult<T> {
    const script = this.prepareRead(text);
    const execution = new Execution<T>(this, script, bindParameters(parameters), graph, undefined);
    execution.run();
    return execution.result(graph.seq);
  }

  write<T>(text: string, parameters: Parameters | undefined): QueryResult<T> {
    const { world } = this;
    const script = this.prepare(text);
    if (!script.writes) return this.read(text, parameters, world.graph);
    const values = bindParameters(parameters);
    const execution = world.transact((transaction) => {
      const running = new Execution<T>(this, script, values, world.graph, transaction);
      running.run();
      return running;
    });
    return execution.result(world.state.store.seq);
  }
}
