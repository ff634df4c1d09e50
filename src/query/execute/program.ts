import { type Graph, OrreryError } from '../../core/index.ts';
import type { Chunk, QueryContext, Row, Step } from '../context.ts';
import type { Query } from '../parse/index.ts';
import { type Assumptions, columnsOf, Statistics } from '../plan/index.ts';
import { Compiler, type Environment } from './compiler.ts';
import { ONE_ROW, PAUSE, pipeline, ROW, type Signal, type Source } from './pipeline.ts';
import { type Frame, Run } from './run.ts';
import { readSlots, Scope } from './scope.ts';
import { isSmall, leastResultBytes, ResultMeter } from './size.ts';
import type { Trace } from './trace.ts';

const MAX_CHUNK_ROWS = 1024;
const NO_ROWS: Chunk = [];

/** A query, planned for one graph's counts and compiled. It can run any number of times, also at once. */
export class Program {
  readonly assumptions: Assumptions;
  readonly #compiler: Compiler;
  readonly #rows: Source;
  readonly #leastBytes: ((graph: Graph) => number) | undefined;
  readonly #columnSlots: readonly number[];

  constructor(
    query: Query,
    private readonly writes: boolean,
    environment: Environment,
    graph: Graph,
    trace?: Trace,
  ) {
    const statistics = new Statistics(graph, { spatial: true });
    this.assumptions = statistics.assumptions;
    this.#compiler = new Compiler(environment, statistics, trace);
    const scope = new Scope(this.#compiler);
    scope.canPause = true;
    const plan = this.#compiler.planner.query(query);
    this.#leastBytes = leastResultBytes(plan, columnsOf(query), environment.names);
    this.#rows = pipeline(scope.stages(plan));
    this.#columnSlots = columnsOf(query).map((name) => scope.slot(name));
  }

  run(context: QueryContext, streaming = context.streaming): Iterable<Step> {
    const frame = this.#compiler.newFrame(context.parameters);
    const run = new Run(context);
    if (this.#leastBytes && !streaming) run.requireRoom(this.#leastBytes(context.graph));
    try {
      const signals = this.#rows(frame, run);
      if (signals !== ONE_ROW || this.#columnSlots.length === 0) {
        return this.#chunks(signals, frame, run, streaming);
      }
      // It has finished already, as a lookup by key does, and a generator would only slow it.
      const row = readSlots(frame, this.#columnSlots);
      if (!row.every(isSmall)) run.charge(new ResultMeter().sizeOf(row));
      return [[row]];
    } catch (error) {
      throw typedLimit(error);
    }
  }

  *#chunks(signals: Iterable<Signal>, frame: Frame, run: Run, streaming = false): Generator<Step> {
    const { writes } = this;
    const slots = this.#columnSlots;
    const meter = new ResultMeter();
    let chunk: Row[] = [];
    try {
      for (const signal of signals) {
        if (signal === ROW && slots.length > 0) {
          const row = readSlots(frame, slots);
          if (writes || !streaming) run.charge(meter.sizeOf(row));
          chunk.push(row);
        }
        const waits = signal !== ROW && signal !== PAUSE;
        if (!waits && !run.due && (writes || chunk.length < MAX_CHUNK_ROWS)) continue;
        run.checkClock();
        if (signal instanceof Promise) yield signal;
        // A row names elements, which must not be read until all writes to them are made.
        else if (writes) yield NO_ROWS;
        else {
          yield chunk;
          chunk = [];
        }
        run.resume();
      }
    } catch (error) {
      throw typedLimit(error);
    }
    for (let at = 0; at < chunk.length; at += MAX_CHUNK_ROWS) {
      yield chunk.length <= MAX_CHUNK_ROWS ? chunk : chunk.slice(at, at + MAX_CHUNK_ROWS);
    }
  }
}

/** The runtime's own limits, on the length of a string or the size of a Map, can come before ours. */
export function typedLimit(error: unknown): unknown {
  if (!(error instanceof RangeError)) return error;
  return new OrreryError('LIMIT_EXCEEDED', `The query is too large to run: ${error.message}`, {
    cause: error,
  });
}
