import { cpSync, existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { project } from './project.ts';

const CAMERAS = `CREATE (a:Camera {name: 'north', x: 1.5})
CREATE (b:Camera {name: 'south', x: 4.0})
`;

function directory() {
  const place = project({ bare: true });
  /** Types lines at the REPL, and gives the JSON that each entry printed. */
  const typed = async (dataDir: string, input: string) => {
    const { code, stdout, stderr } = await place.run(['--data-dir', dataDir, '--json'], { input });
    expect(code, stdout + stderr).toBe(0);
    return stdout.match(/^.+$/gm)?.map((line) => JSON.parse(line)) ?? [];
  };
  const fingerprint = (dataDir: string) =>
    place.rows('CALL db.fingerprint()', '--data-dir', dataDir);
  return { ...place, typed, fingerprint };
}

test('a data directory outlives the process, is readable, and can be copied', async () => {
  const { typed, read, path, fingerprint } = directory();
  await typed('g', `${CAMERAS}:quit\nCREATE (:Camera {name: 'after quitting'})\n`);
  const [names, changes] = await typed(
    'g',
    'MATCH (c:Camera) RETURN c.name AS n\nCALL db.changesSince(1)\n',
  );
  expect(names.rows).toEqual([{ n: 'north' }, { n: 'south' }]);
  expect(JSON.stringify(changes.rows)).toContain('south');
  expect(JSON.stringify(changes.rows)).not.toContain('north');
  expect(read('g/wal.log')).toContain('north');

  cpSync(path('g'), path('copy'), { recursive: true });
  expect(await fingerprint('copy')).toEqual(await fingerprint('g'));
});

test('a snapshot carries a graph to another directory, and a bad one changes nothing', async () => {
  const { typed, run, write, read, fingerprint } = directory();
  await typed('g', `${CAMERAS}:snapshot moved.json\n`);
  await typed('server', 'CREATE (:Old)\n:restore moved.json\n');
  const expected = await fingerprint('g');
  expect(await fingerprint('server')).toEqual(expected);

  await run(['snapshot', 'again.json', '--data-dir', 'server']);
  await run(['restore', 'again.json', '--data-dir', 'third']);
  for (const damaged of [read('moved.json').slice(0, 50), '{"nodes": 3}', 'null']) {
    write('bad.json', damaged);
    const refused = await run(['restore', 'bad.json', '--data-dir', 'third', '--json']);
    expect([refused.code, refused.json().code]).toEqual([2, 'SNAPSHOT_ERROR']);
  }
  expect(await fingerprint('third')).toEqual(expected);
});

test('a checkpoint empties the log and keeps the past', async () => {
  const { typed, run, read, path, rows } = directory();
  await typed('g', `${CAMERAS}:checkpoint\n`);
  expect(existsSync(path('g/checkpoint.json'))).toBe(true);
  expect(read('g/wal.log')).not.toContain('north');
  expect((await run(['checkpoint', '--data-dir', 'g', '--json'])).json()).toEqual({
    ok: true,
    seq: 2,
  });
  const past = 'MATCH (c) AS OF seq 1 RETURN c.name AS n';
  expect(await rows(past, '--data-dir', 'g')).toEqual([{ n: 'north' }]);
});

test('the whole graph can be exported from the REPL and from a query', async () => {
  const { typed, run } = directory();
  await typed('g', CAMERAS);
  const printed = await run(['--data-dir', 'g'], { input: ':export json\n' });
  expect(printed.json().nodes).toMatchObject([
    { labels: ['Camera'], properties: { name: 'north', x: 1.5 } },
    { properties: { name: 'south' } },
  ]);
  const called = await run(['--data-dir', 'g', '--exec', 'CALL db.export()', '--json']);
  expect(JSON.stringify(called.json().rows)).toMatch(/north.*south/);
});

test('a mistyped directory is not exported as an empty graph', async () => {
  const { run, path } = directory();
  for (const command of [['export', 'out.json'], ['snapshot', 'out.json'], ['checkpoint']]) {
    expect((await run([...command, '--data-dir', 'typo'])).code).toBe(2);
  }
  expect([existsSync(path('out.json')), existsSync(path('typo'))]).toEqual([false, false]);
});

test("no snapshot, export or result replaces one of the directory's own files", async () => {
  const { typed, run, write, json, fingerprint } = directory();
  await typed('g', `${CAMERAS}:checkpoint\n`);
  const before = await fingerprint('g');
  write('g/checkpoint.cypher', 'MATCH (n) DELETE n');
  write('g/count.cypher', 'MATCH (n) RETURN n');
  for (const args of [
    ['snapshot', 'g/checkpoint.json'],
    ['export', 'g/wal.log'],
    ['--exec-dir', 'g'],
  ]) {
    expect((await run([...args, '--data-dir', 'g'])).code).toBe(3);
  }
  expect(json('g/count.json').count).toBe(2);
  expect(await fingerprint('g')).toEqual(before);
});
