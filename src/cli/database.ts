import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { RemoteDatabase } from '../client/index.ts';
import {
  type Database,
  type OpenOptions,
  open,
  openInMemory,
  openWorlds,
  type Worlds,
} from '../database/index.ts';
import type { Context } from './command.ts';

/** What the global settings say about opening a database. Its results become text, in which 1.0 is not 1. */
export function databaseOptions({ settings, out }: Context): OpenOptions {
  const { world, lockTimeoutMs, durability } = settings;
  const onWarning = (text: string) => out.warn(text);
  return { world, lockTimeoutMs, durability, wholeFloats: true, onWarning };
}

/**
 * The database that the settings name, closed when the command ends. Pass `readOnly` wherever
 * nothing is written: it takes no lock, and never waits.
 */
export function openDatabase(context: Context, options: OpenOptions = {}): Database {
  const { dataDir } = context.settings;
  const all = { ...databaseOptions(context), ...options };
  const database = dataDir === undefined ? openInMemory(all) : open(dataDir, all);
  context.defer(() => database.close());
  return database;
}

/** Every world of the data directory, closed when the command ends. */
export function openAllWorlds(context: Context, options: OpenOptions = {}): Worlds {
  const all = { ...databaseOptions(context), ...options };
  const worlds = openWorlds(context.settings.dataDir ?? null, all);
  context.defer(() => worlds.close());
  return worlds;
}

/** The daemon that holds the data directory, if one does. The caller closes the connection. */
export async function connectToDaemon({ settings }: Context): Promise<RemoteDatabase | undefined> {
  const { dataDir, world } = settings;
  // The file is looked for here, so that an ordinary write loads no networking.
  if (dataDir === undefined || !existsSync(join(dataDir, 'daemon.json'))) return undefined;
  return (await import('../client/index.ts')).findDaemon(dataDir, { world, wholeFloats: true });
}

/** As {@link connectToDaemon}, closed when the command ends. */
export async function daemonOf(context: Context): Promise<RemoteDatabase | undefined> {
  const daemon = await connectToDaemon(context);
  context.defer(() => daemon?.close());
  return daemon;
}
