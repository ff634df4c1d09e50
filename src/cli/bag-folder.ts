import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const METADATA = 'metadata.yaml';
const STORAGE = /\.(mcap|db3)(\.zstd)?$/;

/** In the order of recording, in which `run_10` follows `run_9`. Empty if it is no bag. */
function storageFilesIn(folder: string): string[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
  const names = readdirSync(folder).filter((name) => STORAGE.test(name));
  names.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  return names.map((name) => join(folder, name));
}

/** A ROS 2 bag is a folder. It, or its `metadata.yaml`, stands for the files that hold its messages. */
export function withBagsOpened(paths: readonly string[]): string[] {
  const files = paths.flatMap((path) => {
    const stored = storageFilesIn(basename(path) === METADATA ? dirname(path) : path);
    return stored.length === 0 ? [path] : stored;
  });
  return files.filter((path, at) => !STORAGE.test(path) || files.indexOf(path) === at);
}
