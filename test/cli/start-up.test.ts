import { cpSync, readdirSync, statSync, symlinkSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, start } from '../support/cli.ts';
import { project } from './project.ts';

test('a read loads no package, and none of the costly parts of Node.js', async () => {
  const { run, rows, write, path, json } = project();
  await rows('CREATE (:A)');
  write(
    'spy.cjs',
    `process.on('exit', () => require('fs').writeFileSync('loaded.json',
      JSON.stringify([...process.moduleLoadList, ...Object.keys(require.cache)])));`,
  );
  const env = { NODE_OPTIONS: `--require "${path('spy.cjs')}"` };
  expect((await run(['query', 'MATCH (a:A) RETURN a', '--json'], { env })).json().count).toBe(1);
  const costly = /node_modules.(?!orrery)|^NativeModule (zlib|crypto|net|http|stream|perf_hooks)$/;
  expect(json('loaded.json')).toContain('NativeModule vm');
  expect(json('loaded.json').filter((name: string) => costly.test(name))).toEqual([]);
});

test('the first query leaves a code cache, and a damaged one is replaced', async () => {
  const { path } = project({ bare: true });
  for (const name of ['bin', 'dist/cli.cjs'])
    cpSync(join(ROOT, name), path(name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), path('node_modules'));
  const query = async () => {
    const args = [path('bin/orrery.cjs'), 'query', 'RETURN 1 AS n', '--format', 'csv'];
    expect((await start(process.execPath, args).finished).stdout).toBe('n\n1\n');
    const caches = readdirSync(path('dist')).filter((name) => name.endsWith('.cache'));
    expect(caches).toEqual([expect.stringMatching(new RegExp(`${process.arch}\\.cache$`))]);
    return path(`dist/${caches[0]}`);
  };
  const cache = await query();
  const { ino } = statSync(cache);
  expect(statSync(await query()).ino).toBe(ino);
  truncateSync(cache, 1000);
  expect(statSync(await query()).size).toBeGreaterThan(1000);
});
