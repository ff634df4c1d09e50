import { type Backend, type Matrix, plusTimes, reduceRows, type Task } from '../algebra/index.ts';
import { type Convergence, type Iterated, iterate } from './rounds.ts';

export interface PageRankOptions extends Convergence {
  readonly damping: number;
  /** Where the walker jumps to, summing to 1. Absent: anywhere. */
  readonly teleport?: Float64Array;
}

/** What part of a node's rank each unit of weight carries away; 1 in `sinks` where none does. */
function outflow(a: Matrix) {
  const totals = reduceRows('plus', a).values;
  return {
    shares: totals.map((total) => (total > 0 ? 1 / total : 0)),
    sinks: totals.map((total) => (total > 0 ? Number.NaN : 1)),
  };
}

/** Ranks that sum to 1: the walker jumps from a node with no way out. Weights must not be negative. */
export function* pageRank(backend: Backend, a: Matrix, options: PageRankOptions): Task<Iterated> {
  const { damping } = options;
  const size = a.rows;
  const flow = a.cached(outflow);
  const shares = backend.vector(size, 'real');
  backend.apply(shares, 'times', backend.load(flow.shares, 'real'), damping);
  const sinks = backend.load(flow.sinks, 'real');
  const teleport = options.teleport
    ? backend.load(options.teleport, 'real')
    : backend.vector(size, 'real', 1 / size);
  const [sent, sunk] = [backend.vector(size, 'real'), backend.vector(size, 'real')];
  const [jumping, stuck] = [backend.vector(1, 'real'), backend.vector(1, 'real')];
  const start = backend.vector(size, 'real');
  backend.apply(start, 'times', teleport, 1);

  return yield* iterate(backend, start, options, (next, rank) => {
    backend.eWiseMult(sunk, 'second', sinks, rank);
    backend.reduce(jumping, 'plus', sunk);
    backend.apply(stuck, 'times', jumping, damping);
    backend.apply(jumping, 'plus', stuck, 1 - damping);
    backend.apply(next, 'times', teleport, jumping);
    backend.eWiseMult(sent, 'times', rank, shares);
    backend.vxm(next, plusTimes, sent, a, { accumulate: true });
  });
}
