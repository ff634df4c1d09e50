import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { float } from '../../src/core/index.ts';
import { open, openInMemory, verify } from '../../src/database/index.ts';
import { anyFeed, anyHistory, livedThrough } from '../support/histories.ts';
import { batch, failureOf, observation, rowsOf } from '../support/observations.ts';
import { scratch } from '../support/scratch.ts';
import { inMemory } from './in-memory.ts';

function replayed(database, options = {}) {
  const { path } = database.replay(join(scratch(), 'replay'), options);
  return open(path, { readOnly: true, world: database.name });
}

const presentIn = (database, sources) =>
  sources.filter((source) => database.graph.names.sources.all().includes(source));
const twoCameras = [
  [observation({ source: 'good', x: 10 }), observation({ source: 'bad', x: 20 })],
  [observation({ id: 'ghost', source: 'bad', x: 1 })],
];

test('under the same rules every seq is the same, up to any seq asked for', () => {
  fc.assert(
    fc.property(anyHistory, fc.nat(), (steps, cut) => {
      using database = inMemory(steps);
      const toSeq = Math.min(database.seq, cut % (2 * database.seq + 1));
      using copy = replayed(database, { toSeq });
      expect(copy.seq).toBe(toSeq);
      for (let seq = 0; seq <= toSeq; seq++) {
        expect(copy.at(seq).fingerprint()).toBe(database.at(seq).fingerprint());
      }
      expect(database.diff(toSeq, copy)).toEqual([]);
    }),
    { seed: 21, numRuns: 25 },
  );
});

test('seq N of a replay is what those rules make of the first N observations without that source', () => {
  const rules = { halfLifeMs: 400, fusionWindowMs: 600, expireAfterMs: 900 };
  fc.assert(
    fc.property(anyFeed, (steps) => {
      using database = inMemory(steps);
      using copy = replayed(database, { rules, withoutSources: presentIn(database, ['cam-2']) });
      using model = openInMemory({ rules });
      for (const [at, each] of steps.filter(Array.isArray).flat().entries()) {
        if (each.source !== 'cam-2') model.commit(batch([each]));
        expect(copy.at(at + 1).fingerprint()).toBe(model.fingerprint());
      }
    }),
    { seed: 22, numRuns: 25 },
  );
});

test('whatever the history, a replay without a source has none of its claims, and verifies', () => {
  fc.assert(
    fc.property(anyHistory, (steps) => {
      using database = inMemory(steps);
      const withoutSources = presentIn(database, ['cam-1']);
      const report = database.replay(join(scratch(), 'replay'), { withoutSources });
      using copy = open(report.path);
      expect([copy.seq, copy.fingerprint()]).toEqual([database.seq, report.fingerprint]);
      expect(rowsOf(copy, "MATCH (n {_source: 'cam-1'}) RETURN n")).toEqual([]);
      copy.checkpoint();
      expect(verify(report.path)).toMatchObject([{ ok: true, fingerprint: report.fingerprint }]);
    }),
    { seed: 23, numRuns: 25 },
  );
});

test('a diff against the replay shows what the source did, and Cypher finds its entities again', () => {
  using database = inMemory([
    [observation({ id: 'first', source: 'bad' })],
    ...twoCameras,
    "MATCH (n {id: 'p'}) SET n.id = 'renamed', n.token = rand()",
    "MATCH (n {id: 'renamed'}) SET n.later = true",
  ]);
  using copy = replayed(database, { withoutSources: ['bad'] });
  expect(database.diff(database.at(4), copy.at(4))).toMatchObject([
    { operation: 'deleted', element: "(:Person 'first')" },
    { operation: 'deleted', element: "(:Person 'ghost')" },
    {
      operation: 'updated',
      before: { properties: { x: float(15) } },
      after: { properties: { x: float(10) } },
    },
  ]);
  const query = "MATCH (n {id: 'renamed'}) RETURN n.token, n.later";
  expect(rowsOf(database, query)).toEqual([{ 'n.token': expect.any(Number), 'n.later': true }]);
  expect(rowsOf(copy, query)).toEqual(rowsOf(database, query));
});

test('claims that came by a restore, or lie behind retention, are fused anew too', () => {
  using restored = openInMemory();
  using retained = inMemory([...twoCameras, 'checkpoint'], { retention: { maxBytes: 0 } });
  restored.restore(retained.snapshot());
  for (const database of [restored, retained]) {
    database.mutate("MATCH (n {id: 'p'}) SET n.name = 'P'");
    using copy = replayed(database, { withoutSources: ['bad'] });
    expect(rowsOf(copy, 'MATCH (n) RETURN n.x AS x, n.name AS name')).toEqual([
      { x: 10, name: 'P' },
    ]);
    expect(copy.stats().earliestSeq).toBe(database.stats().earliestSeq);
  }
});

test("a rule replaces the label's own, and the world keeps its name", () => {
  const policy = 'CREATE DECAY POLICY p HALF_LIFE 9 SECONDS; ALTER LABEL Person SET DECAY POLICY p';
  using database = inMemory([policy], { world: 'Yard' });
  database.observe(
    [1000, 2000].map((time) => ({ label: 'Person', id: time, source: 's', time })),
    { timeUnit: 'ms' },
  );
  using copy = replayed(database, { rules: { halfLifeMs: 1000 } });
  expect(rowsOf(copy, "MATCH (n {id: '1000'}) RETURN n._confidence AS c")).toEqual([{ c: 0.5 }]);
});

test('what a trigger wrote is replayed once, also when the replay is opened for writing', () => {
  const trigger = 'CREATE TRIGGER t ON :Person WHEN CREATED RUN { CREATE (:Alert) }';
  using database = inMemory([trigger, ...twoCameras]);
  for (const options of [{}, { withoutSources: ['bad'] }, { toSeq: database.seq - 1 }]) {
    using copy = open(database.replay(scratch(), options).path);
    expect(rowsOf(copy, 'MATCH (a:Alert) RETURN count(a) AS n')).toEqual([{ n: 2 }]);
    expect(copy.seq).toBe(database.seq);
  }
});

test('a replay cut within a batch resumes its stream at the first record left out', () => {
  using database = openInMemory();
  const observations = [5, 6, 7].map((offset) => observation({ id: `p${offset}`, offset }));
  database.commit(batch(observations, { position: { stream: 'kafka:t/0', next: 8 } }));
  using copy = replayed(database, { toSeq: 2 });
  expect(copy.position('kafka:t/0').next).toBe(7);
  expect(copy.why('Person', 'p6')).toMatchObject([{ stream: 'kafka:t/0', offset: 6 }]);
});

test('a mistake is named, and leaves no directory', () => {
  using database = inMemory(twoCameras);
  const into = join(scratch(), 'replay');
  const refusal = (options) => failureOf(() => database.replay(into, options));
  expect(refusal({ withoutSources: ['bda'] })).toMatchObject({
    message: "No source is called 'bda'",
    suggestion: 'Available: good, bad',
  });
  expect(refusal({ toSeq: 9 }).code).toBe('SEQ_OUT_OF_RANGE');
  expect(refusal({ halfLifeMs: 1 }).field).toBe('halfLifeMs');
  expect(refusal({ rules: { halfLifeMs: -1 } }).field).toBe('halfLifeMs');
  expect(existsSync(into)).toBe(false);
  database.replay(into);
  expect(refusal({}).message).toBe(`${into} is not empty`);
});

test('the procedures take a name, and write only in the data directory', () => {
  const directory = scratch();
  using database = livedThrough(twoCameras, directory);
  const call = (text, name) => database.mutate(text, { name }).rows.map((row) => row.toObject());
  expect(call("CALL db.replay($name, {withoutSources: ['bad']})", 'off')).toMatchObject([
    { path: join(directory, 'replays', 'off'), seq: 3, omitted: 2 },
  ]);
  expect(call('CALL db.backup($name)', 'one')).toMatchObject([{ world: 'default', seq: 3 }]);
  expect(call('CALL db.repair($name)', 'two')).toMatchObject([{ ok: true, seq: 3 }]);
  expect(rowsOf(database, 'CALL db.verify()')).toEqual(verify(join(directory, 'backups', 'one')));
  for (const procedure of ['replay', 'backup', 'repair']) {
    const text = `CALL db.${procedure}($name)`;
    for (const name of ['..', 'a/b', ''])
      expect(failureOf(() => call(text, name)).field).toBe('name');
    expect(failureOf(() => database.query(text, { name: 'x' })).code).toBe('READ_ONLY');
    expect(readdirSync(join(directory, `${procedure}s`))).toHaveLength(1);
  }
  expect(failureOf(() => openInMemory().mutate("CALL db.replay('x')")).message).toContain(
    'in memory',
  );
});

test('a replay can trust a source less', () => {
  using database = openInMemory();
  const seen = (source, x) => observation({ source, x });
  database.commit(batch([seen('good', 0), seen('bad', 10)]));
  using copy = replayed(database, { trust: { bad: 0.25 } });
  expect(rowsOf(copy, 'MATCH (p) RETURN p.x AS x')).toEqual([{ x: 2 }]);
  for (const trust of [{ bad: 2 }, { nobody: 0.5 }]) {
    expect(failureOf(() => replayed(database, { trust })).field).toBe('trust');
  }
});
