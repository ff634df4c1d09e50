import { mkdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { orrery, type RunOptions, startOrrery } from '../support/cli.ts';
import { scratch } from '../support/scratch.ts';

/** A scratch folder to run the binary in; a workspace unless `bare`. */
export function project({ bare = false } = {}) {
  const root = realpathSync(scratch());
  const path = (name: string) => join(root, name);
  const dataDir = path('.orrery/data');
  if (!bare) mkdirSync(dataDir, { recursive: true });
  const run = (args: string[], options: RunOptions = {}) => orrery(args, { cwd: root, ...options });
  return {
    root,
    dataDir,
    path,
    run,
    start(args: string[], options: RunOptions = {}) {
      const running = startOrrery(args, { cwd: root, ...options });
      onTestFinished(async () => void (await running.stop('SIGKILL')));
      return running;
    },
    /** The rows of a query that must succeed. */
    async rows(query: string, ...flags: string[]) {
      const result = await run(['query', query, '--json', ...flags]);
      expect(result.code, result.stdout + result.stderr).toBe(0);
      return result.json().rows;
    },
    write(name: string, content: string | Uint8Array) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), content);
    },
    read: (name: string) => readFileSync(path(name), 'utf8'),
    json: (name: string) => JSON.parse(readFileSync(path(name), 'utf8')),
  };
}
