import { expect, it, onTestFinished } from 'vitest';
import { Scene } from '../../../src/console/state/scene.ts';
import { openInMemory } from '../../../src/database/index.ts';
import { Venue } from '../../../src/ingest/index.ts';
import { Activity } from '../../../src/server/console/activity.ts';
import { entityReport } from '../../../src/server/console/entity.ts';
import { HealthReporter } from '../../../src/server/console/health.ts';
import { Scenes } from '../../../src/server/console/scenes.ts';

const START_MS = 1_700_000_000_000;
const report = (id: string, afterMs: number, x: number, source = 'cam') => ({
  id,
  source,
  time: START_MS + afterMs,
  x,
  y: 0,
});

function world(rules = {}) {
  const database = openInMemory({ rules });
  onTestFinished(() => database.close());
  return database;
}

it('brings a page to what a query reads, from any moment to any other', () => {
  const database = world({ halfLifeMs: 500, expireAfterMs: 900 });
  const venue = new Venue({ seed: 3 });
  for (let tick = 0; tick < 40; tick++) {
    const observations = venue.step().reports.flat();
    database.commit({ world: 'default', position: null, observations, rejections: [] });
    if (tick % 9 === 4) database.mutate("MATCH (n {id: 'person-2'}) DETACH DELETE n");
    if (tick === 20) database.mutate("MATCH (n {id: 'robot-1'}) SET n:Broken");
  }
  const [scenes, scene] = [new Scenes(), new Scene()];
  let resets = 0;
  for (let jump = 1; jump <= 60; jump++) {
    const past = database.at(1 + ((jump * jump * 7919) % database.seq));
    const delta = scenes.delta(past.graph, scene.token);
    resets += Number(delta.reset);
    scene.apply(JSON.parse(JSON.stringify(delta)), false);

    const drawn = [...scene.entities.values()]
      .sort((a, b) => a.identity.node - b.identity.node)
      .map((each) => [
        each.identity.labels,
        each.identity.id,
        each.x || 0,
        scene.confidenceOf(each),
      ]);
    const nodes = past.query(`MATCH (n) RETURN labels(n), n.id, coalesce(n.x, 0),
      coalesce(n._confidence, 1) ORDER BY id(n)`);
    expect(drawn).toEqual(nodes.rows.map(({ values }) => values));
    const links = past.query('MATCH ()-[r]->() RETURN id(r) ORDER BY id(r)');
    expect([...scene.links.keys()].sort((a, b) => a - b)).toEqual(
      links.rows.map(({ values }) => values[0]),
    );
  }
  expect(resets).toBe(1);
});

it('sends only what has moved, and everything for a token that it does not know', () => {
  const database = world();
  database.observe(Array.from({ length: 500 }, (_, at) => report(`e${at}`, 0, at)));
  const scenes = new Scenes();
  const { token } = scenes.delta(database.graph.pin(), '');
  database.observe([report('e7', 1000, -1)]);
  const delta = scenes.delta(database.graph.pin(), token);
  expect(delta.identities).toEqual([]);
  expect(Buffer.from(delta.states, 'base64')).toHaveLength(48);
  expect(scenes.delta(database.graph.pin(), token).identities).toHaveLength(500);
});

it('steps by whole commits, and by reported times', () => {
  const database = world();
  database.observe([report('a', 0, 1), report('b', 0, 1), report('c', 40, 1)]);
  database.mutate('CREATE ()');
  const activity = new Activity(database).readOn();
  database.observe([report('a', 100, 2), report('b', 100, 2)]);
  activity.readOn();
  expect([0, 1, 3, 4, 6].map((seq) => activity.commitBeside(seq, 1))).toEqual([3, 3, 4, 6, 6]);
  expect([0, 3, 4, 5, 6].map((seq) => activity.commitBeside(seq, -1))).toEqual([0, 0, 3, 4, 4]);
  expect(activity.timeBeside(START_MS + 50, -1)).toBe(START_MS + 40);
  expect(activity.timeline(Infinity).time).toEqual({
    from: START_MS,
    to: START_MS + 100,
    bins: [50],
  });
});

it('explains an event time by the claims of that time, in a file sorted by entity', () => {
  const database = world();
  const times = [0, 1000, 2000];
  database.observe(['a', 'b'].flatMap((id) => times.map((ms) => report(id, ms, ms))));
  const time = START_MS + 1500;
  const subject = { label: 'Entity', id: 'b' };
  const { seq, track } = entityReport(database, database.at({ time }).graph, subject, time);
  expect(seq).toBe(5);
  expect(track.map(([, , x]) => x)).toEqual([0, 1000]);
});

it("measures a source's distance from the fused position, stale claims aside", () => {
  const database = world();
  database.observe([
    report('a', 0, 50, 'stale'),
    { ...report('a', 5000, 0, 'sure'), confidence: 0.75 },
    { ...report('a', 5000, 4, 'unsure'), confidence: 0.25 },
  ]);
  const { sources } = new HealthReporter(database, new Activity(database)).report(database.seq);
  expect(sources.map(({ source, disagreementM }) => [source, disagreementM])).toEqual([
    ['stale', null],
    ['sure', 1],
    ['unsure', 3],
  ]);
});
