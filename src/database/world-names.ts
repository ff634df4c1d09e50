import { join } from 'node:path';
import { DEFAULT_WORLD } from '../core/index.ts';
import type { Disk } from '../log/index.ts';

const MAX_ENCODED_LENGTH = 240;

/** Safe as a file name and in a key, also where case is ignored: all but `a-z0-9_-` is percent-encoded. */
export function encodeWorld(name: string): string {
  return name.replace(/[^a-z0-9_-]/gu, (character) =>
    Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

/** Why a name cannot be a world's, if it cannot. */
export function worldNameFault(name: string): string | undefined {
  if (typeof name !== 'string' || name === '') return 'a world needs a name';
  if (name.length > MAX_ENCODED_LENGTH || encodeWorld(name).length > MAX_ENCODED_LENGTH) {
    return `a world's name takes at most ${MAX_ENCODED_LENGTH} characters when percent-encoded`;
  }
  return /\p{Cs}/u.test(name) ? "a world's name must be valid Unicode" : undefined;
}

/** The default world lies at the top of a data directory, and the others under `worlds/`. */
export function worldPath(root: string, name: string): string {
  return name === DEFAULT_WORLD ? root : join(root, 'worlds', encodeWorld(name));
}

/** Under this name, the default world logs the point of a stream from which no world misses anything. */
export const everyWorld = (stream: string) => `worlds:${stream}`;

/** The worlds of a directory, other than the default one. */
export function listWorlds(disk: Disk, root: string): string[] {
  return disk.list(join(root, 'worlds')).flatMap((entry) => {
    const name = new URLSearchParams(`name=${entry}`).get('name') ?? '';
    return encodeWorld(name) === entry ? [name] : [];
  });
}
