/** How long a one-shot query takes beside an empty Node.js process, and how soon --watch answers. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, renameSync, watch, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { open } from '../src/database/index.ts';
import { inScratch, interleave, report, scale, target, timeMs } from './measure.ts';

const fromRoot = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const ORRERY = fromRoot('bin/orrery.cjs');
const ENTITIES = 100 * scale;
const READ = 'MATCH (e:Entity) WHERE e._confidence > 0.9 RETURN e.id, e.x ORDER BY e.x LIMIT 10';
const WRITE = "MATCH (e:Entity {id: 'e1'}) SET e.x = e.x + 1";

function makeWorkspace(folder: string): void {
  const database = open(join(folder, '.orrery', 'data'));
  for (let i = 0; i < ENTITIES; i++) {
    const entity = { id: `e${i}`, x: i + 0.5, y: 1.5, _confidence: (i % 100) / 100 };
    database.mutate('CREATE (:Entity $entity)', { entity });
  }
  database.close();
}

async function oneShots(cwd: string, env: NodeJS.ProcessEnv, note = ''): Promise<void> {
  const node =
    (...args: string[]) =>
    () =>
      timeMs(() => execFileSync(process.execPath, args, { cwd, env }));
  const times = await interleave(
    {
      'node -e 0': node('-e', '0'),
      read: node(ORRERY, 'query', READ, '--json'),
      'write, with fsync': node(ORRERY, 'query', WRITE, '--json'),
    },
    { rounds: 31, warmUps: 2 },
  );
  report(`One process for one query, on ${ENTITIES} entities${note}`, 'ms', times);
  target('a read, against node -e 0', times.read.median / times['node -e 0'].median, {
    atMost: 1.5,
  });
}

async function watched(cwd: string): Promise<void> {
  const [queries, results] = ['queries', 'results'].map((name) => join(cwd, name));
  mkdirSync(queries);
  const args = [ORRERY, '--watch', queries, '--output-dir', results];
  const watcher = spawn(process.execPath, args, { cwd, stdio: ['ignore', 'ignore', 'pipe'] });
  await once(watcher.stderr, 'data');
  const events = watch(results);
  let count = 0;
  const latency = (save: (path: string) => void) => () => {
    const name = `q${count++}`;
    const answered = new Promise<void>((resolve) => {
      events.removeAllListeners().on('change', (_, file) => file === `${name}.json` && resolve());
    });
    return timeMs(() => {
      save(join(queries, `${name}.cypher`));
      return answered;
    });
  };
  try {
    const times = await interleave(
      {
        read: latency((path) => writeFileSync(path, READ)),
        'write, renamed into place': latency((path) => {
          writeFileSync(`${path}.draft`, WRITE);
          renameSync(`${path}.draft`, path);
        }),
        'write, saved in place (waits --settle)': latency((path) => writeFileSync(path, WRITE)),
      },
      { rounds: 15 },
    );
    report('From saving a watched query to its result', 'ms', times);
    target('a read, in ms', times.read.median, { atMost: 50 });
  } finally {
    events.close();
    watcher.kill();
    await once(watcher, 'exit');
  }
}

execFileSync(process.execPath, [fromRoot('scripts/ready.mjs')]);
await inScratch(async (folder) => {
  makeWorkspace(folder);
  // Node.js parses that file at every start, which slows both sides and so flatters the ratio.
  await oneShots(folder, { ...process.env, NODE_EXTRA_CA_CERTS: undefined });
  if (process.env.NODE_EXTRA_CA_CERTS)
    await oneShots(folder, process.env, ', NODE_EXTRA_CA_CERTS set');
  await watched(folder);
});
