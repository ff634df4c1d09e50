import { existsSync, lstatSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { z } from 'zod';
import { type Bus, isBusFile } from '../../bus/index.ts';
import { OrreryError } from '../../core/index.ts';
import { defineMethod, type Method } from '../rpc/method.ts';
import { type BusCounters, text } from './bus-shapes.ts';

/** The only places where a caller can have a file written. */
export interface Folders {
  readonly dataDir?: string | undefined;
  readonly backupDir?: string | undefined;
}

function refuse(message: string): never {
  throw new OrreryError('FORBIDDEN', message, { field: 'path' });
}

function isInside(folder: string | undefined, path: string): boolean {
  return folder !== undefined && path.startsWith(join(realpathSync(folder), sep));
}

/** Where a snapshot that a caller wants at `wanted` goes, with links followed, if it may go there. */
function allowedPath(wanted: string, { dataDir, backupDir }: Folders): string {
  const outside = 'A snapshot must go in an existing folder under --data-dir or --backup-dir';
  const base = backupDir ?? dataDir;
  if (base === undefined || wanted.includes('\0')) refuse(outside);
  const absolute = resolve(base, wanted);
  if (!existsSync(dirname(absolute))) refuse(outside);
  const path = join(realpathSync(dirname(absolute)), basename(absolute));

  if (isInside(dataDir, path)) {
    // None of the directory's own files ends so, whether it exists yet or not.
    if (!path.endsWith('.bin')) refuse("A snapshot in the data directory must end in '.bin'");
  } else if (!isInside(backupDir, path)) {
    refuse(outside);
  }
  const entry = lstatSync(path, { throwIfNoEntry: false });
  if (entry && !(entry.isFile() && isBusFile(path))) {
    refuse(`${absolute} exists, and is not a snapshot of a bus`);
  }
  return path;
}

export function checkpointMethod(bus: Bus, counters: BusCounters, folders: Folders): Method {
  const { dataDir } = folders;
  return defineMethod({
    name: 'topic.checkpoint',
    description: 'Write a snapshot of the bus, compact its journal, or both',
    access: 'write',
    params: { path: text.nullish(), truncate_wal: z.boolean().nullish() },
    async run({ path, truncate_wal }) {
      if (bus.path === null && (truncate_wal || path == null)) {
        throw new OrreryError('WAL_NOT_ENABLED', 'The daemon runs without --data-dir');
      }
      const wanted = path ?? (truncate_wal ? null : join(dataDir ?? '', 'snapshot.bin'));
      const target = wanted === null ? null : allowedPath(wanted, folders);
      const snapshot = target === null ? undefined : await bus.snapshot(target);
      const { operations, bytes } = snapshot && !truncate_wal ? snapshot : await bus.compact();
      counters.checkpoints++;
      return {
        snapshot_path: target,
        wal_truncated: truncate_wal ?? false,
        ops: operations,
        bytes,
      };
    },
  });
}
