import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DEFAULT_WORLD, OrreryError, toOrreryError, WORLD_RULES } from '../core/index.ts';
import { DataDirectory, MemoryDisk, nodeDisk } from '../log/index.ts';
import { Database } from './database.ts';
import { type OpenOptions, resolveOptions, type Settings } from './options.ts';
import { World } from './world.ts';
import { listWorlds, worldNameFault, worldPath } from './world-names.ts';

/** What the paths in messages start with when there is no directory. */
export const MEMORY_ROOT = '/(memory)';

/** The last world that this thread opened at each path, whose lock it would wait for in vain. */
const opened = new Map<string, WeakRef<World>>();

function pathOf(directory: string | URL): string {
  if (directory instanceof URL && directory.protocol === 'file:') return fileURLToPath(directory);
  const isPath =
    typeof directory === 'string' && !/^(:memory:$|[a-z][\w+]+:\/\/|$)/i.test(directory);
  if (isPath) return directory;
  throw new OrreryError('INVALID_OPTION', 'open needs the path of a directory', {
    suggestion: "Write open('./world') or openInMemory(). For a daemon, use orrery/client.",
  });
}

function openWorld(directory: DataDirectory, settings: Settings): World {
  const { root, disk } = directory;
  if (disk !== nodeDisk || settings.readOnly || settings.shared)
    return new World(directory, settings);
  for (const [path, world] of opened) if (world.deref()?.closed !== false) opened.delete(path);
  const isOpenHere = opened.has(root);
  try {
    const world = new World(directory, isOpenHere ? { ...settings, lockTimeoutMs: 0 } : settings);
    opened.set(root, new WeakRef(world));
    return world;
  } catch (error) {
    if (!isOpenHere || toOrreryError(error).code !== 'DB_LOCKED') throw error;
    throw new OrreryError('DB_LOCKED', `This process already has ${root} open for writing`, {
      suggestion: 'Use that handle or close it. Several can be open with `readOnly` or `shared`.',
    });
  }
}

/** Opens the data directory, creating it if need be, and recovers whatever a crash left. */
export function open(directory: string | URL, options: OpenOptions = {}): Database {
  const { world: name = DEFAULT_WORLD, disk = nodeDisk } = options;
  const settings = resolveOptions(options);
  const root = resolve(pathOf(directory));
  const fault = worldNameFault(name);
  if (fault) throw new OrreryError('INVALID_OPTION', `Not a world: ${fault}`, { field: 'world' });

  let world: World | undefined;
  try {
    if (disk === nodeDisk && statSync(root, { throwIfNoEntry: false })?.isFile()) {
      throw new OrreryError('IO_ERROR', `${root} is a file, not a data directory`);
    }
    if (settings.readOnly && name !== DEFAULT_WORLD) checkWorldExists(name, listWorlds(disk, root));
    world = openWorld(new DataDirectory(disk, worldPath(root, name)), settings);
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
