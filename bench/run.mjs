// npm run bench -- [name...] [--scale N]: runs each bench/<name>.bench.ts in a process of its own.
// --without leaves a peer out of queries and ingest: Neo4j's start and warm-up are most of their time.
// The soak, which takes --minutes, runs only when it is named.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

const here = import.meta.dirname;
const { values, positionals } = parseArgs({
  options: {
    scale: { type: 'string', default: '1' },
    minutes: { type: 'string', default: '20' },
    without: { type: 'string', multiple: true, default: [] },
  },
  allowPositionals: true,
});
const known = readdirSync(here).flatMap((file) => /^(.+)\.bench\.ts$/.exec(file)?.[1] ?? []);
const unknown = positionals.find((name) => !known.includes(name));
if (unknown || !(Number(values.scale) > 0) || !(Number(values.minutes) >= 3)) {
  console.error(
    `Usage: npm run bench -- [${known.join('|')}]... [--scale N] [--without PEER] [--minutes N, from 3]`,
  );
  process.exit(3);
}

const run = (command, args, options) =>
  spawnSync(command, args, { stdio: 'inherit', ...options }).status ?? 1;

// The peers are pinned in package.json. A lockfile would hold only this platform's binaries.
const install = ['install', '--no-package-lock', '--no-audit', '--no-fund'];
if (!existsSync(join(here, 'node_modules')) && run('npm', install, { cwd: here }) !== 0) {
  process.exit(2);
}
console.log(
  `Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, scale ${values.scale}`,
);
const usual = known.filter((name) => name !== 'soak');
for (const name of positionals.length > 0 ? positionals : usual) {
  console.log(`\n## ${name}`);
  const flags = ['--expose-gc', '--import', new URL('typescript.mjs', import.meta.url).href];
  const env = {
    ...process.env,
    BENCH_SCALE: values.scale,
    BENCH_MINUTES: values.minutes,
    BENCH_WITHOUT: values.without.join(),
  };
  const startMs = performance.now();
  const status = run(process.execPath, [...flags, join(here, `${name}.bench.ts`)], { env });
  const seconds = Math.round((performance.now() - startMs) / 1000);
  console.log(`\n${name} ${status === 0 ? 'took' : 'FAILED after'} ${seconds} s`);
  if (status !== 0) process.exitCode = 1;
}
