import { DEFAULT_WORLD, OrreryError, runSteps, type Steps } from '../../core/index.ts';
import { DataDirectory, type Disk, isDamage, type LogRecord, nodeDisk } from '../../log/index.ts';
import { openCheckpoint, startReplay } from '../checkpoint.ts';
import { everyWorld, worldPath } from '../world-names.ts';
import { copyCompanions, intoNewDirectory } from './new-directory.ts';
import { rewrite } from './rewrite.ts';
import { Survey } from './survey.ts';
import { checkOf, type WorldCheck } from './verify.ts';
import { worldsIn } from './world-directories.ts';

/**
 * Writes the last unbroken run of a surveyed world to `target`. With `rewindShared`, streams resume
 * from their start, as they must when another world has lost what it took from them.
 */
export function* salvage(
  source: DataDirectory,
  { base, end }: Survey,
  target: DataDirectory,
  rewindShared = false,
): Steps<void> {
  const start = yield* startReplay(source, base && openCheckpoint(source, base));
  const seq = end?.state.store.seq ?? 0;
  const streams = rewindShared ? [...(end?.state.positions.keys() ?? [])] : [];

  function* records(): Generator<LogRecord> {
    try {
      for (const record of end ? start.reader.records() : []) {
        if (record.seq > seq) break;
        yield record;
      }
    } catch (error) {
      if (!isDamage(error)) throw error;
    }
    for (const stream of streams.filter((name) => name.startsWith(everyWorld('')))) {
      const empty = { observations: [], deadLetters: [], position: { stream, next: -1 } };
      yield { type: 'observe', seq, atMs: Date.now(), ...empty };
    }
  }
  const { store } = yield* rewrite(start, records(), target);
  if (store.seq === seq) return;
  throw new OrreryError(
    'UNAVAILABLE',
    `Retention deleted history of ${source.root} in mid-repair`,
    {
      suggestion: 'Repair it again, or stop its writer first.',
    },
  );
}

export function repairSteps(disk: Disk, directory: string, into: string): Steps<WorldCheck[]> {
  return intoNewDirectory(into, function* (root) {
    const targetOf = (world: string) => new DataDirectory(nodeDisk, worldPath(root, world));
    const checks: WorldCheck[] = [];
    let first: [DataDirectory, Survey] | undefined;
    for (const [world, source] of worldsIn(disk, directory)) {
      const survey = yield* new Survey(source).run();
      checks.push(yield* checkOf(world, survey));
      if (first) yield* salvage(source, survey, targetOf(world));
      else first = [source, survey];
    }
    const othersLostData = checks.slice(1).some(({ ok }) => !ok);
    if (first) yield* salvage(...first, targetOf(DEFAULT_WORLD), othersLostData);
    yield* copyCompanions(disk, directory, root);
    return checks;
  });
}

/**
 * Writes what can be saved of every world into a new directory, and says what was wrong with the old
 * one, which it never changes.
 */
export function repair(directory: string, into: string): WorldCheck[] {
  return runSteps(repairSteps(nodeDisk, directory, into));
}
