import {
  type Backend,
  eWiseAdd,
  identityMatrix,
  type Matrix,
  type Task,
} from '../algebra/index.ts';
import { range } from './random.ts';
import { checkDue } from './rounds.ts';

export interface PropagationOptions {
  readonly maxIterations: number;
  /** Without a vote for its own label, two nodes that see only each other swap labels for ever. */
  readonly ownVote: boolean;
}

function withOwnVotes(votes: Matrix): Matrix {
  return eWiseAdd('plus', votes, identityMatrix(votes.rows));
}

/**
 * All nodes at once take the label that is commonest among those their row names, or the least of
 * those tied. Each starts with its own index.
 */
export function* labelPropagation(
  backend: Backend,
  votes: Matrix,
  { maxIterations, ownVote }: PropagationOptions,
): Task<Float64Array> {
  const ballot = ownVote ? votes.cached(withOwnVotes) : votes;
  const labels = backend.load(Float64Array.from(range(votes.rows)), 'whole');
  const elected = backend.vector(votes.rows, 'whole');
  const changed = backend.vector(votes.rows, 'whole');
  for (let round = 1; round <= maxIterations; round++) {
    backend.mode(elected, ballot, labels);
    backend.accumulate(labels, 'second', elected, changed);
    if (checkDue(backend, round) && (yield* backend.isEmpty(changed))) break;
  }
  return yield* backend.read(labels);
}
