import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { type BuildOptions, build } from 'esbuild';
import { buildConsole } from './build-console.ts';
import { filesUnder, ROOT, STAMP, sourcesDigest } from './sources.mjs';

const ENTRY_POINTS = {
  index: 'src/index.ts',
  client: 'src/client/public.ts',
  algebra: 'src/algebra/public.ts',
};

const COMMON: BuildOptions = {
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  packages: 'external',
  logLevel: 'error',
};

/** One build with splitting, so that all entry points share one copy of each class. */
async function buildLibrary(): Promise<void> {
  // A file named `x-worker.ts` becomes `dist/x-worker.js`, beside every chunk that could start it.
  const workers = filesUnder('src')
    .filter((path: string) => path.endsWith('-worker.ts'))
    .map((path: string) => [basename(path, '.ts'), path]);
  const entryPoints = { ...ENTRY_POINTS, ...Object.fromEntries(workers) };
  await build({ ...COMMON, entryPoints, outdir: 'dist', format: 'esm', splitting: true });
}

/** One function for `bin/launch.cjs` to call. The modules of a command run only once it is chosen. */
async function buildCli(digest: string): Promise<void> {
  const { outputFiles } = await build({
    ...COMMON,
    entryPoints: ['src/cli/main.ts'],
    format: 'cjs',
    write: false,
    define: { 'import.meta': 'importMeta', 'performance.now': 'uptimeMs' },
  });
  // A folder's index gathers modules that a given command never calls. Their imports by name wait
  // for first use, so that a query loads neither RxJS nor zlib. ASCII text needs no decoding.
  const code = outputFiles[0].text
    .replace(/^(\s*(?:var )?import_\w+ = )require\(/gm, '$1requireLazily(')
    .replace(/(?<![\w.'"`])import\(/g, 'importPackage(')
    .replace(/[^\0-~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const lines = [
    `// ${digest}`,
    '"use strict";',
    '(function ({ module, require, requireLazily, importPackage, filename }) {',
    'const importMeta = { get url() { return require("node:url").pathToFileURL(filename).href; } };',
    // The global `performance` would load a dozen of Node's own modules.
    'const uptimeMs = () => process.uptime() * 1000;',
    code,
    '})',
  ];
  writeFileSync('dist/cli.cjs', lines.join('\n'));
}

function buildDeclarations(): void {
  const tsc = [
    'node_modules/typescript/bin/tsc',
    '--emitDeclarationOnly',
    '--outDir',
    'dist/types',
  ];
  execFileSync(process.execPath, tsc, { stdio: 'inherit' });
}

process.chdir(ROOT);
const digest = sourcesDigest();
rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
await buildLibrary();
await buildCli(digest);
await buildConsole();
if (!process.argv.includes('--no-declarations')) buildDeclarations();
writeFileSync(STAMP, digest);
