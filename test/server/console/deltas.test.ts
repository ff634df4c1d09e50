import { expect, it } from 'vitest';
import { Scene } from '../../../src/console/state/scene.ts';
import { Venue } from '../../../src/ingest/index.ts';
import { Scenes } from '../../../src/server/console/scenes.ts';
import { report, world } from './world.ts';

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
