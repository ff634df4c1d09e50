import { type Catalog, type Graph, OrreryError } from '../core/index.ts';
import { type PreparedScript, QueryEngine } from '../query/index.ts';
import { bindParameters, Execution, type Parameters } from './execution.ts';
import { Live } from './live/live.ts';
import { Outbox } from './live/outbox.ts';
import { liveProcedures } from './live/status.ts';
import { databaseProcedures } from './procedures.ts';
import type { QueryResult } from './result.ts';
import type { World } from './world.ts';

/** Runs Cypher against one world. */
export class Session {
  /** What triggers have published. */
  readonly outbox: Outbox;
  #engine: QueryEngine | undefined;
  #live: Live | undefined;
  /** The last catalog that was seen to have no trigger. */
  #quietCatalog: Catalog | undefined;

  /** Fires the triggers that a crash has kept from running. */
  constructor(readonly world: World) {
    this.outbox = new Outbox(world);
    world.onCommit(() => this.#onCommit());
    this.#onCommit();
  }

  get engine(): QueryEngine {
    this.#engine ??= new QueryEngine(this.world.state.store.names, {
      procedures: [...databaseProcedures(this), ...liveProcedures(this)],
    });
    return this.#engine;
  }

  /** Made on first use, so that a world without views, triggers or subscribers pays nothing. */
  get live(): Live {
    this.#live ??= new Live(this);
    return this.#live;
  }

  prepare(text: string, options?: { readonly splitLines?: boolean }): PreparedScript {
    this.world.checkOpen();
    if (typeof text === 'string') return this.engine.prepare(text, options);
    throw new OrreryError('INVALID_ARGUMENT', `A query is a string, not ${typeof text}`);
  }

  prepareRead(text: string): PreparedScript {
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

  #onCommit(): void {
    const { log } = this.world;
    if (this.#live === undefined) {
      const { catalog } = log.state.store;
      if (catalog === this.#quietCatalog || log.writer === undefined) return;
      if (catalog.all('trigger').length === 0) {
        this.#quietCatalog = catalog;
        return;
      }
    }
    this.live.onCommit();
  }
}
