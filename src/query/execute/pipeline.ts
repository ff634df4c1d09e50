/**
 * Rows are pushed from operator to operator through one shared frame. An operator with one row to
 * give calls the next directly; one with several is a generator, which a driver keeps on a stack.
 * So a lookup by key starts no generator, and any loop over rows can pause.
 */
import type { Evaluator, Frame, Run } from './run.ts';

/** The frame holds a row that came through the last operator. */
export const ROW = 1;
/** No row yet, but the caller is due a turn. */
export const PAUSE = 2;
/** No further row of this or any earlier operator is wanted. */
export const STOP = 3;

/** What comes out of a pipeline. */
export type Signal = typeof ROW | typeof PAUSE | Promise<void>;

/** Work that remains for the row in the frame. What it yields is dealt with before it goes on. */
export interface Loop extends Generator<Signal | typeof STOP | Loop, void, undefined> {}

/**
 * Takes the row in the frame through an operator and all after it. The caller must hand on whatever
 * this returns, by yielding or returning it, before it touches the frame again.
 */
export type Emit = (frame: Frame, run: Run) => typeof ROW | typeof PAUSE | Loop | undefined;

/** Works on the row in the frame, and says whether it goes on. */
export type Pass = (frame: Frame, run: Run) => boolean;

/** Gives the rows of a whole pipeline, starting from the row in the frame. */
export type Source = (frame: Frame, run: Run) => Iterable<Signal>;

/** Runs the loops within an expression, and leaves their values in the frame. It yields no ROW. */
export type Preparation = (frame: Frame, run: Run) => Generator<Signal, void, undefined>;

/** A compiled expression. If it has a `prepare`, that must run to its end before each `evaluate`. */
export interface Operand {
  readonly prepare?: Preparation | undefined;
  readonly evaluate: Evaluator;
}

/** A compiled operator: a `pass`, or `rows`, or both `absorb` and `rows`. */
export interface Stage {
  readonly pass?: Pass;
  readonly rows?: (emit: Emit) => Emit;
  /** Takes in every row before `rows` runs, which it then does once. */
  readonly absorb?: (frame: Frame, run: Run) => undefined;
  /** Called each time the pipeline starts. */
  readonly open?: (frame: Frame, run: Run) => void;
  /** Called each time the pipeline ends, however early. */
  readonly close?: (run: Run) => void;
}

const NO_ROWS: readonly Signal[] = [];
/** What a pipeline gives when it came to its only row without starting a loop. */
export const ONE_ROW: readonly Signal[] = [ROW];

/** Joins stages that are all passes without state. */
export function passOf(stages: readonly Stage[]): Pass {
  const passes = stages.flatMap((stage) => stage.pass ?? []);
  return (frame, run) => {
    for (let i = 0; i < passes.length; i++) if (!passes[i](frame, run)) return false;
    return true;
  };
}

function emitThrough(passes: readonly Pass[], next: Emit): Emit {
  const [first, second] = passes;
  if (passes.length <= 2) {
    return (frame, run) => {
      const due = run.tick();
      const passed = !first || (first(frame, run) && (!second || second(frame, run)));
      return (passed ? next(frame, run) : undefined) ?? (due ? PAUSE : undefined);
    };
  }
  // One row can be long work too, as when it goes through thousands of CREATE clauses.
  function* resume(at: number, frame: Frame, run: Run): Loop {
    for (let i = at; i < passes.length; i++) {
      if (run.tick()) yield PAUSE;
      if (!passes[i](frame, run)) return;
    }
    const signal = next(frame, run);
    if (signal) yield signal;
  }
  return (frame, run) => {
    run.tick(passes.length);
    for (let i = 0; i < passes.length; i++) {
      if (run.due) return resume(i, frame, run);
      if (!passes[i](frame, run)) return undefined;
    }
    return next(frame, run);
  };
}

/** The entry to each stretch of stages. All but the last end where their rows are absorbed. */
export function segmentsOf(stages: readonly Stage[], end: Emit = () => ROW): Emit[] {
  const segments: Emit[] = [];
  let next = end;
  let passes: Pass[] = [];
  for (const { pass, rows, absorb } of stages.toReversed()) {
    if (pass) passes.push(pass);
    if (rows) {
      next = rows(emitThrough(passes.reverse(), next));
      passes = [];
    }
    if (absorb) {
      segments.push(next);
      next = absorb;
    }
  }
  segments.push(passes.length > 0 ? emitThrough(passes.reverse(), next) : next);
  return segments.reverse();
}

function abandon(loops: Loop[]): void {
  while (loops.length > 0) loops.pop()?.return();
}

function* drive(outermost: Loop, run: Run): Generator<Signal> {
  const loops = [outermost];
  try {
    while (loops.length > 0) {
      const step = loops[loops.length - 1].next();
      if (step.done) loops.pop();
      else if (step.value === STOP) abandon(loops);
      else if (typeof step.value === 'number' || step.value instanceof Promise) yield step.value;
      else {
        loops.push(step.value);
        if (run.due) yield PAUSE;
      }
    }
  } finally {
    abandon(loops);
  }
}

/** Finishes what an {@link Emit} began. */
export function signalsOf(outcome: ReturnType<Emit>, run: Run): Iterable<Signal> {
  if (typeof outcome === 'object') return drive(outcome, run);
  return outcome === ROW ? ONE_ROW : NO_ROWS;
}

export function pipeline(stages: readonly Stage[]): Source {
  const segments = segmentsOf(stages);
  const stateful = stages.filter((stage) => stage.open);
  if (stateful.length === 0) return (frame, run) => signalsOf(segments[0](frame, run), run);
  return function* (frame, run) {
    for (const stage of stateful) stage.open?.(frame, run);
    try {
      for (const segment of segments) yield* signalsOf(segment(frame, run), run);
    } finally {
      for (const stage of stateful) stage.close?.(run);
    }
  };
}
