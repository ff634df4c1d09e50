import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'esbuild';
import { buildCli } from './build-cli.ts';
import { buildConsole } from './build-console.ts';
import { filesUnder, ROOT, STAMP, sourcesDigest } from './sources.mjs';

const ENTRY_POINTS = {
  index: 'src/index.ts',
  client: 'src/client/public.ts',
  algebra: 'src/algebra/public.ts',
};

/** One build with splitting, so that all entry points share one copy of each class. */
async function buildLibrary(): Promise<void> {
  // A file named `x-worker.ts` becomes `dist/x-worker.js`, beside every chunk that could start it.
  const workers = filesUnder('src')
    .filter((path: string) => path.endsWith('-worker.ts'))
    .map((path: string) => [basename(path, '.ts'), path]);
  const entryPoints = { ...ENTRY_POINTS, ...Object.fromEntries(workers) };
  await build({
    entryPoints,
    outdir: 'dist',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    packages: 'external',
    logLevel: 'error',
  });
}

process.chdir(ROOT);
const digest = sourcesDigest();
rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
await buildLibrary();
await buildCli(digest);
await buildConsole();
writeFileSync(STAMP, digest);
