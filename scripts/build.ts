import { execFileSync } from 'node:child_process';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'esbuild';
import { filesUnder, ROOT, STAMP, sourcesDigest } from './sources.mjs';

const ENTRY_POINTS = {
  index: 'src/index.ts',
  client: 'src/client/index.ts',
  algebra: 'src/algebra/index.ts',
  cli: 'src/cli/main.ts',
};

/** `src/**\/x-worker.ts` becomes `dist/x-worker.js`, beside every chunk that could start it. */
function workerEntryPoints(): Record<string, string> {
  const workers = filesUnder('src').filter((path: string) => path.endsWith('-worker.ts'));
  return Object.fromEntries(workers.map((path: string) => [basename(path, '.ts'), path]));
}

process.chdir(ROOT);
const digest = sourcesDigest();
rmSync('dist', { recursive: true, force: true });

// One build with splitting, so that all entry points share one copy of each class.
await build({
  entryPoints: Object.fromEntries(
    Object.entries({ ...ENTRY_POINTS, ...workerEntryPoints() }).filter(([, path]) =>
      existsSync(path),
    ),
  ),
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  packages: 'external',
  logLevel: 'error',
});

if (!process.argv.includes('--no-declarations')) {
  const flags = ['--emitDeclarationOnly', '--outDir', 'dist/types'];
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], {
    stdio: 'inherit',
  });
}
writeFileSync(STAMP, digest);
