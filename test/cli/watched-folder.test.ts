import { appendFileSync, existsSync, mkdirSync, readdirSync, renameSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { project } from './project.ts';

async function watching(settle: string, place = project()) {
  mkdirSync(place.path('q'), { recursive: true });
  const watcher = place.start(['--watch', 'q', '--output-dir', 'r', '--settle', settle]);
  await watcher.waitFor(/Watching/);
  const result = (name: string) =>
    expect.poll(() => place.json(`r/${name}.json`), { timeout: 2e4 });
  return { ...place, watcher, result };
}

test('a file runs when it appears, and again when an editor saves it by renaming', async () => {
  const { write, path, result, watcher } = await watching('1h');
  write('q/a.cypher', 'RETURN 1 AS n');
  await result('a').toMatchObject({ rows: [{ n: 1 }] });

  write('q/.a.cypher.swp', 'CREATE (n:Note) RETURN 2 AS n');
  renameSync(path('q/a.cypher'), path('q/a.cypher~'));
  renameSync(path('q/.a.cypher.swp'), path('q/a.cypher'));
  await result('a').toMatchObject({ rows: [{ n: 2 }], seq: 1 });
  expect((await watcher.stop('SIGINT')).code).toBe(0);
  expect(readdirSync(path('r'))).toEqual(['a.json']);
});

test('a write that arrives in pieces runs once, whole, before the read saved after it', async () => {
  // Far longer than the pauses below, so that a busy machine cannot turn one into a rest.
  const { write, path, result } = await watching('5s');
  write('q/w.cypher', '');
  for (const piece of ['CREATE (n:No', 'te)', ' SET n.whole = true']) {
    await sleep(60);
    expect(existsSync(path('r/w.json'))).toBe(false);
    appendFileSync(path('q/w.cypher'), piece);
  }
  write('q/a.cypher', 'MATCH (n) RETURN n.whole AS whole');
  await result('a').toMatchObject({ rows: [{ whole: true }], seq: 1 });
});

test('an error is a result, others write meanwhile, and a restart repeats nothing', async () => {
  const first = await watching('20ms');
  first.write('q/bad.cypher', 'RETRUN 1');
  await first.result('bad').toMatchObject({ ok: false, code: 'PARSE_FAILED' });
  first.write('q/add.cypher', 'CREATE (:Note)');
  await first.result('add').toMatchObject({ seq: 1 });
  await first.rows('CREATE (:Note)', '--lock-timeout', '5s');
  first.write('q/count.cypher', 'MATCH (n:Note) RETURN count(n) AS n');
  await first.result('count').toMatchObject({ rows: [{ n: 2 }] });
  await first.watcher.stop();

  first.write('q/later.cypher', 'MATCH (n:Note) RETURN count(n) AS n');
  const second = await watching('20ms', first);
  await second.result('later').toMatchObject({ rows: [{ n: 2 }], seq: 2 });
});
