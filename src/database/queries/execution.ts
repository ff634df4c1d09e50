import { performance } from 'node:perf_hooks';
import {
  type Catalog,
  fromJs,
  type Graph,
  isMap,
  type JsValue,
  OrreryError,
  type Steps,
  toJs,
  type Value,
  type ValueMap,
  type WriteCounters,
} from '../../core/index.ts';
import { describeUpkeep } from '../../live/index.ts';
import {
  type Limits,
  type Moment,
  PreparedStatement,
  type QueryContext,
  type Script,
  type Statement,
  type Step,
  type ViewRows,
} from '../../query/index.ts';
import { type Transaction, zeroCounters } from '../../store/index.ts';
import { checkDefinitions, liveQueryIn } from '../live/definitions.ts';
import { unitWarning } from '../past/as-of.ts';
import { createResult, type QueryResult, Row } from './result.ts';
import type { Session } from './session.ts';
import type { AsyncOptions, AwaitingSteps } from './slicing.ts';

/** Values for a query's `$parameters`. */
export type Parameters = object;

const MAX_HELD_GRAPHS = 8;
const NO_PARAMETERS: ValueMap = new Map();
const NO_WRITES = zeroCounters();
const NO_WARNINGS: readonly string[] = Object.freeze([]);

export function bindParameters(parameters: Parameters | undefined): ValueMap {
  if (parameters === undefined || parameters === null) return NO_PARAMETERS;
  const values = fromJs(parameters);
  if (isMap(values)) return values;
  throw new OrreryError('INVALID_PARAMETER', 'Parameters must be an object of names and values');
}

/** One run of a script: what it runs against, and what it has produced so far. */
export class Execution<T> implements QueryContext {
  limits: Limits;
  strictLabels: boolean;
  canAwait = false;
  streaming = false;
  /** Catches the uses of the wall clock that show only in the values a function is given. */
  ofView = false;
  columns: readonly string[] = [];
  rows: Row<T>[] = [];
  /** While it runs in steps: its own graph, and the last few that it has asked for. */
  #held: Graph[] | undefined;
  #nowMs: number | undefined;
  #warnings = NO_WARNINGS;
  readonly #counters: WriteCounters;
  readonly #startMs = performance.now();

  constructor(
    private readonly session: Session,
    private readonly script: Script,
    readonly parameters: ValueMap,
    readonly graph: Graph,
    readonly writer: Transaction | undefined,
  ) {
    const { settings } = session.world;
    this.limits = settings.limits;
    this.strictLabels = settings.strictLabels;
    this.#counters = writer ? zeroCounters() : NO_WRITES;
    if (writer) writer.counters = this.#counters;
  }

  /** Read when first needed, which for most queries is never. */
  get nowMs(): number {
    if (this.ofView) {
      throw new OrreryError(
        'INVALID_QUERY',
        'A view cannot read the wall clock, which no replay has',
        {
          suggestion: 'Give the date or time in full, or go by _timestamp_ms and the world clock.',
        },
      );
    }
    this.#nowMs ??= this.session.world.settings.now();
    return this.#nowMs;
  }

  /** Applies the settings of one call. */
  with({ timeoutMs, strictLabels = this.strictLabels }: AsyncOptions): this {
    if (timeoutMs !== undefined) this.limits = { ...this.limits, timeoutMs };
    this.strictLabels = strictLabels;
    return this;
  }

  /** `AS OF TIME` alone goes by what was known at the seq being read. */
  *at({ seq = this.graph.seq, timeUs }: Moment): Steps<Graph> {
    const { world } = this.session;
    const warning = timeUs !== undefined && unitWarning(timeUs, world.graph.clockUs);
    if (warning) this.warn(warning);
    return this.#hold(yield* world.past.at({ seq, timeUs }));
  }

  inMemory(seq: number): Graph | undefined {
    const graph = this.session.world.past.inMemory(seq);
    return graph && this.#hold(graph);
  }

  #hold(graph: Graph): Graph {
    const held = this.#held;
    if (held && !held.includes(graph) && held.push(graph) > MAX_HELD_GRAPHS) held.splice(1, 1);
    return graph;
  }

  warn(text: string): void {
    if (!this.#warnings.includes(text)) this.#warnings = [...this.#warnings, text];
  }

  viewRows(name: string): ViewRows {
    return this.session.live.views.rows(name, this.graph);
  }

  /** Runs to the end. Kept apart from {@link steps}, whose generator would slow the shortest queries. */
  run(): void {
    for (const statement of this.script.statements) {
      const { catalog } = this.graph;
      this.#begin(statement.columns);
      const steps = statement.run(this);
      // A short query gives an array, which a for-of that has also seen generators would read slowly.
      if (Array.isArray(steps)) for (let at = 0; at < steps.length; at++) this.#collect(steps[at]);
      else for (const step of steps) this.#collect(step);
      this.#end(statement, catalog);
    }
  }

  /** Runs a little further at each step, and passes on any promise that must settle before the next. */
  steps(): AwaitingSteps<void> {
    this.#held = [this.graph];
    return this.session.world.past.holding(this.#held, this.#statements());
  }

  result(seq: number, rows = this.rows): QueryResult<T> {
    const computeMs = performance.now() - this.#startMs;
    return createResult(this.columns, rows, this.#counters, seq, computeMs, this.#warnings);
  }

  *#statements(): AwaitingSteps<void> {
    for (const statement of this.script.statements) {
      const { catalog } = this.graph;
      this.#begin(statement.columns);
      for (const step of statement.run(this)) yield this.#collect(step);
      this.#end(statement, catalog);
    }
  }

  #begin(columns: readonly string[]): void {
    this.columns = columns;
    if (this.rows.length > 0) this.rows = [];
  }

  /** `catalog` is the one that the statement began with. */
  #end(statement: Statement, catalog: Catalog): void {
    this.writer?.check();
    if (!(statement instanceof PreparedStatement)) return;
    const parsed = statement.analysis.statement;
    if (parsed.kind === 'query' && !parsed.live) return;
    const { session, graph } = this;
    const query = liveQueryIn(session.engine, statement, this.parameters);
    if (parsed.mode !== 'explain') checkDefinitions(session.engine, catalog, graph.catalog);
    else if (query) {
      const upkeep = describeUpkeep(query, graph, session.live.views.contextFor);
      this.#collect([[this.rows.length, 0, 'LiveView', upkeep, null]]);
    }
  }

  #collect(step: Step): Promise<void> | undefined {
    if (step instanceof Promise) return step;
    for (let row = 0; row < step.length; row++) {
      // A row is ours to keep, and most cells are already what JavaScript wants.
      const cells: (Value | JsValue)[] = step[row];
      for (let at = 0; at < cells.length; at++) {
        if (typeof cells[at] === 'object')
          cells[at] = toJs(cells[at] as Value, this.session.world.settings.wholeFloats);
      }
      const made = new Row<T>(this.columns, cells as JsValue[]);
      // The first push would make room for 17.
      if (this.rows.length === 0) this.rows = [made];
      else this.rows.push(made);
    }
    return undefined;
  }
}
