import type { Frame, Run } from './run.ts';

/** The frame holds a row. */
export const ROW = 1;
/** No row yet, but the caller is due a turn. */
export const PAUSE = 2;
/** No further row of this or any earlier operator is wanted. */
export const STOP = 3;

export type Signal = typeof ROW | typeof PAUSE | typeof STOP | Promise<void>;

/** Works on the row in the frame, and says whether it goes on. */
export type Pass = (frame: Frame, run: Run) => boolean;

/** Gives any number of rows for the row in the frame. */
export type Source = (frame: Frame, run: Run) => IterableIterator<Signal>;

/**
 * Takes a row through the passes that follow a source, which must yield whatever this returns. A row
 * that is dropped or absorbed there never leaves the source's own loop.
 */
export type Emit = (frame: Frame, run: Run) => Signal | undefined;

/** A compiled operator: a `pass`, or `rows`, or both `absorb` and `rows`. */
export interface Stage {
  readonly pass?: Pass;
  readonly rows?: (emit: Emit) => Source;
  /** Takes in every row before `rows` runs, which it then does once. */
  readonly absorb?: (frame: Frame, run: Run) => void;
  /** Called each time the pipeline starts. */
  readonly open?: (frame: Frame, run: Run) => void;
  /** Called each time the pipeline ends, however early. */
  readonly close?: (run: Run) => void;
}

const NO_SIGNALS: readonly Signal[] = [];
const ONE_ROW: readonly Signal[] = [ROW];

function fuse(passes: readonly Pass[]): Pass {
  const [first, second] = passes;
  if (passes.length === 1) return first;
  if (passes.length === 2) return (frame, run) => first(frame, run) && second(frame, run);
  return (frame, run) => {
    for (let i = 0; i < passes.length; i++) if (!passes[i](frame, run)) return false;
    return true;
  };
}

/** Joins stages that are all passes without state. */
export function passOf(stages: readonly Stage[]): Pass {
  return fuse(stages.flatMap((stage) => stage.pass ?? []));
}

function emitThrough(passes: readonly Pass[]): Emit {
  const pass = fuse(passes);
  return (frame, run) => {
    const due = run.tick();
    if (pass(frame, run)) return ROW;
    return due ? PAUSE : undefined;
  };
}

/** Splits stages into segments that end where rows are absorbed, each a list of nested sources. */
function segmentsOf(stages: readonly Stage[]): Source[][] {
  const segments: Source[][] = [];
  let sources: Source[] = [];
  let passes: Pass[] = [];
  for (const { pass, rows, absorb } of stages.toReversed()) {
    if (pass) passes.push(pass);
    if (rows) {
      sources.push(rows(emitThrough(passes.reverse())));
      passes = [];
    }
    if (absorb) {
      segments.push(sources.reverse());
      sources = [];
      passes.push((frame, run) => {
        absorb(frame, run);
        return false;
      });
    }
  }
  const outermost = sources.pop() ?? (() => ONE_ROW.values());
  const leading = fuse(passes.reverse());
  const guarded: Source = (frame, run) =>
    leading(frame, run) ? outermost(frame, run) : NO_SIGNALS.values();
  sources.push(passes.length > 0 ? guarded : outermost);
  segments.push(sources.reverse());
  return segments.reverse();
}

function abandon(active: Iterator<Signal>[]): void {
  while (active.length > 0) active.pop()?.return?.();
}

/**
 * Joins stages into one source, which never yields STOP. Sources nest on an explicit stack, so the
 * length of a query is no burden on the call stack.
 */
export function pipeline(stages: readonly Stage[]): Source {
  const segments = segmentsOf(stages);
  const stateful = stages.filter((stage) => stage.open);
  if (stateful.length === 0 && segments[0].length === 1) return segments[0][0];
  return function* (frame, run) {
    for (const stage of stateful) stage.open?.(frame, run);
    const active: Iterator<Signal>[] = [];
    try {
      for (const sources of segments) {
        active.push(sources[0](frame, run));
        while (active.length > 0) {
          const { done, value: signal } = active[active.length - 1].next();
          if (done) active.pop();
          else if (signal === STOP) abandon(active);
          else if (signal !== ROW || active.length === sources.length) yield signal;
          else {
            if (run.due) yield PAUSE;
            active.push(sources[active.length](frame, run));
          }
        }
      }
    } finally {
      abandon(active);
      for (const stage of stateful) stage.close?.(run);
    }
  };
}
