import { writeFileSync } from 'node:fs';
import { type BuildOptions, build, type Plugin } from 'esbuild';
import { licences } from './licences.ts';

/**
 * Libraries that only the command line uses are bundled, so that a program which imports the package
 * need not install them. The MCP SDK alone would bring over ninety packages, and runs few of them.
 */
const MCP_MODULES = ['mcp', 'stdio', 'streamableHttp'].map(
  (name) => `@modelcontextprotocol/sdk/server/${name}.js`,
);

const bundledLibraries: Plugin = {
  name: 'bundled-libraries',
  setup({ onResolve }) {
    onResolve({ filter: /^[^.]/ }, ({ path, kind }) => {
      if (kind === 'entry-point' || path === 'smol-toml') return undefined;
      // The bundle is given the `require` of `bin/`.
      return { path: MCP_MODULES.includes(path) ? '../dist/mcp-sdk.cjs' : path, external: true };
    });
  },
};

/** `node:perf_hooks` would load a dozen of Node's own modules, and only its clock is used. */
const lightClock: Plugin = {
  name: 'light-clock',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:perf_hooks$/ }, ({ path }) => ({ path, namespace: 'clock' }));
    onLoad({ filter: /^/, namespace: 'clock' }, () => ({
      contents: 'export const performance = { now: uptimeMs };',
    }));
  },
};

const COMMON = {
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  format: 'cjs',
  metafile: true,
  logLevel: 'error',
} as const satisfies BuildOptions;

/** Apart from the main bundle, which every command has to read. Gives its inputs. */
async function buildMcpSdk(): Promise<string[]> {
  const contents = MCP_MODULES.map((path) => `export * from '${path}';`).join('\n');
  const { metafile } = await build({
    ...COMMON,
    stdin: { contents, resolveDir: '.' },
    outfile: 'dist/mcp-sdk.cjs',
    external: ['zod'],
  });
  return Object.keys(metafile.inputs);
}

/** One function for `bin/launch.cjs` to call. The modules of a command run only once it is chosen. */
export async function buildCli(digest: string): Promise<void> {
  const { outputFiles, metafile } = await build({
    ...COMMON,
    entryPoints: ['src/cli/main.ts'],
    plugins: [lightClock, bundledLibraries],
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
    'const uptimeMs = () => process.uptime() * 1000;',
    code,
    '})',
  ];
  writeFileSync('dist/cli.cjs', lines.join('\n'));
  const inputs = [...Object.keys(metafile.inputs), ...(await buildMcpSdk())];
  writeFileSync('dist/cli.licenses.txt', licences(inputs));
}
