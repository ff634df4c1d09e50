import { resolve } from 'node:path';
import { DEFAULT_WORLD, OrreryError, toOrreryError, WORLD_RULES } from '../core/index.ts';
import { DataDirectory, MemoryDisk, nodeDisk } from '../log/index.ts';
import { Database } from './database.ts';
import { type OpenOptions, resolveOptions } from './options.ts';
import { World } from './world.ts';
import { listWorlds, worldNameFault, worldPath } from './world-names.ts';

/** What the paths in messages start with when there is no directory. */
export const MEMORY_ROOT = '/(memory)';

/** Opens the data directory, creating it if need be, and recovers whatever a crash left. */
export function open(directory: string, options: OpenOptions = {}): Database {
  const { world: name = DEFAULT_WORLD, disk = nodeDisk } = options;
  const settings = resolveOptions(options);
  if (typeof directory !== 'string' || directory === '' || /^[a-z][\w+]+:\/\//i.test(directory)) {
    throw new OrreryError('INVALID_OPTION', 'open needs the path of a directory', {
      suggestion: "Write open('./world') or openInMemory(). For a daemon, use orrery/client.",
    });
  }
  const fault = worldNameFault(name);
  if (fault) throw new OrreryError('INVALID_OPTION', `Not a world: ${fault}`, { field: 'world' });

  let world: World | undefined;
  try {
    const root = resolve(directory);
    if (settings.readOnly && name !== DEFAULT_WORLD) checkWorldExists(name, listWorlds(disk, root));
    world = new World(new DataDirectory(disk, worldPath(root, name)), settings);
    const database = new Database(world, name);
    if (!settings.readOnly && !world.isFollowing) adoptRules(world);
    return database;
  } catch (error) {
    world?.close();
    throw toOrreryError(error);
  }
}

/** A database with no directory. It keeps its log in memory, so its past can be read all the same. */
export function openInMemory(options: OpenOptions = {}): Database {
  return open(MEMORY_ROOT, { ...options, disk: new MemoryDisk() });
}

export function checkWorldExists(name: string, others: readonly string[]): void {
  if (others.includes(name)) return;
  throw new OrreryError('WORLD_NOT_FOUND', `There is no world '${name}'`, {
    field: 'world',
    suggestion: `Available: ${[DEFAULT_WORLD, ...others.slice(0, 20)].join(', ')}`,
  });
}

/** Logs the rules given over those that the world has. An infinite span, like the event clock, is the default and is left out. */
export function adoptRules(world: World): void {
  const given = Object.entries(world.settings.rules).filter(([, value]) => value !== undefined);
  if (given.length === 0) return;
  world.transact((transaction) => {
    const held = world.graph.catalog.get('world', WORLD_RULES);
    const entries = Object.entries({ ...held, ...Object.fromEntries(given) });
    const kept = entries.filter(
      ([, value]) => value !== Number.POSITIVE_INFINITY && value !== 'event',
    );
    if (kept.length > 0 || held) {
      transaction.define({ ...Object.fromEntries(kept), kind: 'world', name: WORLD_RULES });
    }
  });
}
