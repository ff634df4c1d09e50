import { type Graph, OrreryError } from '../../core/index.ts';
import type { Analysis } from '../analyze/index.ts';
import type { QueryContext, Statement, Step } from '../context.ts';
import { type Command, placeOf, type Query } from '../parse/index.ts';
import { Describer } from '../plan/index.ts';
import { runCommand } from './commands.ts';
import type { Environment } from './compiler.ts';
import { KnownKeys } from './known-keys.ts';
import { KnownTags } from './known-tags.ts';
import { Program, typedLimit } from './program.ts';
import { readOnly } from './run.ts';
import { EXPLAIN_COLUMNS, PROFILE_COLUMNS, Trace } from './trace.ts';

/** One analysed statement, with the program that it last needed. */
export class PreparedStatement implements Statement {
  readonly text: string;
  readonly writes: boolean;
  readonly columns: readonly string[];
  #knownTags: KnownTags | undefined;
  #knownKeys: KnownKeys | undefined;
  #program: Program | undefined;
  #plannedAtSeq = 0;

  constructor(
    readonly analysis: Analysis,
    readonly environment: Environment,
  ) {
    const { start, end, mode } = analysis.statement;
    this.text = environment.source.slice(start, end);
    this.writes = analysis.writes && mode !== 'explain';
    this.columns = { run: analysis.columns, explain: EXPLAIN_COLUMNS, profile: PROFILE_COLUMNS }[
      mode
    ];
  }

  run(context: QueryContext): Iterable<Step> {
    const { statement } = this.analysis;
    if (this.writes && !context.writer) throw readOnly();
    if (statement.kind !== 'query') return this.#command(statement, context);
    const { query } = statement;
    if (!this.analysis.writes) {
      this.#knownKeys ??= new KnownKeys(query);
      this.#knownKeys.check(context);
    }
    this.#knownTags ??= new KnownTags(query, this.environment.source);
    if (this.#knownTags.mustWait) return this.#checkedAfterwards(query, context);
    this.#knownTags.check(context);
    return this.#query(query, context);
  }

  *#checkedAfterwards(query: Query, context: QueryContext): Generator<Step> {
    yield* this.#query(query, context);
    this.#knownTags?.check(context);
  }

  #query(query: Query, context: QueryContext): Iterable<Step> {
    if (this.analysis.statement.mode !== 'run') return this.#traced(query, context);
    return this.#programFor(query, context).run(context);
  }

  #programFor(query: Query, { graph, writer }: QueryContext): Program {
    const program = this.#program;
    // Counting in the past can take a scan, so a plan made for a later graph serves there too.
    if (program && !writer && graph.seq <= this.#plannedAtSeq) return program;
    if (program?.assumptions.holdFor(graph)) {
      this.#plannedAtSeq = Math.max(this.#plannedAtSeq, graph.seq);
      return program;
    }
    this.#program = this.#compile(query, graph);
    this.#plannedAtSeq = graph.seq;
    return this.#program;
  }

  #compile(query: Query, graph: Graph, trace?: Trace): Program {
    try {
      const onMoment = (past: Graph) => this.#knownTags?.learnFrom(past);
      return new Program(
        query,
        this.analysis.writes,
        { ...this.environment, onMoment },
        graph,
        trace,
      );
    } catch (error) {
      throw typedLimit(error);
    }
  }

  #trace(operator: string, details: string): Trace {
    return new Trace(new Describer(this.environment.source), { operator, details });
  }

  *#traced(query: Query, context: QueryContext): Generator<Step> {
    const trace = this.#trace('Result', this.analysis.columns.join(', '));
    const program = this.#compile(query, context.graph, trace);
    if (this.analysis.statement.mode === 'explain') {
      yield trace.rows();
      return;
    }
    let rowCount = 0;
    for (const step of program.run(context, true)) {
      if (!(step instanceof Promise)) rowCount += step.length;
      yield step instanceof Promise ? step : [];
    }
    yield trace.rows(rowCount);
  }

  *#command(command: Command, context: QueryContext): Generator<Step> {
    const { mode } = this.analysis.statement;
    try {
      if (this.writes && context.writer) runCommand(command, context.graph.catalog, context.writer);
    } catch (error) {
      if (!(error instanceof OrreryError)) throw error;
      throw error.at(placeOf(this.environment.source, command.start));
    }
    if (mode === 'run') return;
    yield this.#trace('Command', this.text).rows(mode === 'profile' ? 0 : undefined);
  }
}
