import { type Catalog, type Graph, OrreryError } from '../../core/index.ts';
import { type PreparedScript, QueryEngine } from '../../query/index.ts';
import { onlyCopies } from '../copying/procedures.ts';
import { Live } from '../live/live.ts';
import { Outbox } from '../live/outbox.ts';
import { liveProcedures } from '../live/status.ts';
import type { World } from '../world.ts';
import { bindParameters, Execution, type Parameters } from './execution.ts';
import { databaseProcedures } from './procedures.ts';
import type { QueryResult } from './result.ts';
import { type AsyncOptions, checkAsyncOptions, inSlices } from './slicing.ts';
import { WriteQueue } from './write-queue.ts';

/** Runs Cypher against one world. */
export class Session {
  /** What triggers have published. */
  readonly outbox: Outbox;
  readonly writes = new WriteQueue(this);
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

  async writeAsync<T>(
    script: PreparedScript,
    parameters: Parameters | undefined,
    options: AsyncOptions,
  ): Promise<QueryResult<T>> {
    const { world } = this;
    const values = bindParameters(parameters);
    checkAsyncOptions(options);
    if (onlyCopies(script)) {
      // It needs the right to write, but leaves the graph alone, so nobody has to wait for it.
      world.checkWritable();
      const unused = world.state.store.begin();
      return this.inSlices(new Execution(this, script, values, world.graph.pin(), unused), options);
    }
    const result = await this.writes.run<T>(script, values, options);
    if (!options.early) await world.durable();
    return result;
  }

  /** Runs a script on a pinned graph. Each statement minds its own time limit. */
  async inSlices<T>(execution: Execution<T>, options: AsyncOptions): Promise<QueryResult<T>> {
    execution.with(options).canAwait = true;
    await inSlices(this.world, execution.steps(), { signal: options.signal, timeoutMs: Infinity });
    return execution.result(execution.graph.seq);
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
