import { realpathSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { OrreryError } from '../core/index.ts';

const OWN_FILE =
  /^(wal\.log|checkpoint\.json|daemon\.json|orrery\.toml|lock(\.next)?|(history|worlds|bus)\/.*)$/i;

/** With links resolved, as far as the path exists. */
function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path === dirname(path) ? path : join(realPath(dirname(path)), basename(path));
  }
}

/** Results may live in the data directory, but one named `checkpoint.json` would destroy it. */
export function refuseOwnFile(dataDir: string | undefined, path: string): void {
  if (dataDir === undefined) return;
  const inside = relative(realPath(dataDir), realPath(resolve(path))).replaceAll(sep, '/');
  if (!OWN_FILE.test(inside)) return;
  throw new OrreryError('INVALID_OPTION', `${path} is one of the data directory's own files`, {
    suggestion: 'Choose another name or folder.',
  });
}
