import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { open, verify } from '../../src/database/index.ts';
import { orrery } from '../support/cli.ts';
import { DocFolder, docBlocks } from '../support/doc-blocks.ts';
import { EVERY_TYPE } from '../support/every-type.ts';
import { Follower } from '../support/follower.ts';
import { livedThrough } from '../support/histories.ts';
import { observation } from '../support/observations.ts';
import { scratch } from '../support/scratch.ts';
import { succeed } from '../support/world-state.ts';

function written() {
  const directory = scratch();
  const steps = [
    `CREATE (:Dock ${EVERY_TYPE})`,
    [observation({ x: 3 }), observation({ x: 5, source: 'radar' })],
    'checkpoint',
    'MATCH (d:Dock), (p:Person) CREATE (p)-[:AT {share: 1.0}]->(d)',
  ];
  using database = livedThrough(steps, directory);
  const run = (...args) => succeed([...args, '--data-dir', directory]);
  return { directory, run, fingerprint: database.fingerprint() };
}

test('a replay takes other trust and other rules from its flags', async () => {
  const [directory, into] = [scratch(), join(scratch(), 'again')];
  const reports = [
    observation({ x: 0, source: 'a', confidence: 0.8 }),
    observation({ x: 6, source: 'b', confidence: 0.8 }),
  ];
  livedThrough([reports], directory).close();
  const flags = ['--trust', 'b=0.5', '--sources', 'correlated', '--floor', '0.25'];
  await succeed(['replay', '--data-dir', directory, '--into', into, ...flags]);
  using replayed = open(into);
  const [row] = replayed.query('MATCH (p) RETURN p.x, p._confidence').rows;
  expect(row.values).toEqual([expect.closeTo(2), 0.8]);
  expect(replayed.snapshot().catalog).toMatchObject([{ correlated: true, floor: 0.25 }]);
});

test("the robot's wrong decision is traced to its depth camera", async () => {
  const folder = new DocFolder();
  const outputs = [];
  for (const block of docBlocks('examples/robot-perception/README.md')) {
    outputs.push((await folder.run(block)).stdout);
  }
  const [, when, believed, why, whatIf] = outputs;
  expect(when).toMatch(/first appear at seq 255.*pallet-7.*action: 'drive' -> 'stop'/s);
  expect(believed).toMatch(/250 .* 1\.5\n.*253 .* 0\.46/s);
  expect(why).toMatch(/\* depth-cam +\(8, -0\.32\) +observed 0\.95 .* feed\.jsonl:253 +fused/);
  expect(why).toMatch(/ {4}ceiling-cam .* too old.*\n.*\n.*\n {4}tracker .* outranked/);
  expect(whatIf).toMatch(/y: 0\.460606 -> 1\.52\nNo rows at any seq from 0 to 324/);
});

test('the pages of `changes --json` rebuild the graph, every type intact', async () => {
  const { run, fingerprint } = written();
  const follower = new Follower();
  for (let page = { seq: 0, has_more: true, rows: [] }; page.has_more; ) {
    page = await run('changes', `${page.seq}`, '--limit', '2');
    for (const row of page.rows) follower.apply(row, 'literal');
  }
  expect(follower.database.fingerprint()).toBe(fingerprint);
});

test('each command answers in JSON', async () => {
  const { run, fingerprint } = written();
  const into = join(scratch(), 'what-if');
  const [why, history, diff, bisect, replay, backup] = await Promise.all([
    run('why', 'Person', 'p', '--as-of', '2'),
    run('history', 'Person', 'p', '--property', 'x'),
    run('diff', '3'),
    run('bisect', 'MATCH (p) WHERE p.x > $x RETURN p', '--param', 'x=3'),
    run('replay', '--into', into, '--without-source', 'radar'),
    run('backup', '--into', scratch()),
  ]);
  expect(why).toMatchObject({
    seq: 2,
    rows: [{ source: 'cam' }, { value: { x: 3 }, voted: true }],
  });
  expect(history.rows.map(({ seq, x }) => [seq, x])).toEqual([
    [2, 3],
    [3, 4],
  ]);
  expect(diff).toMatchObject({ from_seq: 3, seq: 4, rows: [{ kind: 'relationship' }] });
  expect([bisect.seq, replay.seq, replay.omitted]).toEqual([3, 4, 1]);
  expect(verify(backup.path)).toMatchObject([{ ok: true, fingerprint }]);
  expect((await run('diff', '--against', into)).rows).toMatchObject([
    { after: { properties: { x: 3 } } },
  ]);
});

test('a moment may be a time, and a question may be narrowed to a property', async () => {
  const directory = scratch();
  const at = (timeUs: number, x: number) => [observation({ timeUs, x })];
  livedThrough([at(1e6, 1), at(3e6, 3), at(2e6, 2), at(4e6, 4)], directory).close();
  const run = (...args) => succeed([...args, '--data-dir', directory]);
  const [history, known, happened] = await Promise.all([
    run('history', 'Person', 'p', '--property', 'x', '--from', '2', '--until', '@3.5'),
    run('why', 'Person', 'p', '--property', 'x', '--as-of', '@2.5'),
    run('why', 'Person', 'p', '--property', 'x', '--event-time', '@2.5'),
  ]);
  expect(history).toMatchObject({ seq: 3, rows: [{ x: 3 }] });
  expect(known.rows).toMatchObject([{ field: '_position', value: { x: 1 } }]);
  expect(happened.rows).toMatchObject([{ value: { x: 2 }, seq: 3 }]);
});

test('a damaged directory fails verify with exit code 2, and its repair passes', async () => {
  const { directory, run } = written();
  const wal = join(directory, 'wal.log');
  writeFileSync(wal, readFileSync(wal, 'utf8').replace('share', 'shore'));
  const { code, stdout } = await orrery(['verify', '--data-dir', directory]);
  expect([code, stdout]).toEqual([
    2,
    expect.stringMatching(/would keep seq 0 to 3.*wal\.log, line 2/s),
  ]);
  const { path } = await run('repair', '--into', scratch());
  expect(await succeed(['verify', '--data-dir', path])).toMatchObject({
    ok: true,
    worlds: [{ seq: 3 }],
  });
});

test('a mistyped directory or seq is an error, not an empty answer', async () => {
  const { directory } = written();
  const codeOf = async (...args) =>
    (await orrery([...args, '--data-dir', directory, '--json'])).json().code;
  const codes = [
    codeOf('diff', '--against', join(directory, 'no')),
    codeOf('diff', 'x'),
    codeOf('diff'),
  ];
  expect(await Promise.all(codes)).toEqual(['IO_ERROR', 'INVALID_OPTION', 'INVALID_OPTION']);
});
