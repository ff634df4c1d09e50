// Makes a checkout ready to run: installs the dependencies if they are missing, and builds if the
// sources have changed. Plain JavaScript, since it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT, STAMP, sourcesDigest } from './sources.mjs';

const LOCK = join(ROOT, '.cache', 'build.lock');
const ABANDONED_AFTER_MS = 60_000;

/** Says what it does first, since both steps are silent for a while. */
function run(doing, command, args) {
  console.error(`${doing}…`);
  const shell = process.platform === 'win32' && command === 'npm';
  return spawnSync(command, args, { cwd: ROOT, stdio: ['ignore', 2, 2], shell }).status ?? 1;
}

function isFresh() {
  return existsSync(STAMP) && readFileSync(STAMP, 'utf8') === sourcesDigest();
}

/** Test files start side by side: the first builds, and the others wait for it. */
async function build() {
  mkdirSync(dirname(LOCK), { recursive: true });
  while (!isFresh()) {
    if (mkdirSync(LOCK, { recursive: true }) !== undefined) {
      const status = isFresh() ? 0 : run('Building', process.execPath, BUILD);
      rmSync(LOCK, { recursive: true, force: true });
      return status;
    }
    const heldSinceMs = statSync(LOCK, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Date.now() - heldSinceMs > ABANDONED_AFTER_MS)
      rmSync(LOCK, { recursive: true, force: true });
    await sleep(200);
  }
  return 0;
}

const BUILD = ['--import', 'tsx', 'scripts/build.ts'];
// Under `npm link`, `npm install -g` or `npm pack --dry-run`, the outer command's mode would be inherited.
const LOCAL = ['--global=false', '--dry-run=false', '--prefix', ROOT];
const INSTALL = ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', ...LOCAL];

const installed = ['esbuild', 'tsx'].every((name) => existsSync(join(ROOT, 'node_modules', name)));
process.exitCode =
  (installed ? 0 : run('Installing the dependencies', 'npm', INSTALL)) || (await build());
