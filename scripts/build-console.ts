import { copyFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { KEYWORDS } from '../src/query/parse/spelling.ts';
import { licences } from './licences.ts';

/** The page's script, style sheet and icon, with its libraries inside. */
export async function buildConsole(): Promise<void> {
  const { metafile } = await build({
    entryPoints: { console: 'src/console/main.tsx' },
    outdir: 'dist',
    tsconfig: 'src/console/tsconfig.json',
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['chrome123', 'firefox121', 'safari17.5'],
    // The page takes a few pure functions from folders whose other modules need Node.
    external: ['node:*'],
    define: { KEYWORDS: JSON.stringify(KEYWORDS) },
    metafile: true,
    logLevel: 'error',
  });
  const { inputs, imports } = metafile.outputs['dist/console.js'];
  if (imports.length > 0) throw new Error(`The page cannot import ${imports[0].path}`);
  writeFileSync('dist/console.licenses.txt', licences(Object.keys(inputs)));
  copyFileSync('src/console/icon.svg', 'dist/console.svg');
}
