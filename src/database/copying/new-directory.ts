import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { OrreryError } from '../../core/index.ts';
import { type Disk, type DiskFile, nodeDisk, withFile } from '../../log/index.ts';
import type { Steps } from '../steps.ts';

const UNFINISHED = 'unfinished';

/** Files beside the worlds that belong to a data directory. The bus must not end up behind a world. */
const COMPANIONS = ['orrery.toml', join('bus', 'wal.log')];

/**
 * Fills a directory that is missing or empty. Until the work is done it lies in `unfinished/`, so
 * that a part is never taken for the whole; after an error nothing is left.
 */
export function* intoNewDirectory<T>(into: string, fill: (root: string) => Steps<T>): Steps<T> {
  if (typeof into !== 'string' || into === '') {
    throw new OrreryError('INVALID_OPTION', 'Name a directory to write', { field: 'into' });
  }
  const root = resolve(into);
  const existed = existsSync(root);
  if (nodeDisk.list(root).length > 0) {
    throw new OrreryError('INVALID_OPTION', `${root} is not empty`, {
      field: 'into',
      suggestion: 'Name a directory that is empty or does not exist.',
    });
  }
  const staging = join(root, UNFINISHED);
  nodeDisk.makeDirectory(root);
  mkdirSync(staging);
  try {
    const result = yield* fill(staging);
    // In name order wal.log follows its history, and without it that history does not open.
    for (const name of readdirSync(staging).sort()) {
      nodeDisk.rename(join(staging, name), join(root, name));
    }
    nodeDisk.syncDirectory(root);
    return result;
  } finally {
    const failed = !existed && readdirSync(root).length === 1;
    rmSync(failed ? root : staging, { recursive: true, force: true });
  }
}

/** Copies the settings and the event bus. Call it after the worlds have been copied. */
export function copyCompanions(disk: Disk, from: string, to: string): void {
  for (const name of disk === nodeDisk ? COMPANIONS : []) {
    if (!existsSync(join(from, name))) continue;
    const path = join(to, name);
    nodeDisk.makeDirectory(dirname(path));
    copyFileSync(join(from, name), path);
    withFile(nodeDisk.open(path, 'read') as DiskFile, (file) => file.sync());
    nodeDisk.syncDirectory(dirname(path));
  }
}
