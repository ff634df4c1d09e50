import {
  formatValue,
  type Graph,
  numberOf,
  OrreryError,
  Temporal,
  timeUsOf,
  type Value,
} from '../../../core/index.ts';
import type { Moment } from '../../context.ts';
import type { Expression } from '../../parse/index.ts';
import type { OperatorOf, Plan } from '../../plan/index.ts';
import { type Emit, type Loop, PAUSE, pipeline, ROW, type Stage } from '../pipeline.ts';
import type { Frame, Run } from '../run.ts';
import { copySlots, type Scope } from '../scope.ts';

export function optional({ body }: OperatorOf<'optional'>, scope: Scope): Stage {
  const inner = scope.child();
  const rows = pipeline(inner.stages(body));
  // With no match, a new variable is null and one that the body looked up again is as it was.
  const changed = inner.changedFrom(scope);
  const nothing = scope.compilation.newSlot();
  const fallbacks = changed.map((name) => (scope.has(name) ? scope.slot(name) : nothing));
  const slots = changed.map((name) => scope.bind(name, inner.slot(name)));
  return {
    rows: (emit) =>
      function* (frame, run) {
        let matched = false;
        for (const found of rows(frame, run)) {
          matched ||= found === ROW;
          const signal = found === ROW ? emit(frame, run) : found;
          if (signal) yield signal;
        }
        if (matched) return;
        copySlots(frame, fallbacks, slots);
        const signal = emit(frame, run);
        if (signal) yield signal;
      },
  };
}

/** Runs each plan in turn, and hands on its `columns`. */
function concatenate(
  plans: readonly Plan[],
  columns: readonly string[],
  scope: Scope,
  imports?: readonly string[],
) {
  const branches = plans.map((plan) => {
    const inner = scope.child(imports && [...imports]);
    return { rows: pipeline(inner.stages(plan)), slots: columns.map((name) => inner.slot(name)) };
  });
  const results = columns.map((name) => scope.bind(name));
  return function* (emit: Emit, frame: Frame, run: Run): Loop {
    for (const { rows, slots } of branches) {
      for (const found of rows(frame, run)) {
        if (found === ROW) copySlots(frame, slots, results);
        const signal = found === ROW ? emit(frame, run) : found;
        if (signal) yield signal;
      }
    }
  };
}

export function union({ branches, columns }: OperatorOf<'union'>, scope: Scope): Stage {
  const rows = concatenate(branches, columns, scope);
  return { rows: (emit) => (frame, run) => rows(emit, frame, run) };
}

export function apply({ body, columns, imports }: OperatorOf<'apply'>, scope: Scope): Stage {
  const rows = concatenate([body], columns, scope, imports);
  if (columns.length > 0) return { rows: (emit) => (frame, run) => rows(emit, frame, run) };
  const discard: Emit = (_, run) => (run.tick() ? PAUSE : undefined);
  return {
    rows: (emit) =>
      function* (frame, run) {
        yield* rows(discard, frame, run);
        const signal = emit(frame, run);
        if (signal) yield signal;
      },
  };
}

function seqOf(value: Value): number {
  const seq = numberOf(value);
  if (seq !== undefined && Number.isInteger(seq)) return seq;
  throw new OrreryError('TYPE_MISMATCH', `AS OF seq needs an integer, not ${formatValue(value)}`, {
    suggestion: 'For a moment in event time, write AS OF TIME.',
  });
}

function eventTimeUs(value: Value): number {
  if (typeof value === 'string' && value !== '') return timeUsOf(value, { timeUnit: 'ms' });
  const dated = value instanceof Temporal && value.type !== 'Time' && value.type !== 'LocalTime';
  if (dated) return Number(value.epochNanos / 1000n);
  const timeMs = numberOf(value);
  if (timeMs !== undefined && Number.isFinite(timeMs)) return Math.round(timeMs * 1000);
  const message = `AS OF TIME needs a datetime or epoch milliseconds, not ${formatValue(value)}`;
  throw new OrreryError('TYPE_MISMATCH', message, {
    suggestion: "Write it like AS OF TIME datetime('2026-01-31T12:00Z').",
  });
}

/** No operator within a MATCH sets rows aside, so the graph of the row under way is always the last one chosen. */
export function asOf({ moment, body }: OperatorOf<'asOf'>, scope: Scope): Stage[] {
  const { compilation } = scope;
  const [seq, time] = [moment.seq, moment.time].map((part) => part && scope.compile(part));
  const place = (moment.seq ?? moment.time) as Expression;
  const chosen = compilation.newLocal<Moment & { graph: Graph }>();
  function momentOf(frame: Frame, run: Run): Moment {
    try {
      return { seq: seq && seqOf(seq(frame, run)), timeUs: time && eventTimeUs(time(frame, run)) };
    } catch (error) {
      throw compilation.locate(error, place);
    }
  }
  function settle({ seq, timeUs }: Moment, graph: Graph, run: Run): void {
    chosen.set(run, { seq, timeUs, graph });
    compilation.onMoment?.(graph);
  }
  function* travel(next: Moment, emit: Emit, frame: Frame, run: Run): Loop {
    const steps = run.context.at(next);
    try {
      for (let step = steps.next(); ; step = steps.next()) {
        run.checkClock();
        if (step.done) {
          settle(next, step.value, run);
          break;
        }
        if (run.due) yield PAUSE;
      }
    } catch (error) {
      throw compilation.locate(error, place);
    } finally {
      steps.return(run.graph);
    }
    const signal = emit(frame, run);
    if (signal) yield signal;
  }
  const choose: Stage = {
    rows: (emit) => (frame, run) => {
      const next = momentOf(frame, run);
      const last = chosen.get(run);
      if (last && last.seq === next.seq && last.timeUs === next.timeUs) return emit(frame, run);
      const isSeq = next.seq !== undefined && next.timeUs === undefined;
      const graph = isSeq ? run.context.inMemory?.(next.seq) : undefined;
      if (graph === undefined) return travel(next, emit, frame, run);
      settle(next, graph, run);
      return emit(frame, run);
    },
  };
  const outerGraph = scope.graph;
  scope.graph = (run) => chosen.get(run).graph;
  const stages = scope.stages(body);
  scope.graph = outerGraph;
  return [choose, ...stages];
}
