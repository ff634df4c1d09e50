import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse, TomlError } from 'smol-toml';
import { OrreryError } from '../core/index.ts';
import { decodeText } from './text-file.ts';

export const CONFIG_FILE = 'orrery.toml';
export const CONFIG_FORMAT_VERSION = 1;
export const WORKSPACE_FOLDER = '.orrery';

export function workspaceDataDir(root: string): string {
  return join(root, WORKSPACE_FOLDER, 'data');
}

/** The nearest folder, from `start` upwards, that has `.orrery/` or an `orrery.toml`. */
export function findWorkspaceRoot(start: string): string | undefined {
  for (let folder = start; ; folder = dirname(folder)) {
    if (existsSync(join(folder, WORKSPACE_FOLDER)) || existsSync(join(folder, CONFIG_FILE))) {
      return folder;
    }
    if (folder === dirname(folder)) return undefined;
  }
}

export interface Config {
  readonly path: string;
  readonly values: Readonly<Record<string, unknown>>;
}

/** The `orrery.toml` in a folder, if there is one. */
export function readConfig(folder: string | undefined): Config | undefined {
  const path = folder && join(folder, CONFIG_FILE);
  if (!path || !existsSync(path)) return undefined;
  let values: Config['values'];
  try {
    values = parse(decodeText(readFileSync(path)));
  } catch (cause) {
    if (!(cause instanceof TomlError)) throw cause;
    const message = `${path}, line ${cause.line}: ${cause.message.split('\n')[0]}`;
    throw new OrreryError('INVALID_INPUT', message, { cause });
  }
  if (Number(values.format_version) > CONFIG_FORMAT_VERSION) {
    throw new OrreryError('FORMAT_TOO_NEW', `${path} has format version ${values.format_version}`);
  }
  return { path, values };
}
