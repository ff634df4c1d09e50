/** A query may come from anywhere, so these take a name, never a path, and write in the data directory. */
import { join } from 'node:path';
import { DEFAULT_WORLD, OrreryError, toJs, type Value } from '../../core/index.ts';
import { nodeDisk } from '../../log/index.ts';
import type { Procedure } from '../../query/index.ts';
import { declare, mapOf, optionalMap, text } from '../procedure-declaration.ts';
import { runSteps } from '../steps.ts';
import type { World } from '../world.ts';
import { backupSteps } from './backup.ts';
import { repairSteps } from './repair.ts';
import { replay } from './replay.ts';
import { Survey } from './survey.ts';
import { checkOf } from './verify.ts';

const CHECK = [
  'world',
  'ok',
  'earliestSeq',
  'seq',
  'fingerprint',
  'records',
  'checkpoints',
  'problems',
] as const;

export function copyingProcedures(world: World): Procedure[] {
  const { directory } = world.log;
  const { disk } = directory;
  const isDefault = world.settings.world === DEFAULT_WORLD;
  const root = isDefault ? directory.root : join(directory.root, '..', '..');

  function pathIn(folder: string, name: Value): string {
    if (!/^[\w-]{1,100}$/.test(String(name))) {
      const message = 'A name takes 1 to 100 letters, digits, hyphens and underscores';
      throw new OrreryError('INVALID_ARGUMENT', message, { field: 'name' });
    }
    if (disk === nodeDisk) return join(root, folder, String(name));
    throw new OrreryError('INVALID_ARGUMENT', `A graph in memory has nowhere to keep ${folder}`, {
      suggestion: 'Open it with a data directory.',
    });
  }

  // Those that write run in one piece, since another commit would restart a write that paused.
  return [
    declare({
      name: 'db.verify',
      description: "Replays this world's whole log and checks it against the checkpoints.",
      arguments: [],
      *records() {
        yield [checkOf(world.settings.world, yield* new Survey(directory).run())];
      },
      columns: CHECK,
    }),
    declare({
      name: 'db.replay',
      description:
        'Projects the log again into replays/NAME. Options: untilSeq, withoutSources, rules.',
      arguments: [text('name'), optionalMap('options')],
      writes: true,
      records: ([name, options]) => [
        [runSteps(replay(world, pathIn('replays', name), toJs(mapOf(options)) as object))],
      ],
      columns: ['path', 'earliestSeq', 'seq', 'fingerprint', 'omitted'],
    }),
    declare({
      name: 'db.backup',
      description: 'Copies every world of the data directory into backups/NAME.',
      arguments: [text('name')],
      writes: true,
      records: ([name]) => [runSteps(backupSteps(disk, root, pathIn('backups', name)))],
      columns: ['world', 'seq', 'bytes'],
    }),
    declare({
      name: 'db.repair',
      description: 'Writes what can be saved of every world into repairs/NAME.',
      arguments: [text('name')],
      writes: true,
      records: ([name]) => [runSteps(repairSteps(disk, root, pathIn('repairs', name)))],
      columns: CHECK,
    }),
  ];
}
