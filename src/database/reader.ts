import type { Graph } from '../core/index.ts';
import { fingerprint } from '../store/index.ts';
import { Cursor } from './cursor.ts';
import { exportGraph, type GraphExport } from './debugging/element.ts';
import { bindParameters, Execution, type Parameters } from './execution.ts';
import type { AnyRow, QueryResult } from './result.ts';
import type { Session } from './session.ts';
import { type AsyncOptions, readAsync } from './slicing.ts';

/** Reads one graph: the present, or the moment that `db.at` gave. */
export class Reader {
  /** @internal */
  readonly session: Session;
  readonly #pinned: Graph | undefined;

  /** @internal */
  constructor(session: Session, pinned?: Graph) {
    this.session = session;
    this.#pinned = pinned;
  }

  /** @internal */
  get graph(): Graph {
    const present = this.session.world.graph;
    return this.#pinned ?? present;
  }

  get seq(): number {
    return this.graph.seq;
  }

  /** Runs a read. A query that writes is refused with READ_ONLY. */
  query<T = AnyRow>(cypher: string, parameters?: Parameters): QueryResult<T> {
    return this.session.read(cypher, parameters, this.graph);
  }

  /** As {@link query}, in time slices on the seq at which it started. It may use the GPU. */
  async queryAsync<T = AnyRow>(
    cypher: string,
    parameters?: Parameters,
    options: AsyncOptions = {},
  ): Promise<QueryResult<T>> {
    const { session } = this;
    return readAsync(session, session.prepareRead(cypher), parameters, this.graph, options);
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
    return fingerprint(this.graph);
  }

  export(): GraphExport {
    return exportGraph(this.graph);
  }
}
