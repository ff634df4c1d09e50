import type { Graph, OrreryError } from '../core/index.ts';
import {
  Compiler,
  type Expression,
  type Frame,
  type OperatorOf,
  type QueryContext,
  Run,
  Scope,
  Statistics,
} from '../query/index.ts';
import type { LiveQuery } from './live-query.ts';
import { type Operator, Outlet } from './operators/operator.ts';
import { Output } from './operators/output.ts';
import { Runtime } from './operators/runtime.ts';
import { type Assembly, Chain } from './plan/chain.ts';
import { locatorFor } from './plan/locator.ts';
import type { Atlas, Positions } from './positions.ts';
import type { ResultTable } from './result-table.ts';
import type { Step } from './step.ts';
import { TrackingCompiler } from './tracking/tracking-compiler.ts';

export interface CircuitOptions {
  readonly graph: Graph;
  readonly atlas: Atlas;
  readonly table: ResultTable;
  readonly maxStateBytes: number;
  contextFor(graph: Graph): QueryContext;
}

/** The operators that keep one view's table up to date. After it has thrown, it can only be disposed of. */
export class Circuit implements Assembly {
  readonly runtime: Runtime;
  readonly operators: Operator[] = [];
  readonly sources: Outlet[];
  readonly notes = new Set<string>();
  readonly scans: Assembly['scans'] = new Map();
  readonly #compiler: Compiler;
  readonly #context: QueryContext;
  readonly #positions: Positions[] = [];
  #blank: Frame = [];

  constructor(
    private readonly query: LiveQuery,
    private readonly options: CircuitOptions,
  ) {
    const { graph, maxStateBytes } = options;
    this.runtime = new Runtime(graph, maxStateBytes);
    this.sources = [new Outlet(this.runtime)];
    this.#context = options.contextFor(this.runtime.graph);
    this.#compiler = new TrackingCompiler(query.statement.environment, new Statistics(graph));
  }

  /** What a fresh run would throw now, if anything. */
  get error(): OrreryError | undefined {
    return this.runtime.errors.values().next().value;
  }

  readonly blank = (): Frame => this.#blank;

  positions(scan: OperatorOf<'scan'>, position: Expression): Positions {
    const { graph, atlas } = this.options;
    const compiler = new Compiler(this.query.statement.environment, new Statistics(graph));
    const run = new Run(this.options.contextFor(graph));
    const positions = atlas.acquire(locatorFor(scan, position, compiler, run), graph);
    this.#positions.push(positions);
    return positions;
  }

  assemble(): void {
    const { columns, syntax } = this.query;
    const plan = this.#compiler.planner.query(syntax);
    const chain = new Chain(this, new Scope(this.#compiler), this.sources[0]).extend(plan);
    const slots = columns.map((name) => chain.scope.slot(name));
    chain.append(new Output(this.runtime, this.options.table, slots));
  }

  /** Fills the table, once it is assembled. */
  start(): void {
    this.#blank = this.#compiler.newFrame(this.#context.parameters);
    this.runtime.run = new Run(this.#context);
    for (const source of this.sources) source.emit(this.#blank.slice(), [], undefined);
    for (const operator of this.operators) operator.flush(undefined);
  }

  advance(step: Step): void {
    const { runtime } = this;
    runtime.graph.moveTo(step.after);
    runtime.run = new Run(this.#context);
    runtime.dependencies.invalidate(step);
    for (const operator of this.operators) operator.flush(step);
  }

  dispose(): void {
    for (const positions of this.#positions.splice(0)) this.options.atlas.release(positions);
  }
}
