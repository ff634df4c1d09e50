import { type Graph, runSteps } from '../core/index.ts';
import { fingerprint } from '../store/index.ts';
import { exportGraph, type GraphExport } from './debugging/element.ts';
import { type PastMoment, unitWarning } from './past/as-of.ts';
import { Cursor } from './queries/cursor.ts';
import { bindParameters, Execution, type Parameters } from './queries/execution.ts';
import type { AnyRow, QueryResult } from './queries/result.ts';
import type { Session } from './queries/session.ts';
import { type AsyncOptions, checkAsyncOptions, inSlices } from './queries/slicing.ts';

/** Reads one graph: the present, or the moment that `db.at` gave. */
export class Reader {
  /** @internal */
  readonly session: Session;
  readonly #moment: PastMoment | undefined;
  /** Found by the first read, so that an asynchronous one can replay the log in slices. */
  #pinned: Graph | undefined;

  /** @internal */
  constructor(session: Session, moment?: PastMoment) {
    this.session = session;
    this.#moment = moment;
  }

  /** @internal */
  get graph(): Graph {
    const { world } = this.session;
    const present = world.graph;
    if (this.#moment === undefined) return present;
    this.#pinned ??= runSteps(world.past.at(this.#moment));
    return this.#pinned;
  }

  get seq(): number {
    const present = this.session.world.graph;
    return (this.#moment ?? present).seq;
  }

  /** Runs a read. A query that writes is refused with READ_ONLY. */
  query<T = AnyRow>(cypher: string, parameters?: Parameters): QueryResult<T> {
    return this.#warned(this.session.read(cypher, parameters, this.graph));
  }

  /** As {@link query}, in time slices on the seq at which it started. It may use the GPU. */
  async queryAsync<T = AnyRow>(
    cypher: string,
    parameters?: Parameters,
    options: AsyncOptions = {},
  ): Promise<QueryResult<T>> {
    const { session } = this;
    const script = session.prepareRead(cypher);
    const values = bindParameters(parameters);
    checkAsyncOptions(options);
    if (this.#moment && !this.#pinned) {
      this.#pinned = await inSlices(session.world, session.world.past.at(this.#moment), options);
    }
    const execution = new Execution<T>(session, script, values, this.graph.pin(), undefined);
    return this.#warned(await session.inSlices(execution, options));
  }

  /** Opens a read that stays on this seq while writes go on. Pages hold 100 rows by default. */
  cursor<T = AnyRow>(cypher: string, parameters?: Parameters, pageSize = 100): Cursor<T> {
    const { session } = this;
    const script = session.prepareRead(cypher);
    const values = bindParameters(parameters);
    const execution = new Execution<T>(session, script, values, this.graph.pin(), undefined);
    return new Cursor(session.world, execution, pageSize);
  }

  /** `sha256:<hex>` over labels, stored properties and relationships, whatever their ids and order. */
  fingerprint(): string {
    return runSteps(fingerprint(this.graph));
  }

  export(): GraphExport {
    return runSteps(exportGraph(this.graph));
  }

  #warned<T>(result: QueryResult<T>): QueryResult<T> {
    const timeUs = this.#moment?.timeUs;
    const warning = timeUs !== undefined && unitWarning(timeUs, this.session.world.graph.clockUs);
    return warning ? { ...result, warnings: [warning, ...result.warnings] } : result;
  }
}
