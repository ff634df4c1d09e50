import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** Holds the digest of the sources that `dist/` was built from. */
export const STAMP = join(ROOT, 'dist', '.sources');

/** Every file below a folder of the project, by its path from the root, with forward slashes. */
export function filesUnder(folder) {
  return readdirSync(join(ROOT, folder), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(ROOT, join(entry.parentPath, entry.name)).replaceAll('\\', '/'))
    .sort();
}

/** Changes whenever the build's result could. */
export function sourcesDigest() {
  const hash = createHash('sha256');
  for (const path of [...filesUnder('src'), ...filesUnder('scripts'), 'package.json']) {
    hash.update(path).update(readFileSync(join(ROOT, path)));
  }
  return hash.digest('hex');
}
