import { type Graph, OrreryError, toOrreryError, type Value } from '../core/index.ts';
import { estimateBytes, type QueryContext } from '../query/index.ts';
import { Circuit } from './circuit.ts';
import type { LiveQuery } from './live-query.ts';
import { isDataError, overCap } from './operators/runtime.ts';
import { Atlas } from './positions.ts';
import { rebind } from './rebind.ts';
import { ResultTable } from './result-table.ts';
import { type Step, stepBetween } from './step.ts';

export const DEFAULT_MAX_STATE_BYTES = 512 * 1024 * 1024;
const RERUN_ROW_BYTES = 200;

export type ContextFor = (query: LiveQuery, graph: Graph) => QueryContext;

/** Runs a query to its end. An undefined between its rows is a chance to pause. */
export function* freshRows(
  query: LiveQuery,
  context: QueryContext,
): Generator<Value[] | undefined> {
  for (const step of query.statement.run(context)) {
    if (step instanceof Promise) continue;
    yield* step;
    yield undefined;
  }
}

/** The rows of one query, at the graph of its set. */
export class View {
  readonly table: ResultTable;
  #circuit: Circuit | undefined;
  /** The graph that the table is right for. */
  #graph: Graph | undefined;
  #error: OrreryError | undefined;
  #rerunBytes = 0;
  #earlierWork = 0;

  constructor(
    private readonly set: ViewSet,
    readonly query: LiveQuery,
    private readonly maxStateBytes: number,
  ) {
    this.table = new ResultTable(query, set.wholeFloats);
  }

  /** An estimate. */
  get stateBytes(): number {
    return this.#circuit?.runtime.stateBytes ?? this.#rerunBytes;
  }

  /** The rows that incremental maintenance has made, evaluated or examined. */
  get work(): number {
    return this.#earlierWork + (this.#circuit?.runtime.work ?? 0);
  }

  /**
   * Brings the table up to date, or says why that cannot be done. An error in the data passes when
   * the data is mended; one of a limit is final, since trying again would hold up every commit.
   */
  update(step?: Step): OrreryError | undefined {
    const { graph } = this.set;
    if (graph === this.#graph || (this.#error && !isDataError(this.#error))) return this.#error;
    this.#graph = graph;
    try {
      if (this.query.rerunReason) this.#rerun(graph);
      else if (step && this.#circuit) this.#circuit.advance(step);
      else this.#rebuild(graph);
      this.#error = this.#circuit?.error;
    } catch (error) {
      this.#error = toOrreryError(error);
      this.dispose();
      if (!isDataError(this.#error)) this.table.settle();
    }
    return this.#error;
  }

  /** The rows for a query that reads `graph`, which must hold the same as the set's. */
  valuesFor(graph: Graph): Value[][] {
    const own = this.#circuit?.runtime.graph ?? this.#graph;
    const graphFor = (element: { graph: Graph }) => (element.graph === own ? graph : element.graph);
    return this.table.rows().map(({ values }) => values.map((value) => rebind(value, graphFor)));
  }

  dispose(): void {
    this.#earlierWork = this.work;
    this.#circuit?.dispose();
    this.#circuit = undefined;
    this.#rerunBytes = 0;
    this.table.clear();
  }

  #rebuild(graph: Graph): void {
    const { set, query, table, maxStateBytes } = this;
    this.dispose();
    const contextFor = (read: Graph) => set.contextFor(query, read);
    this.#circuit = new Circuit(query, {
      graph,
      atlas: set.atlas,
      table,
      maxStateBytes,
      contextFor,
    });
    this.#circuit.assemble();
    this.#circuit.start();
  }

  #rerun(graph: Graph): void {
    const { query, table } = this;
    this.dispose();
    for (const values of freshRows(query, this.set.contextFor(query, graph))) {
      if (!values) continue;
      this.#rerunBytes += values.reduce<number>(
        (sum, value) => sum + estimateBytes(value),
        RERUN_ROW_BYTES,
      );
      if (this.#rerunBytes > this.maxStateBytes) throw overCap(this.maxStateBytes);
      table.add(table.rowOf(values), [table.size]);
    }
  }
}

/** Views that move from one pinned graph to the next together, and share the work of that. */
export class ViewSet {
  readonly atlas = new Atlas();
  readonly #views = new Set<View>();

  constructor(
    public graph: Graph,
    readonly contextFor: ContextFor,
    /** Whether a record keeps a float such as 1.0 apart from the integer. */
    readonly wholeFloats: boolean,
  ) {}

  /** Nothing is computed until the view is updated. */
  open(query: LiveQuery, maxStateBytes = DEFAULT_MAX_STATE_BYTES): View {
    const view = new View(this, query, maxStateBytes);
    this.#views.add(view);
    return view;
  }

  close(view: View): void {
    this.#views.delete(view);
    view.dispose();
  }

  /** Views that run again are left until somebody updates them. */
  advance(graph: Graph): void {
    const incremental = [...this.#views].filter(({ query }) => !query.rerunReason);
    const step = incremental.length > 0 ? stepBetween(this.graph, graph) : undefined;
    this.graph = graph;
    this.atlas.advance(step);
    for (const view of incremental) view.update(step);
  }
}

/** For EXPLAIN: which way a view of the query would be kept. */
export function describeUpkeep(query: LiveQuery, graph: Graph, contextFor: ContextFor): string {
  if (query.rerunReason) return `runs again after each commit, since ${query.rerunReason}`;
  const circuit = new Circuit(query, {
    graph,
    atlas: new Atlas(),
    table: new ResultTable(query, false),
    maxStateBytes: DEFAULT_MAX_STATE_BYTES,
    contextFor: (read) => contextFor(query, read),
  });
  circuit.assemble();
  return ['incremental', ...circuit.notes].join('; ');
}

export function viewFailed(name: string, cause: OrreryError): OrreryError {
  let suggestion: string | undefined;
  if (cause.code === 'QUERY_TIMEOUT') {
    suggestion = 'Narrow the query. A server gives more time to a view made by CREATE LIVE VIEW.';
  } else if (isDataError(cause)) {
    suggestion = 'Mend the data or the query; the view recovers by itself.';
  }
  return new OrreryError('VIEW_FAILED', `The view '${name}' has failed: ${cause.message}`, {
    field: name,
    suggestion,
    cause,
  });
}
