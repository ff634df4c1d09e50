import { runSteps, type Steps } from '../../core/index.ts';
import { copyWorldFiles, DataDirectory, type Disk, nodeDisk } from '../../log/index.ts';
import { worldPath } from '../world-names.ts';
import { copyCompanions, intoNewDirectory } from './new-directory.ts';
import { worldsIn } from './world-directories.ts';

export interface WorldBackup {
  readonly world: string;
  /** The last seq in the copy. */
  readonly seq: number;
  readonly bytes: number;
}

export function backupSteps(disk: Disk, directory: string, into: string): Steps<WorldBackup[]> {
  return intoNewDirectory(into, function* (root) {
    const copies: WorldBackup[] = [];
    for (const [world, source] of worldsIn(disk, directory)) {
      const target = new DataDirectory(nodeDisk, worldPath(root, world));
      copies.push({ world, ...(yield* copyWorldFiles(source, target)) });
    }
    yield* copyCompanions(disk, directory, root);
    return copies;
  });
}

/**
 * Copies a data directory, running or not, into a new one. It takes no lock, and the copy holds every
 * write that was acknowledged before the call.
 */
export function backup(directory: string, into: string): WorldBackup[] {
  return runSteps(backupSteps(nodeDisk, directory, into));
}
