import { runSteps, type Steps } from '../../core/index.ts';
import { type Disk, nodeDisk } from '../../log/index.ts';
import { fingerprint } from '../../store/index.ts';
import { State } from '../state.ts';
import { Survey } from './survey.ts';
import { worldsIn } from './world-directories.ts';

/** What replaying one world showed. */
export interface WorldCheck {
  readonly world: string;
  readonly ok: boolean;
  /** The last unbroken run of seqs, which is what a repair keeps, and the graph at its end. */
  readonly earliestSeq: number;
  readonly seq: number;
  readonly fingerprint: string;
  /** How many log records and checkpoints could be read. */
  readonly records: number;
  readonly checkpoints: number;
  /** Each names a file, and a line where it can. An unfinished last write is not one. */
  readonly problems: readonly string[];
}

export function* checkOf(world: string, survey: Survey): Steps<WorldCheck> {
  const { problems, records, checkpoints, end } = survey;
  const { store, baseSeq } = end?.state ?? new State();
  return {
    world,
    ok: problems.size === 0,
    earliestSeq: baseSeq,
    seq: store.seq,
    fingerprint: yield* fingerprint(store.graph),
    records,
    checkpoints,
    problems: [...problems],
  };
}

function* verifySteps(disk: Disk, directory: string): Steps<WorldCheck[]> {
  const checks: WorldCheck[] = [];
  for (const [world, files] of worldsIn(disk, directory)) {
    checks.push(yield* checkOf(world, yield* new Survey(files).run()));
  }
  return checks;
}

/** Replays every world of a data directory and checks it against its checkpoints. It takes no lock. */
export function verify(directory: string): WorldCheck[] {
  return runSteps(verifySteps(nodeDisk, directory));
}
