import { randomUUID } from 'node:crypto';
import { linkSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { copyFile, link, mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { nodeDisk } from '../log/index.ts';
import { PROGRESS_FILE, type Progress, readProgress, writeProgress } from './progress.ts';

/** The one before the newest stays for whoever is still copying it. */
const KEPT = 2;
const UNWANTED = /^lock(\.next)?$|\.(tmp|torn)$/;

const nameOf = (commit: number) => String(commit).padStart(12, '0');

interface Staged {
  readonly path: string;
  readonly size: number;
  /** Equal for the same content. */
  readonly identity: string;
}

/** Copies of one partition's folder, history included, in a directory that the whole fleet sees. */
export class SharedCheckpoints {
  /** Where the files of the last one that this process published went, by their identity. */
  #published = new Map<string, string>();

  constructor(private readonly root: string) {}

  newest(): (Progress & { readonly folder: string }) | undefined {
    for (const name of this.#names().reverse()) {
      const folder = join(this.root, name);
      const progress = readProgress(folder);
      if (progress) return { ...progress, folder };
    }
    return undefined;
  }

  /** Replaces a local folder. */
  async fetch(from: string, to: string): Promise<void> {
    const draft = `${to}.incoming`;
    await rm(draft, { recursive: true, force: true });
    for (const path of filesIn(from)) await copyDurably(join(from, path), join(draft, path));
    // A checkpoint loses this file first, so one that still has it was whole throughout.
    await copyDurably(join(from, PROGRESS_FILE), join(draft, PROGRESS_FILE));
    await rm(to, { recursive: true, force: true });
    await rename(draft, to);
  }

  /** Takes the folder as it is at the call, and copies it while the worlds go on. */
  async publish(folder: string, progress: Progress): Promise<void> {
    const staging = `${folder}.outgoing`;
    const final = join(this.root, nameOf(progress.commit));
    const draft = `${final}.${randomUUID()}`;
    try {
      const files = stage(folder, staging);
      for (const file of files) await this.#copy(file, staging, draft);
      writeProgress(draft, progress);
      await rename(draft, final);
      nodeDisk.syncDirectory(this.root);
      this.#published = new Map(files.map(({ identity, path }) => [identity, join(final, path)]));
    } finally {
      await rm(staging, { recursive: true, force: true });
      await rm(draft, { recursive: true, force: true });
    }
    await this.#prune();
  }

  #names(): string[] {
    return nodeDisk
      .list(this.root)
      .filter((name) => /^\d+$/.test(name))
      .sort();
  }

  async #copy({ path, size, identity }: Staged, staging: string, draft: string): Promise<void> {
    const target = join(draft, path);
    await mkdir(dirname(target), { recursive: true });
    const earlier = this.#published.get(identity);
    try {
      if (earlier) return await link(earlier, target);
    } catch {
      // It has been pruned, or the file system has no hard links.
    }
    await copyDurably(join(staging, path), target, size);
  }

  /** Drafts that a crash left go too, once they are older than what is kept. */
  async #prune(): Promise<void> {
    const [oldestKept] = this.#names().slice(-KEPT);
    for (const name of nodeDisk.list(this.root)) {
      if (!/^\d{12}/.test(name) || name >= oldestKept) continue;
      await rm(join(this.root, name, PROGRESS_FILE), { force: true });
      await rm(join(this.root, name), { recursive: true, force: true });
    }
  }
}

async function copyDurably(source: string, target: string, size?: number): Promise<void> {
  await mkdir(dirname(target), { recursive: true });
  await copyFile(source, target);
  const file = await open(target, 'r+');
  try {
    if (size !== undefined) await file.truncate(size);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** The worlds' files, by their paths from a partition's folder. */
function filesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && entry.name !== PROGRESS_FILE && !UNWANTED.test(entry.name))
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)));
}

/** Files only grow or are replaced, so a hard link and a size keep each as it is now. */
function stage(folder: string, staging: string): Staged[] {
  rmSync(staging, { recursive: true, force: true });
  return filesIn(folder).map((path) => {
    mkdirSync(dirname(join(staging, path)), { recursive: true });
    linkSync(join(folder, path), join(staging, path));
    const { ino, size, mtimeMs } = statSync(join(staging, path));
    return { path, size, identity: `${ino} ${size} ${mtimeMs}` };
  });
}
