import { describe, expect, test } from 'vitest';
import { halve } from '../../src/core/index.ts';
import { openInMemory } from '../../src/database/index.ts';
import { angle, cosine, sine } from '../../src/projector/sphere.ts';
import { batch, observation, rowsOf } from '../support/observations.ts';

function world(observations, options = {}) {
  const database = openInMemory(options);
  const see = (...more) => database.commit(batch(more.map(observation)));
  see(...observations);
  const person = (id = 'p') =>
    rowsOf(database, 'MATCH (n {id: $id}) RETURN n {.*, ._base_confidence} AS n', { id })[0]?.n;
  return { database, see, person };
}

const EXAMPLE = [
  { source: 'cam-a', timeMs: 1000, confidence: 0.9, x: 10 },
  { source: 'cam-b', timeMs: 1100, confidence: 0.6, x: 12 },
  { source: 'cam-c', timeMs: 500, confidence: 0.8, x: 3 },
  { source: 'model', timeMs: 1120, confidence: 0.99, x: 20, class: 'predicted' },
];

describe('two cameras, a stale one and a prediction', () => {
  test('fuse to the weighted mean of the current observed claims', () => {
    expect(world(EXAMPLE).person()).toMatchObject({
      x: 10.8,
      _confidence: 0.96,
      _observation_class: 'observed',
      _source: 'cam-a',
      _source_count: 2,
      _timestamp_ms: 1100,
    });
  });

  test('weigh less with age under a half-life, and fade on reading', () => {
    const { see, person } = world(EXAMPLE, { rules: { halfLifeMs: 1000 } });
    see({ id: 'other', timeMs: 2100 });
    expect(person().x).toBeCloseTo(10.83348979, 8);
    expect(person()._base_confidence).toBeCloseTo(0.93589188, 8);
    expect(person()._confidence).toBeCloseTo(0.46794594, 8);
  });

  test('give way to a prediction that is a window newer', () => {
    const { see, person } = world(EXAMPLE);
    see({ source: 'model', timeMs: 1400, confidence: 0.5, x: 21, class: 'predicted' });
    expect(person()).toMatchObject({ x: 21, _confidence: 0.5, _observation_class: 'predicted' });
  });

  test('are fused again when the rules change, and not in the past', () => {
    const { database, person } = world(EXAMPLE);
    database.mutate('ALTER LABEL Person SET SOURCES CORRELATED');
    expect(person()._confidence).toBe(0.9);
    database.mutate('ALTER LABEL Person SET FUSION WINDOW 1 SECONDS');
    expect(person()._source_count).toBe(3);
    expect(rowsOf(database.at(4), 'MATCH (n) RETURN n._confidence AS c')).toEqual([{ c: 0.96 }]);
  });
});

test('the fusion window includes its edge', () => {
  const pair = (timeMs) => world([{ source: 'a' }, { source: 'b', timeMs }]).person()._source_count;
  expect([pair(1250), pair(1250.001)]).toEqual([2, 1]);
});

test('a confidence of 0 is kept, and weightless voters give the plain mean', () => {
  const claims = [1, 3].map((x) => ({ source: `s${x}`, confidence: 0, x }));
  expect(world(claims).person()).toMatchObject({ x: 2, _confidence: 0 });
});

test('two readings at one instant are both logged, and the greater wins in either order', () => {
  for (const sizes of [
    [1, 2],
    [2, 1],
  ]) {
    const { database, person } = world(sizes.map((size) => ({ properties: { size } })));
    expect([database.seq, person().size]).toEqual([2, 2]);
  }
});

test('a retraction at the instant of a claim hides it in either order, and not before that time', () => {
  const events = [{ timeMs: 5 }, { timeMs: 10 }, { timeMs: 10, retract: true }];
  for (const ordered of [events, events.toReversed()]) {
    const { database } = world([...ordered, { id: 'clock', timeMs: 20 }]);
    const exists = (time) => rowsOf(database.at({ time }), "MATCH (n {id: 'p'}) RETURN n").length;
    expect([9, 10, 11].map(exists)).toEqual([1, 0, 0]);
  }
});

test('null removes a property, and history keeps it', () => {
  const { database, person } = world([
    { properties: { colour: 'red' } },
    { timeMs: 1001, properties: { colour: null } },
  ]);
  expect(person().colour).toBeUndefined();
  expect(rowsOf(database, 'MATCH (n) AS OF seq 1 RETURN n.colour AS c')).toEqual([{ c: 'red' }]);
});

describe('geodetic positions', () => {
  const at = (source, x, y) => ({ source, position: { geodetic: true, x, y, z: null } });

  test('meet across the antimeridian and the pole', () => {
    expect(Math.abs(world([at('a', 179, 0), at('b', -179, 0)]).person().longitude)).toBeCloseTo(
      180,
      9,
    );
    expect(world([at('a', 0, 89), at('b', 180, 89)]).person().latitude).toBeCloseTo(90, 9);
  });

  test("keep a lone voter's value exactly", () => {
    const fused = world([at('a', 10.0698370682566, 48.3419851529396)]).person();
    expect(fused).toMatchObject({ longitude: 10.0698370682566, latitude: 48.3419851529396 });
  });
});

test("the replay-safe arithmetic agrees with the runtime's", () => {
  for (let degrees = -359.5; degrees < 360; degrees += 0.7) {
    const [y, x] = [Math.sin((degrees * Math.PI) / 180), Math.cos((degrees * Math.PI) / 180)];
    expect(sine(degrees)).toBeCloseTo(y, 14);
    expect(cosine(degrees)).toBeCloseTo(x, 14);
    expect(angle(y, x)).toBeCloseTo((Math.atan2(y, x) * 180) / Math.PI, 12);
    expect(halve(Math.abs(degrees)) / 2 ** -Math.abs(degrees)).toBeCloseTo(1, 14);
  }
  expect([halve(0), halve(3), halve(5000)]).toEqual([1, 0.125, 0]);
});

describe('decay policies', () => {
  const POLICY = `CREATE DECAY POLICY p HALF_LIFE 1 SECONDS FLOOR_CONFIDENCE 0.2 EXPIRE AFTER 1 MINUTES;
    ALTER LABEL Person SET DECAY POLICY p`;

  test('stop at the floor, never raise to it, and spare other labels', () => {
    const { database, see, person } = world([
      {},
      { id: 'faint', confidence: 0.1 },
      { id: 'r', label: 'Robot' },
    ]);
    database.mutate(POLICY);
    see({ id: 'clock', timeMs: 30_000 });
    expect(['p', 'faint', 'r'].map((id) => person(id)._confidence)).toEqual([0.2, 0.1, 1]);
  });

  test('drop a claim older than the expiry, whether held or arriving', () => {
    const { database, see, person } = world([{}]);
    database.mutate(POLICY);
    see({ id: 'clock', timeMs: 61_000 });
    expect(person()).toBeDefined();
    see({ id: 'clock', timeMs: 61_000.001 });
    expect(person()).toBeUndefined();
    expect(see({}).accepted).toBe(1);
    expect(person()).toBeUndefined();
  });

  test('follow logged ticks on the wall clock, which take no seq', () => {
    const rules = { clock: 'wall', halfLifeMs: 1000, expireAfterMs: 5000 };
    const { database, person } = world([{}], { rules, now: () => 1000 });
    const { seq } = database;
    database.commit(batch([], { tickUs: 2_000_000 }));
    expect(person()._confidence).toBe(0.5);
    database.commit(batch([], { tickUs: 7_000_000 }));
    expect([person(), database.seq]).toEqual([undefined, seq]);
    expect(rowsOf(database.at(seq), 'MATCH (n) RETURN n._confidence AS c')).toEqual([{ c: 1 }]);
  });
});

describe('observations and Cypher', () => {
  const NEAR = { relation: { type: 'NEAR', targetLabel: 'Zone', targetId: 'z' } };

  test('a relation holds its ends in being, bare, until it is retracted', () => {
    const { database, see } = world([NEAR]);
    expect(
      rowsOf(database, 'MATCH (a)-[r]->(b) RETURN keys(a) AS a, b.id AS b, r._source AS s'),
    ).toEqual([{ a: ['id'], b: 'z', s: 'cam' }]);
    see({ ...NEAR, retract: true });
    expect(database.stats()).toMatchObject({ nodes: 0, relationships: 0 });
  });

  test('a node that Cypher made is the entity, and outlives its claims', () => {
    const { database, see, person } = world([]);
    database.mutate("CREATE (:Person {id: 'p', role: 'guard'})");
    see({ x: 1, properties: { badge: 7 } });
    expect(person()).toMatchObject({ role: 'guard', x: 1, badge: 7 });
    see({ retract: true });
    expect(person()).toEqual({ id: 'p', role: 'guard', _base_confidence: null });
  });

  test('SET on a reported field holds until the next report', () => {
    const { database, see, person } = world([{ x: 1, y: 2 }]);
    database.mutate('MATCH (n) SET n.x = 5');
    expect(person()).toMatchObject({ x: 5, y: 2 });
    see({ x: 3, timeMs: 1001 });
    expect(person().x).toBe(3);
  });

  test('DELETE drops the claims', () => {
    const { database, see, person } = world([{ x: 1, timeMs: 5000 }, NEAR]);
    database.mutate("MATCH (n {id: 'p'}) DETACH DELETE n");
    expect(database.stats().nodes).toBe(0);
    see({ x: 9, timeMs: 1 });
    expect(person().x).toBe(9);
  });

  test('a node whose id Cypher changed is no longer the entity', () => {
    const { database, see, person } = world([{ x: 1 }]);
    database.mutate("MATCH (n) SET n.id = 'old'");
    see({ x: 2, timeMs: 1001 });
    expect([person('old').x, person('p').x]).toEqual([1, 2]);
  });

  test('a relationship that Cypher made keeps an observed node until it is deleted', () => {
    const { database, see, person } = world([{}]);
    database.mutate('MATCH (n) CREATE (n)-[:IN]->(:Zone)');
    see({ retract: true });
    expect(person()).toBeDefined();
    database.mutate('MATCH ()-[r]->() DELETE r');
    expect(person()).toBeUndefined();
  });
});

describe('invalid observations', () => {
  const NOW_MS = Date.UTC(2026, 0, 1);

  test.each([
    [{ id: '' }, 'no id'],
    [{ source: '' }, 'no source'],
    [{ timeUs: Number.NaN }, 'no time'],
    [{ confidence: 1.5 }, 'confidence 1.5 is outside 0..1'],
    [{ confidence: Number.NaN }, 'confidence NaN is outside 0..1'],
    [{ x: Number.POSITIVE_INFINITY }, 'position is not finite'],
    [{ position: { geodetic: true, x: 0, y: 91, z: null } }, 'latitude 91 is outside -90..90'],
    [{ properties: { id: 1 } }, "property name 'id' is reserved"],
    [{ properties: { _source: 'me' } }, "property name '_source' is reserved"],
    [{ relation: { type: 'NEAR', targetLabel: 'Zone', targetId: '' } }, 'no target id'],
    [{ id: 'x'.repeat(2000) }, 'id is longer than 1024 characters'],
    [
      { timeMs: Date.UTC(2099, 0) },
      'time 2099-01-01T00:00:00.000Z is more than 600 s ahead of the wall clock',
    ],
  ])('%j becomes a dead letter beside its neighbours', (fault, reason) => {
    const { database } = world([{ id: 'a' }, { ...fault, offset: 1 }, { id: 'b' }], {
      now: () => NOW_MS,
    });
    expect(database.stats()).toMatchObject({ nodes: 2, seq: 2, clockMs: 1000 });
    expect([...database.deadLetters()]).toMatchObject([{ offset: 1, reason }]);
  });

  test('a sensor 80 s ahead is accepted, unless the limit is lowered', () => {
    const ahead = [{ timeMs: NOW_MS + 80_000 }];
    expect(world(ahead, { now: () => NOW_MS }).database.seq).toBe(1);
    expect(world(ahead, { now: () => NOW_MS, maxFutureSkewMs: 30_000 }).database.seq).toBe(0);
  });
});
