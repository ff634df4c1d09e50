import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { DEFAULT_WORLD } from '../core/index.ts';
import type { CommandLine } from './command-line.ts';
import { COMMANDS } from './command-table.ts';
import {
  flagName,
  flagNames,
  invalidOption,
  type OptionSource,
  type OptionTable,
  type OptionValues,
  resolveOptions,
} from './options.ts';
import { didYouMean } from './spelling.ts';
import {
  type Config,
  findWorkspaceRoot,
  readConfig,
  WORKSPACE_FOLDER,
  workspaceDataDir,
} from './workspace.ts';

/** Every command takes these. A command that declares one of the keys itself gets its own. */
export const GLOBAL_OPTIONS = {
  dataDir: {
    type: 'text',
    value: 'DIR',
    description: 'The data directory; else the nearest workspace; else memory',
  },
  world: { type: 'text', value: 'NAME', default: DEFAULT_WORLD, description: 'The world to use' },
  json: { type: 'flag', description: 'Print results and errors as JSON' },
  format: {
    type: 'text',
    choices: ['table', 'csv', 'jsonl', 'json'],
    default: 'table',
    description: 'How to print rows',
  },
  compat: {
    type: 'text',
    choices: ['arcflow'],
    description: "Use ArcFlow's metric prefix, SSE event name and string cells",
  },
  lockTimeoutMs: {
    type: 'duration',
    default: '30s',
    description: 'How long a write waits for another writer',
  },
  durability: {
    type: 'text',
    choices: ['sync', 'async'],
    default: 'sync',
    description: 'Acknowledge writes after fsync, or before',
  },
} as const satisfies OptionTable;

export type Settings = OptionValues<typeof GLOBAL_OPTIONS> & {
  readonly workspaceRoot: string | undefined;
  /** The `orrery.toml` files that were read, the stronger first. */
  readonly configPaths: readonly string[];
};

const snakeCase = (flag: string) => flag.replaceAll('-', '_');

function fromFlags({ flags }: CommandLine): OptionSource {
  return (flag) => {
    const texts = flags.get(flag);
    return texts && { texts, field: `--${flag}` };
  };
}

const fromEnvironment: OptionSource = (flag) => {
  const field = `ORRERY_${snakeCase(flag).toUpperCase()}`;
  const text = process.env[field];
  return text ? { texts: [text], field } : undefined;
};

function isTable(value: unknown): value is Config['values'] {
  return typeof value === 'object' && !Array.isArray(value) && !(value instanceof Date);
}

/** One table of a file. A key that is no option is refused, since a typo would go unnoticed. */
function fromConfig(path: string, values: unknown, options: OptionTable): OptionSource {
  const known = Object.entries(options).flatMap((entry) => flagNames(...entry).map(snakeCase));
  const found = new Map<string, string[]>();
  for (const [key, value] of Object.entries(isTable(values) ? values : {})) {
    if (isTable(value) || key === 'format_version') continue;
    if (!known.includes(snakeCase(key))) {
      const advice = didYouMean(key, known) ?? "Put a command's options under its [name].";
      throw invalidOption(key, `Unknown setting '${key}' in ${path}`, advice);
    }
    found.set(snakeCase(key), [value].flat().map(String));
  }
  return (flag) => {
    const texts = found.get(snakeCase(flag));
    return texts && { texts, field: `${snakeCase(flag)} in ${path}` };
  };
}

function checkTableNames({ path, values }: Config): void {
  for (const [name, value] of Object.entries(values)) {
    if (!isTable(value) || Object.hasOwn(COMMANDS, name)) continue;
    const advice = didYouMean(name, Object.keys(COMMANDS)) ?? 'Name each table after a command.';
    throw invalidOption(name, `Unknown table [${name}] in ${path}`, advice);
  }
}

function findDataDir(line: CommandLine, root?: string, project?: Config): string | undefined {
  const given = (fromFlags(line)('data-dir') ?? fromEnvironment('data-dir'))?.texts.at(-1);
  if (given === '') throw invalidOption('--data-dir', '--data-dir is empty');
  if (given !== undefined) return resolve(given);
  if (root === undefined) return undefined;
  const configured = project?.values.data_dir ?? project?.values['data-dir'];
  if (configured !== undefined) return resolve(root, String(configured));
  if (existsSync(join(root, WORKSPACE_FOLDER))) return workspaceDataDir(root);
  return existsSync(join(root, 'wal.log')) ? root : undefined;
}

/**
 * The value of each option, from the first of: its flag, `ORRERY_<FLAG>`, the data directory's
 * `orrery.toml`, the workspace's. Files hold a command's own options in a table of its name.
 */
export function resolveSettings(line: CommandLine, commandName: string, own: OptionTable) {
  const workspaceRoot = findWorkspaceRoot(process.cwd());
  const project = readConfig(workspaceRoot);
  const dataDir = findDataDir(line, workspaceRoot, project);
  const local = dataDir === workspaceRoot ? undefined : readConfig(dataDir);
  const configs = [local, project].filter((config) => config !== undefined);
  for (const config of configs) checkTableNames(config);

  // Where a command redefines a global option, as ingest does `--format`, the flag is the
  // command's while the variable and the top-level key keep their global meaning.
  const redefined = Object.keys(own)
    .filter((key) => key in GLOBAL_OPTIONS)
    .map((key) => flagName(key, own[key]));
  const unlessRedefined =
    (source: OptionSource): OptionSource =>
    (flag) =>
      redefined.includes(flag) ? undefined : source(flag);

  const globals = resolveOptions(GLOBAL_OPTIONS, [
    unlessRedefined(fromFlags(line)),
    fromEnvironment,
    ...configs.map(({ path, values }) => fromConfig(path, values, GLOBAL_OPTIONS)),
  ]);
  const options = resolveOptions(own, [
    fromFlags(line),
    unlessRedefined(fromEnvironment),
    ...configs.map(({ path, values }) => fromConfig(path, values[commandName], own)),
  ]);
  // `--json` is short for `--format json`, so a flag for either beats a setting of the other.
  const formatFlagWins =
    line.flags.has('format') && !redefined.includes('format') && !line.flags.has('json');
  const format = globals.json && !formatFlagWins ? 'json' : globals.format;
  const configPaths = configs.map(({ path }) => path);
  const json = format === 'json';
  const settings: Settings = { ...globals, format, json, dataDir, workspaceRoot, configPaths };
  return { settings, options };
}
