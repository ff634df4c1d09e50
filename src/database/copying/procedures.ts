/** A query may come from anywhere, so these take a name, never a path, and write in the data directory. */
import { join } from 'node:path';
import { DEFAULT_WORLD, OrreryError, toJs, type Value } from '../../core/index.ts';
import { nodeDisk } from '../../log/index.ts';
import { type PreparedScript, PreparedStatement, type Procedure } from '../../query/index.ts';
import { declare, mapOf, optionalMap, text } from '../queries/procedure-declaration.ts';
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

const COPYING = ['db.replay', 'db.backup', 'db.repair'];
const HARMLESS_CLAUSES = ['with', 'return', 'unwind'];

/** Whether all that a script writes is copies, so that it can run as a read does. */
export function onlyCopies({ statements }: PreparedScript): boolean {
  return statements.every((each) => {
    if (!each.writes) return true;
    const statement = each instanceof PreparedStatement ? each.analysis.statement : undefined;
    if (statement?.kind !== 'query') return false;
    return statement.query.branches.every((clauses) =>
      clauses.every((clause) =>
        clause.kind === 'procedure'
          ? COPYING.includes(clause.name)
          : HARMLESS_CLAUSES.includes(clause.kind),
      ),
    );
  });
}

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

  return [
    declare({
      name: 'db.verify',
      description: "Replays this world's whole log and checks it against the checkpoints.",
      arguments: [],
      *records() {
        yield [yield* checkOf(world.settings.world, yield* new Survey(directory).run())];
      },
      columns: CHECK,
    }),
    declare({
      name: 'db.replay',
      description:
        'Projects the log again into replays/NAME. Options: toSeq, withoutSources, trust, rules.',
      arguments: [text('name'), optionalMap('options')],
      writes: true,
      *records([name, options]) {
        yield [yield* replay(world, pathIn('replays', name), toJs(mapOf(options)) as object)];
      },
      columns: ['path', 'earliestSeq', 'seq', 'fingerprint', 'omitted'],
    }),
    declare({
      name: 'db.backup',
      description: 'Copies every world of the data directory into backups/NAME.',
      arguments: [text('name')],
      writes: true,
      *records([name]) {
        yield yield* backupSteps(disk, root, pathIn('backups', name));
      },
      columns: ['world', 'seq', 'bytes'],
    }),
    declare({
      name: 'db.repair',
      description: 'Writes what can be saved of every world into repairs/NAME.',
      arguments: [text('name')],
      writes: true,
      *records([name]) {
        yield yield* repairSteps(disk, root, pathIn('repairs', name));
      },
      columns: CHECK,
    }),
  ];
}
