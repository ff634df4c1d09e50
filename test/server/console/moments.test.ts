import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/algorithms/index.ts';
import { runSteps } from '../../../src/core/index.ts';
import { Activity } from '../../../src/server/console/activity.ts';
import { entityAt } from '../../../src/server/console/entity.ts';
import { healthAt } from '../../../src/server/console/health.ts';
import { Ledgers } from '../../../src/server/console/ledgers.ts';
import { report, START_MS, world } from './world.ts';

it('steps by whole commits, across segments, and by reported times', async () => {
  const database = world();
  database.observe([report('a', 0, 1), report('b', 0, 1), report('c', 40, 1)]);
  database.checkpoint();
  database.mutate('CREATE ()');
  const activity = new Activity(new Ledgers(database));
  await activity.timeline(Infinity);
  database.observe([report('a', 100, 2), report('b', 100, 2)]);
  const steps = (seqs, direction) =>
    Promise.all(seqs.map((seq) => activity.commitBeside(seq, direction)));
  expect(await steps([0, 1, 3, 4, 6], 1)).toEqual([3, 3, 4, 6, 6]);
  expect(await steps([0, 3, 4, 5, 6], -1)).toEqual([0, 0, 3, 4, 4]);
  expect(await activity.timeBeside(START_MS + 50, -1)).toBe(START_MS + 40);
  expect((await activity.timeline(Infinity)).time).toEqual({
    from: START_MS,
    to: START_MS + 100,
    bins: [50],
  });
});

it('leaves a stray time off the axis, unless all is asked for', async () => {
  const database = world();
  database.observe(Array.from({ length: 20 }, (_, at) => report('a', at * 100, at)));
  database.observe([{ ...report('unset', 0, 0), time: 5 }]);
  const activity = new Activity(new Ledgers(database));
  expect(await activity.timeline()).toMatchObject({ time: { from: START_MS }, seq: { from: 0 } });
  expect(await activity.timeline(60_000)).toMatchObject({ seq: { from: 0 } });
  expect((await activity.timeline(Infinity)).time?.from).toBe(5000);
});

describe('an entity at an event time', () => {
  const subject = { label: 'Entity', id: 'b' };

  it('has the track up to that time, in a file sorted by entity', () => {
    const database = world();
    const times = [0, 1000, 2000];
    database.observe(['a', 'b'].flatMap((id) => times.map((ms) => report(id, ms, ms))));
    const { track } = runSteps(entityAt(database, subject, { time: START_MS + 1500 }));
    expect(track.map(([, , x]) => x)).toEqual([0, 1000]);
  });

  it('is explained by the claims that placed it, a late one included', () => {
    const database = world();
    database.observe([report('a', 9000, 0), report('b', 0, 0), report('b', 1000, 10)]);
    database.observe([report('b', 5000, 50), report('b', 1100, 20, 'late')]);
    const { properties, reasons, track } = runSteps(
      entityAt(database, subject, {
        time: START_MS + 2000,
      }),
    );
    const claims = reasons.filter(({ field }) => field === '_position');
    expect(claims).toMatchObject([
      { source: 'cam', claim: { x: 10 }, value: { x: 15 }, seq: 3 },
      { source: 'late', claim: { x: 20 }, value: { x: 15 }, seq: 5 },
    ]);
    expect(properties?.x).toBe(15);
    expect(track.map(([, , x]) => x)).toEqual([0, 10, 15]);
  });
});

describe('health', () => {
  it("measures a source's distance from the fused position, lone and stale claims aside", async () => {
    const database = world();
    database.observe([
      report('a', 0, 50, 'stale'),
      { ...report('a', 5000, 0, 'sure'), confidence: 0.75 },
      report('a', 9000, 70, 'sure'),
      { ...report('a', 5000, 4, 'unsure'), confidence: 0.25 },
      report('lone', 5000, 9, 'unsure'),
    ]);
    const distances = async (moment) =>
      (await healthAt(new Ledgers(database), moment)).sources.map((each) => each.disagreementM);
    expect(await distances({ time: START_MS + 6000 })).toEqual([null, 1, 3]);
    expect(await distances({ seq: 2 })).toEqual([null, null]);
    expect(await distances({})).toEqual([null, null, null]);
  });

  it('counts the claims that lost, says how long all is quiet, and escapes binary letters', async () => {
    const database = world({}, { now: () => Date.now() - 60_000 });
    database.observe([
      { ...report('a', 0, 0, 'lidar'), kind: 'pallet', size: 1, confidence: 0.5 },
      { ...report('a', 0, 0, 'camera'), kind: 'person', size: 1 },
    ]);
    const rejections = ['\n\u0003cam\u0012', 'naïve\n'].map((text, offset) => ({
      offset,
      reason: 'bad',
      bytes: Buffer.from(text),
    }));
    database.commit({ world: 'default', position: null, observations: [], rejections });
    const { sources, idleMs, deadLetters } = await healthAt(new Ledgers(database), {});
    expect(sources.map(({ outvoted, claims }) => `${outvoted} of ${claims}`)).toEqual([
      '0 of 3',
      '1 of 3',
    ]);
    expect(idleMs).toBeGreaterThanOrEqual(60_000);
    expect(deadLetters.map(({ text }) => text)).toEqual(['naïve\n', '\\x0a\\x03cam\\x12']);
  });

  it('agrees with a count of the input at every moment, on both axes', async () => {
    let wallMs = START_MS;
    const database = world({ expireAfterMs: 3000 }, { now: () => wallMs });
    const [random, ledgers, first] = [seededRandom(5), new Ledgers(database), database.seq];
    const taken = [];
    const rejected = [];
    for (let commit = 0; commit < 60; commit++) {
      wallMs += 700;
      const rows = Array.from({ length: 4 }, (_, at) => {
        const source = `cam-${Math.floor(random() * (commit < 20 ? 4 : 2))}`;
        const row = report(
          `e${at}`,
          wallMs - START_MS - Math.floor(random() ** 4 * 9000),
          0,
          source,
        );
        const clockMs = Math.max(...taken.map(({ time }) => time));
        const isBad = random() < 0.15;
        if (isBad) rejected.push({ seq: first + taken.length, time: clockMs, atMs: wallMs });
        else taken.push({ ...row, seq: first + taken.length + 1, atMs: wallMs });
        return { ...row, confidence: isBad ? 7 : 1 };
      });
      database.observe(rows);
      if (commit % 13 === 12) database.checkpoint();
    }

    for (const probe of taken.filter((_, at) => at % 7 === 0)) {
      for (const [axis, clock] of [
        ['seq', 'atMs'],
        ['time', 'time'],
      ]) {
        const upTo = (all) => all.filter((each) => each[axis] <= probe[axis]);
        const recent = upTo(taken).filter((each) => each[clock] > probe[clock] - 5000);
        const newest = upTo(taken).sort((a, b) => a.time - b.time);
        const health = await healthAt(ledgers, { [axis]: probe[axis] });
        expect(health.perSecond).toBe(recent.length / 5);
        const lagsMs = recent.reduce((sum, { atMs, time }) => sum + atMs - time, 0);
        expect(health.lagMs).toBeCloseTo(lagsMs / recent.length);
        expect(
          Object.fromEntries(health.sources.map((each) => [each.source, each.lastMs])),
        ).toEqual(Object.fromEntries(newest.map(({ source, time }) => [source, time])));
        expect(health.deadLetterCount).toBe(upTo(rejected).length);
        expect(health.deadLetters.map(({ atMs }) => atMs)).toEqual(
          upTo(rejected)
            .map(({ atMs }) => atMs)
            .reverse()
            .slice(0, 20),
        );
      }
    }
    expect(rejected.length).toBeGreaterThan(20);
  });

  it('lists the views that were defined, with the rows that they had', async () => {
    const database = world();
    database.observe([report('a', 0, 1)]);
    database.mutate('CREATE LIVE VIEW east AS MATCH (n) WHERE n.x > 0 RETURN n.id');
    database.mutate('CREATE LIVE VIEW ratio AS MATCH (n) RETURN 1 / toInteger(n.x - 2) AS ratio');
    database.observe([report('b', 1000, 2), report('b', 2000, 3), report('c', 2000, 3)]);
    const views = async (moment) => (await healthAt(new Ledgers(database), moment)).views;
    const sizes = async (moment) => (await views(moment)).map((each) => each.rowCount);
    expect(await sizes({ seq: 1 })).toEqual([]);
    expect(await sizes({ seq: 2 })).toEqual([1]);
    expect(await sizes({ time: START_MS + 1500 })).toEqual([2, null]);
    expect((await views({ seq: 4 }))[1]).toEqual({
      name: 'ratio',
      query: expect.any(String),
      rowCount: null,
      error: expect.stringMatching(/zero/i),
    });
    expect(await views({})).toMatchObject([{ rowCount: 3, subscribers: 0 }, { rowCount: 3 }]);
  });
});
