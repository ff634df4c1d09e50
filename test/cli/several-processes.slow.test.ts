import { renameSync } from 'node:fs';
import { expect, test } from 'vitest';
import { open } from '../../src/database/index.ts';
import { project } from './project.ts';

const INCREMENT = "MERGE (c:Counter {id: 'c'}) SET c.n = coalesce(c.n, 0) + 1";
const COUNTER = 'MATCH (c:Counter) RETURN c.n AS n';

test('eight writers that each increment a counter 25 times end at 200', async () => {
  const { rows, run } = project();
  const oneShots = async () => {
    for (let i = 0; i < 25; i++) await rows(INCREMENT);
  };
  const repl = async () => {
    expect((await run([], { input: `${INCREMENT}\n`.repeat(25) })).code).toBe(0);
  };
  await Promise.all(Array.from({ length: 8 }, (_, index) => (index % 2 ? oneShots() : repl())));
  expect(await rows(COUNTER)).toEqual([{ n: 200 }]);
});

test('while one process holds the lock, readers go on and a writer waits its stated time', async () => {
  const { rows, run, start, dataDir } = project();
  const holder = open(dataDir);
  holder.mutate(INCREMENT);
  expect(await rows(COUNTER)).toEqual([{ n: 1 }]);
  const patient = start(['query', INCREMENT]);
  const hasty = await run(['query', INCREMENT, '--lock-timeout', '300ms', '--json']);
  expect([hasty.code, hasty.json().code]).toEqual([2, 'DB_LOCKED']);
  holder.close();
  expect((await patient.finished).code).toBe(0);
  expect(await rows(COUNTER)).toEqual([{ n: 2 }]);
});

test('readers see whole commits of a busy watcher, which does not starve a writer', async () => {
  const { rows, start, write, path } = project();
  write('q/.keep', '');
  const watcher = start(['--watch', 'q', '--output-dir', 'r']);
  await watcher.waitFor(/Watching/);
  let count = 0;
  const feed = setInterval(() => {
    write('q/.draft', 'UNWIND range(1, 10) AS i CREATE (:Item)');
    renameSync(path('q/.draft'), path(`q/${count++}.cypher`));
  }, 5);
  try {
    await watcher.waitFor(/3\.json/);
    for (let i = 0; i < 5; i++) {
      await rows(INCREMENT, '--lock-timeout', '10s');
      expect(await rows('MATCH (i:Item) RETURN count(i) % 10 AS rest')).toEqual([{ rest: 0 }]);
    }
  } finally {
    clearInterval(feed);
  }
  expect(await rows(COUNTER)).toEqual([{ n: 5 }]);
});

test('readers do not wait for a running ingest', async () => {
  const { rows, start } = project();
  const ingest = start(['ingest', '-', '--format', 'jsonl']);
  const report = (id: number) =>
    `${JSON.stringify({ id: `e${id}`, time: 1_700_000_000, x: 1, y: 2 })}\n`;
  ingest.child.stdin.write(Array.from({ length: 20_000 }, (_, id) => report(id)).join(''));
  const count = async () => (await rows('MATCH (e) RETURN count(e) AS n'))[0].n;
  await expect.poll(count, { timeout: 60_000 }).toBeGreaterThan(0);
  expect(ingest.child.exitCode).toBeNull();
  ingest.child.stdin.end();
  expect((await ingest.finished).code).toBe(0);
  expect(await count()).toBe(20_000);
});

test('with `orrery --http` holding the directory, writes go through it', async () => {
  const { rows, run, start, root } = project();
  const server = start(['--http', '0', '--data-dir', '.orrery/data'], { env: { TMPDIR: root } });
  const [url] = await server.waitFor(/http:\/\/127\.0\.0\.1:\d+/);
  expect((await fetch(`${url}/metrics`)).status).toBe(200);

  await Promise.all([1, 2, 3].map(() => rows(INCREMENT, '--lock-timeout', '1s')));
  await run(['snapshot', 's.json']);
  expect(
    await rows('MATCH (c:Counter) SET c.n = $n / 2 RETURN c.n AS n', '--param', 'n=7.0'),
  ).toEqual([{ n: 3.5 }]);
  for (const command of [['restore', 's.json'], ['checkpoint']]) {
    expect(await run([...command, '--lock-timeout', '1s'])).toMatchObject({ code: 0, stderr: '' });
  }
  expect(await rows(COUNTER)).toEqual([{ n: 3 }]);

  await server.stop('SIGKILL');
  await rows(INCREMENT);
  expect(await rows(COUNTER)).toEqual([{ n: 4 }]);
});
