import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { OrreryError, type Steps } from '../../core/index.ts';
import { type Disk, type DiskFile, nodeDisk, withFile, writeInSteps } from '../../log/index.ts';

const UNFINISHED = 'unfinished';
const SETTINGS = 'orrery.toml';
const BUS_LOG = 'bus/wal.log';
const PIECE_BYTES = 1 << 20;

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

function* piecesOf(file: DiskFile, size: number): Generator<Buffer> {
  for (let at = 0; at < size; at += PIECE_BYTES)
    yield file.read(at, Math.min(PIECE_BYTES, size - at));
}

/** Copies the settings and the event bus. Call it after the worlds: the bus must not end up behind one. */
export function* copyCompanions(disk: Disk, from: string, to: string): Steps<void> {
  if (disk !== nodeDisk) return;
  if (existsSync(join(from, SETTINGS))) {
    copyFileSync(join(from, SETTINGS), join(to, SETTINGS));
    withFile(disk.open(join(to, SETTINGS), 'read') as DiskFile, (file) => file.sync());
  }
  const bus = disk.open(join(from, BUS_LOG), 'read');
  if (bus === undefined) return;
  try {
    const path = join(to, BUS_LOG);
    disk.makeDirectory(dirname(path));
    yield* writeInSteps(disk, path, piecesOf(bus, bus.size()));
    disk.syncDirectory(dirname(path));
  } finally {
    bus.close();
  }
}
