import type { Steps, ValueMap } from '../../core/index.ts';
import { checkOptionNames } from '../options.ts';
import { Execution } from '../queries/execution.ts';
import type { Session } from '../queries/session.ts';

export interface BisectOptions {
  /** Default: the oldest seq retained. */
  readonly fromSeq?: number;
  /** Default: the present. */
  readonly toSeq?: number;
  /**
   * Try every seq in turn. Halving assumes that once the query returns rows it goes on doing so up to
   * `toSeq`; where it does not, halving finds a seq at which rows begin, but perhaps not the first.
   */
  readonly linear?: boolean;
}

export interface Bisection {
  /** Null if the query returns no rows at `toSeq`, or with `linear` at any seq. */
  readonly seq: number | null;
  /** How many times the query was run. */
  readonly probes: number;
}

/** Finds the first seq at which a query returns rows. */
export function* bisect(
  session: Session,
  query: string,
  parameters: ValueMap,
  options: BisectOptions,
): Steps<Bisection> {
  const { past, graph: present } = session.world;
  const { fromSeq = past.earliestSeq, toSeq = present.seq, linear } = options;
  checkOptionNames(options, ['fromSeq', 'toSeq', 'linear']);
  const script = session.prepareRead(query);
  past.checkSeq(fromSeq);
  past.checkSeq(toSeq);
  let probes = 0;

  function* returnsRows(seq: number): Steps<boolean> {
    probes++;
    if (linear && seq < toSeq) yield* past.covering(seq, toSeq);
    const graph = yield* past.at({ seq });
    const execution = new Execution(session, script, parameters, graph, undefined);
    execution.strictLabels = false;
    for (const _ of execution.steps()) {
      if (execution.rows.length > 0 && script.statements.length === 1) break;
      yield;
    }
    yield;
    return execution.rows.length > 0;
  }

  if (linear) {
    for (let seq = fromSeq; seq <= toSeq; seq++)
      if (yield* returnsRows(seq)) return { seq, probes };
    return { seq: null, probes };
  }
  if (fromSeq > toSeq || !(yield* returnsRows(toSeq))) return { seq: null, probes };
  let [low, high] = [fromSeq, toSeq];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (yield* returnsRows(middle)) high = middle;
    else low = middle + 1;
  }
  return { seq: low, probes };
}
