import { readFileSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { type Commit, CommitAssembler } from '../../src/cluster/changelog.ts';
import { Committer } from '../../src/cluster/committer.ts';
import { MemoryBudget } from '../../src/cluster/memory-budget.ts';
import { PartitionCopy } from '../../src/cluster/partition-copy.ts';
import { isFarAhead, NO_PROGRESS, type Progress } from '../../src/cluster/progress.ts';
import { SharedCheckpoints } from '../../src/cluster/shared-checkpoints.ts';
import { OrreryError } from '../../src/core/index.ts';
import { type OpenOptions, open } from '../../src/database/index.ts';
import type { TransactionWriter } from '../../src/ingest/index.ts';
import { scratch } from '../support/scratch.ts';

const sightings = (count: number, time = 1000) =>
  Array.from({ length: count }, (_, x) => ({ id: `e${x}`, source: 'cam', time, x, y: 1 }));

function copyIn(folder: string, options: OpenOptions = {}, budget = new MemoryBudget(1 << 30)) {
  const copy = new PartitionCopy(join(folder, '0'), options, budget, () => {});
  copy.load();
  onTestFinished(() => copy.closeWorlds());
  return copy;
}

/** An owner whose transactions go to a list, or fail once it is `fenced`. */
async function owner(options: OpenOptions = {}, budget?: MemoryBudget) {
  const folder = scratch();
  const copy = copyIn(folder, options, budget);
  const kafka = {
    commits: [] as Commit[],
    messages: [] as string[],
    warnings: [] as string[],
    fenced: false,
  };
  const commit: TransactionWriter['commit'] = async (bytes, at, _read, batches) => {
    if (kafka.fenced) throw new OrreryError('UNAVAILABLE', 'fenced');
    kafka.commits.push(new CommitAssembler().add(bytes, '') as Commit);
    kafka.messages.push(...batches.flat().map(({ value }) => value));
    return at + 2;
  };
  const input = { group: 'g', topic: 't', partition: 0 };
  const messages = { maxBatchBytes: 1000, warn: (text: string) => kafka.warnings.push(text) };
  const committer = new Committer(copy, { commit } as TransactionWriter, {
    partitions: 1,
    input,
    messages,
  });
  onTestFinished(() => committer.stop(new OrreryError('UNAVAILABLE', 'over')));
  await committer.pulse();
  copy.lead(committer);
  return { folder, copy, kafka, committer, world: (name = 'w') => copy.world(name).database };
}

function follow(copy: PartitionCopy, commits: readonly Commit[]): void {
  for (const commit of commits) {
    for (const entry of commit.entries) copy.follow(entry);
    copy.advance(commit, 2 * commit.commit);
  }
}

function seqOnDisk({ folder }: PartitionCopy): number {
  using database = open(folder, { world: 'w', readOnly: true });
  return database.seq;
}

describe('an owner', () => {
  test('writes nothing to disk, not even a checkpoint, before the changelog has it', async () => {
    const { copy, world } = await owner({ checkpointBytes: 100, historyBytes: 0 });
    world().observe(sightings(50));
    world().mutate('CREATE (:Note)');
    world().checkpoint();
    expect(seqOnDisk(copy)).toBe(0);
    expect([49, 50].map((seq) => world().at(seq).export().nodes.length)).toEqual([49, 50]);

    await world().durable();
    expect(seqOnDisk(copy)).toBe(51);
    expect(readFileSync(join(copy.folder, 'worlds/w/checkpoint.json'), 'utf8')).toContain(
      '"seq":51',
    );
  });

  test('that is fenced fails its writers and forgets what they wrote', async () => {
    const { copy, kafka, world } = await owner();
    await world().mutateAsync('CREATE (:Kept)');
    kafka.fenced = true;
    // Enough for a closing checkpoint.
    const lost = world().mutateAsync('CREATE (:Lost {text: $text})', { text: 'x'.repeat(5 << 20) });
    await expect(lost).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    copy.stepDown();
    expect(
      world()
        .query('MATCH (n) RETURN labels(n)')
        .rows.map((row) => row.values),
    ).toEqual([[['Kept']]]);
    expect(() => world().mutate('CREATE ()')).toThrow(
      expect.objectContaining({ code: 'READ_ONLY' }),
    );
  });

  test('sends what triggers publish once, with its commit, but not what Kafka would refuse', async () => {
    const { copy, kafka, committer, world } = await owner();
    world().mutate('CREATE TRIGGER noted ON :Note WHEN CREATED PUBLISH TO notes');
    for (const text of ['first', 'x'.repeat(1000), 'last']) {
      await world().mutateAsync('CREATE (:Note {text: $text})', { text });
      copy.stepDown();
      copy.lead(committer);
    }
    const common = { version: 1, world: 'w', topic: 'notes' };
    const headers = { trigger: 'noted', event: 'created' };
    expect(kafka.messages.map((text) => JSON.parse(text))).toEqual([
      { ...common, ordinal: 1, data: { text: 'first' }, headers: { ...headers, seq: 2 } },
      { ...common, ordinal: 3, data: { text: 'last' }, headers: { ...headers, seq: 4 } },
    ]);
    expect(kafka.warnings).toEqual([expect.stringContaining("trigger 'noted' in world 'w'")]);
  });

  test('closes the worlds used longest ago, but none that is ahead or in use', async () => {
    const budget = new MemoryBudget(1);
    const { copy, committer, world } = await owner({}, budget);
    budget.pin('a');
    for (const name of 'abcd') world(name).observe(sightings(3));
    expect([...copy.open.keys()]).toEqual([...'abcd']);
    await committer.flush();
    expect(budget.openCount).toBeLessThanOrEqual(2);
    expect(copy.open.has('a')).toBe(true);
    expect([...'abcd'].map((name) => world(name).seq)).toEqual([3, 3, 3, 3]);
  });
});

describe('a follower', () => {
  test('takes each record once, from whichever commit it starts again', async () => {
    let nowMs = 1_000_000;
    const { kafka, world } = await owner({ rules: { clock: 'wall' }, now: () => nowMs++ });
    const tick = { world: 'w', position: null, observations: [], rejections: [], tickUs: 2e9 };
    const steps = [
      () => world().observe(sightings(3)),
      () => world().observe([{ id: 'no source' }]),
      () => world().observe([{ id: 'none either' }]),
      () => world().commit(tick),
      () => world().mutate('CREATE (:Note {r: rand()})'),
      () => world().restore(world().snapshot(3)),
      () => world().observe([{ id: 'nor this' }]),
    ];
    for (const step of steps) {
      step();
      await world().durable();
    }
    const facts = (database = world()) => {
      const { seq, clockMs } = database.stats();
      return [seq, clockMs, database.at(5).fingerprint(), [...database.deadLetters()]];
    };
    expect(world().stats().deadLetters).toBe(3);

    for (let reached = 1; reached <= kafka.commits.length; reached++) {
      const folder = scratch();
      const first = copyIn(folder);
      follow(first, kafka.commits.slice(0, reached));
      first.closeWorlds();
      const second = copyIn(folder);
      follow(second, kafka.commits.slice(second.commit));
      expect(facts(second.world('w').database)).toEqual(facts());
    }
  });

  test('does not fire triggers again, and fires them once it leads', async () => {
    const { kafka, world, committer } = await owner();
    world().mutate('CREATE TRIGGER echo ON :Note WHEN CREATED RUN { CREATE (:Echo) }');
    await world().mutateAsync('CREATE (:Note)');
    const copy = copyIn(scratch());
    follow(copy, kafka.commits);
    const { database } = copy.world('w');
    const echoes = () => database.query('MATCH (e:Echo) RETURN e').rowCount;
    expect([database.seq, echoes()]).toEqual([world().seq, 1]);

    copy.lead(committer);
    database.mutate('CREATE (:Note)');
    expect(echoes()).toBe(2);
    await database.durable();
  });

  test('takes the records of triggers that ticks fire at one seq', async () => {
    const rules = { clock: 'wall', expireAfterMs: 1000 } as const;
    const nowMs = Date.UTC(2025, 0, 1);
    const { kafka, world } = await owner({ rules, now: () => nowMs });
    world().mutate('CREATE TRIGGER gone ON :Entity WHEN DELETED PUBLISH TO gone');
    world().observe(
      [0, 500].map((laterMs) => ({ id: laterMs, source: 'cam', time: nowMs + laterMs })),
    );
    for (const laterMs of [1200, 1700]) {
      const tickUs = (nowMs + laterMs) * 1000;
      world().commit({ world: 'w', position: null, observations: [], rejections: [], tickUs });
    }
    await world().durable();
    const copy = copyIn(scratch());
    follow(copy, kafka.commits);
    expect(world().position('triggers')?.mark).toContain('"published":2');
    expect(copy.world('w').database.position('triggers')).toEqual(world().position('triggers'));
  });

  test('that leads with a world closed fires only for what is new when it opens it', async () => {
    const { copy, world, committer } = await owner();
    world().mutate('CREATE TRIGGER echo ON :Note WHEN CREATED RUN { CREATE (:Echo) }');
    for (let count = 1; count <= 3; count++) {
      await world().mutateAsync('CREATE (:Note)');
      copy.stepDown();
      copy.lead(committer);
      expect(world().query('MATCH (e:Echo) RETURN e').rowCount).toBe(count);
    }
  });

  test.each([
    ['cut short', (wal: string) => truncateSync(wal, readFileSync(wal).length - 5)],
    ['gone', (wal: string) => rmSync(wal)],
  ])('sets its copy aside when a log is %s', async (_, harm) => {
    const { folder, copy, world } = await owner();
    await world().mutateAsync('CREATE (:Note)');
    copy.stepDown();
    await copy.save();
    harm(join(copy.folder, 'worlds/w/wal.log'));

    const again = copyIn(folder, { onWarning: () => {} });
    expect(() => again.world('w')).toThrow(/at seq 0, and in the changelog at 1/);
    again.load();
    expect([again.commit, again.has('w')]).toEqual([0, false]);
  });
});

test('a shared checkpoint holds the past, as it was when it was begun', async () => {
  const { copy, world } = await owner();
  const root = scratch();
  const shared = new SharedCheckpoints(root);
  for (let round = 1; round <= 3; round++) {
    world().observe(sightings(5, round * 1000));
    world().checkpoint();
    await world().durable();
    const published = shared.publish(copy.folder, copy.progress);
    await world().mutateAsync('CREATE (:Later)');
    await published;
  }

  const folder = scratch();
  await shared.fetch(shared.newest()?.folder as string, join(folder, '0'));
  const { database } = copyIn(folder).world('w');
  expect(database.seq).toBe(world().seq - 1);
  expect(database.at(3).fingerprint()).toBe(world().at(3).fingerprint());
});

test.each([
  ['no copy', 0, 0, 5, true],
  ['a copy a little behind', 1, 10, 50_000, false],
  ['a copy far behind', 1, 10, 500_000, true],
  ['a copy that has nearly all of a long history', 1, 99_000_000, 100_000_000, false],
])('with %s, the choice of a shared checkpoint is by cost', (_, commit, own, shared, wanted) => {
  const at = (seq: number): Progress => ({ ...NO_PROGRESS, commit, worlds: [['w', seq]] });
  expect(isFarAhead(at(shared), at(own))).toBe(wanted);
});
