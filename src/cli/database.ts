import {
  type Database,
  type OpenOptions,
  open,
  openInMemory,
  openWorlds,
  type Worlds,
} from '../database/index.ts';
import type { Context } from './command.ts';

export type DatabaseOptions = OpenOptions;

/** What the global settings say about opening a database. */
export function databaseOptions({ settings, out }: Context): DatabaseOptions {
  const { world, lockTimeoutMs, durability } = settings;
  return { world, lockTimeoutMs, durability, onWarning: (text: string) => out.warn(text) };
}

/**
 * The database that the settings name, closed when the command ends. Pass `readOnly` wherever
 * nothing is written: it takes no lock, and never waits.
 */
export function openDatabase(context: Context, options: DatabaseOptions = {}): Database {
  const { dataDir } = context.settings;
  const all = { ...databaseOptions(context), ...options };
  const database = dataDir === undefined ? openInMemory(all) : open(dataDir, all);
  context.defer(() => database.close());
  return database;
}

/** Every world of the data directory, closed when the command ends. */
export function openAllWorlds(context: Context, options: DatabaseOptions = {}): Worlds {
  const all = { ...databaseOptions(context), ...options };
  const worlds = openWorlds(context.settings.dataDir ?? null, all);
  context.defer(() => worlds.close());
  return worlds;
}
