import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runSteps } from '../../src/core/index.ts';
import { backup, open, openWorlds, repair, verify } from '../../src/database/index.ts';
import { copyWorldFiles, DataDirectory, encodeLine, MemoryDisk } from '../../src/log/index.ts';
import { livedThrough } from '../support/histories.ts';
import { batch, failureOf, observation } from '../support/observations.ts';
import { scratch } from '../support/scratch.ts';

const step = (x) => [observation({ x, timeMs: x * 1000 })];

/** Seqs 1 to 2 and 3 to 4 are sealed, and 5 to 7 are in wal.log. */
function written() {
  const directory = scratch();
  const steps = [1, 2, 0, 3, 4, 0, 5, 6, 7].map((x) => (x ? step(x) : 'checkpoint'));
  using database = livedThrough(steps, directory);
  const prints = Array.from({ length: 8 }, (_, seq) => database.at(seq).fingerprint());
  return { directory, prints };
}

function edit(path, change) {
  writeFileSync(path, change(readFileSync(path, 'latin1')), 'latin1');
}

function filesOf(directory) {
  const paths = readdirSync(directory, { recursive: true }).map((name) =>
    join(directory, `${name}`),
  );
  return paths.filter((path) => statSync(path).isFile()).map((path) => [path, readFileSync(path)]);
}

test('a whole directory verifies, and an unfinished last write is no damage', () => {
  const { directory, prints } = written();
  edit(join(directory, 'wal.log'), (text) => `${text}{"crc":"12`);
  expect(verify(directory)).toEqual([
    {
      world: 'default',
      ok: true,
      earliestSeq: 0,
      seq: 7,
      fingerprint: prints[7],
      records: 7,
      checkpoints: 2,
      problems: [],
    },
  ]);
  expect(failureOf(() => verify(scratch())).message).toContain('holds no Orrery data');
});

const FIRST_LOG = 'history/00000001-000000000000.log.gz';

test.each([
  [
    'a line of wal.log',
    'wal.log',
    (text) => text.replace('"seq":6', '"seq":8'),
    'wal.log, line 3,',
    0,
    5,
  ],
  ['the header of wal.log', 'wal.log', (text) => `x${text}`, 'wal.log, line 1,', 0, 4],
  [
    'the start of the last line',
    'wal.log',
    (text) => text.replace(/\{(?=[^\n]*\n$)/, 'z'),
    'wal.log, line 4,',
    0,
    6,
  ],
  [
    'the checkpoint',
    'checkpoint.json',
    (text) => text.replace('Person', 'Parson'),
    'checkpoint.json, line 3,',
    0,
    7,
  ],
  ["the checkpoint's header", 'checkpoint.json', () => '', 'checkpoint.json, line 2,', 0, 7],
  ['a sealed segment', FIRST_LOG, (text) => text.slice(0, -20), FIRST_LOG, 2, 7],
])(
  'damage to %s is named, and a repair keeps the rest',
  (_, file, change, place, earliestSeq, seq) => {
    const { directory, prints } = written();
    edit(join(directory, file), change);
    const before = filesOf(directory);
    const checks = verify(directory);
    expect(checks).toMatchObject([
      { ok: false, earliestSeq, seq, problems: [expect.stringContaining(place)] },
    ]);
    const into = join(scratch(), 'mended');
    expect(repair(directory, into)).toEqual(checks);
    expect(filesOf(directory)).toEqual(before);
    using mended = open(into);
    for (let at = earliestSeq; at <= seq; at++)
      expect(mended.at(at).fingerprint()).toBe(prints[at]);
    mended.commit(batch(step(9)));
    mended.checkpoint();
    expect(verify(into)).toMatchObject([{ ok: true, earliestSeq, seq: seq + 1 }]);
  },
);

test.each([
  ['wal.log', 'wal.log is damaged: it is missing'],
  ['history/00000002-000000000002.log.gz', 'segment 2, with the events after seq 2, is missing'],
])('the loss of %s is named', (file, problem) => {
  const { directory } = written();
  rmSync(join(directory, file));
  expect(verify(directory)[0].problems).toEqual([expect.stringContaining(problem)]);
});

test.each([
  ['graph', (part) => part.nodes?.[0].belief.fill(99, 0, 1)],
  ['claims', (part) => part.subjects?.[0].presence.fill(99, 10, 11)],
])('a checkpoint with good checksums and the wrong %s is caught', (what, change) => {
  const { directory } = written();
  edit(join(directory, 'checkpoint.json'), (text) =>
    text.replace(/^(\{.*\}),$/gm, (_, line) => {
      const { crc: _crc, ...part } = JSON.parse(line);
      change(part);
      return `${encodeLine(part).toString().trimEnd()},`;
    }),
  );
  expect(verify(directory)[0].problems).toEqual([
    `The checkpoint of seq 4 in ${directory} disagrees with the log about the ${what}`,
  ]);
});

async function feedTwoWorlds(worlds, from = 0) {
  for (let offset = from; offset < 4; offset++) {
    const position = { stream: 'kafka:t/0', next: offset + 1 };
    const world = offset % 2 ? 'default' : 'yard';
    worlds.commit(batch([observation({ id: `p${offset}`, offset })], { world, position }));
    await worlds.durable();
  }
}

test('after a repair, a stream resumes early enough for the world that lost records', async () => {
  const [directory, into] = [scratch(), scratch()];
  {
    using worlds = openWorlds(directory);
    await feedTwoWorlds(worlds);
  }
  edit(join(directory, 'worlds/yard/wal.log'), (text) => text.replace('p2', 'pp'));
  expect(repair(directory, into).map(({ seq }) => seq)).toEqual([2, 1]);
  using worlds = openWorlds(into);
  await feedTwoWorlds(worlds, worlds.position('kafka:t/0')?.next);
  expect(worlds.names().map((name) => worlds.get(name).seq)).toEqual([2, 2]);
});

test('a backup of an open directory holds every world, its past and the settings', async () => {
  const [directory, into] = [scratch(), join(scratch(), 'deep', 'copy')];
  writeFileSync(join(directory, 'orrery.toml'), 'durability = "sync"\n');
  using worlds = openWorlds(directory);
  await feedTwoWorlds(worlds);
  worlds.get('yard').checkpoint();
  expect(backup(directory, into)).toMatchObject([
    { world: 'default', seq: 2 },
    { world: 'yard', seq: 2 },
  ]);
  expect(verify(into)).toEqual(verify(directory));
  expect(readdirSync(into)).toEqual(['history', 'orrery.toml', 'wal.log', 'worlds']);
});

test.each([{}, { maxBytes: 0 }, { maxBytes: 1500 }])(
  'a copy is whole whichever of its reads a checkpoint comes before, with retention %j',
  (retention) => {
    for (let interruptAt = 0; interruptAt < 16; interruptAt++) {
      const disk = new MemoryDisk();
      const steps = [step(1), 'checkpoint', step(2), 'checkpoint', step(3)];
      using database = livedThrough(steps, '/world', { disk, retention });
      let reads = 0;
      const interrupted = (method) => (path) => {
        for (const x of reads++ === interruptAt ? [4, 5] : []) {
          database.commit(batch(step(x)));
          database.checkpoint();
        }
        return disk[method](path);
      };
      const watched = Object.assign(new MemoryDisk(), {
        open: interrupted('open'),
        list: interrupted('list'),
      });
      const target = new DataDirectory(new MemoryDisk(), '/copy');
      const { seq } = runSteps(copyWorldFiles(new DataDirectory(watched, '/world'), target));
      using copy = open('/copy', { disk: target.disk });
      using model = livedThrough([1, 2, 3, 4, 5].slice(0, seq).map(step), '/', {
        disk: new MemoryDisk(),
      });
      expect([seq >= 3, copy.fingerprint()]).toEqual([true, model.fingerprint()]);
      expect(copy.query('CALL db.verify()').rows[0].get('problems')).toEqual([]);
    }
  },
);
