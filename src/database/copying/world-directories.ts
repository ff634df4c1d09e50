import { resolve } from 'node:path';
import { DEFAULT_WORLD, OrreryError } from '../../core/index.ts';
import { DataDirectory, type Disk } from '../../log/index.ts';
import { listWorlds, worldPath } from '../world-names.ts';

/**
 * Each world of a data directory. The default one comes first, and the others are listed only after
 * it has been dealt with, since it records stream positions that all of them have reached.
 */
export function* worldsIn(disk: Disk, directory: string): Generator<[string, DataDirectory]> {
  if (typeof directory !== 'string') {
    throw new OrreryError('INVALID_ARGUMENT', 'Give the path of a data directory', {
      field: 'directory',
      suggestion: 'Pass the path that was given to open(). The directory may be open meanwhile.',
    });
  }
  const root = resolve(directory);
  if (!disk.list(root).some((name) => /^(wal\.|checkpoint\.|history$|worlds$|bus$)/.test(name))) {
    throw new OrreryError('IO_ERROR', `${root} holds no Orrery data`);
  }
  yield [DEFAULT_WORLD, new DataDirectory(disk, root)];
  for (const name of listWorlds(disk, root).sort()) {
    yield [name, new DataDirectory(disk, worldPath(root, name))];
  }
}
