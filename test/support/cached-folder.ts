import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** A folder under `~/.cache/orrery`, which `fill` makes once and which appears only when whole. */
export async function cachedFolder(name: string, fill: (folder: string) => Promise<unknown>) {
  const root = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'orrery');
  const folder = join(root, name);
  if (existsSync(folder)) return folder;
  await mkdir(root, { recursive: true });
  const draft = await mkdtemp(`${folder}.`);
  try {
    await fill(draft);
    if (!existsSync(folder)) await rename(draft, folder);
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
  return folder;
}
