import fc from 'fast-check';
import { expect } from 'vitest';
import { toOrreryError } from '../../src/core/index.ts';
import { type Database, open } from '../../src/database/index.ts';
import { MemoryDisk } from '../../src/log/index.ts';
import { CASES } from './queries.ts';

const START_MS = 1_700_000_000_000;
const oneOf = fc.constantFrom;
const small = (max: number) => fc.nat({ max });
const entity = fc.oneof(
  { weight: 3, arbitrary: small(5).map((n) => ({ label: 'Person', id: `p${n}` })) },
  { weight: 1, arbitrary: small(2).map((n) => ({ label: 'Robot', id: `r${n}` })) },
);
const claim = {
  source: oneOf('s1', 's2'),
  confidence: oneOf(0.3, 0.6, 0.9),
  lateMs: oneOf(0, 0, 100, 2000),
};
const coordinate = small(90).map((n) => n / 10);
const spread = (parts: object[]) => Object.assign({}, ...parts);

const sighting = fc.record(
  {
    ...claim,
    x: coordinate,
    y: coordinate,
    score: oneOf(0, 1, 2, 2.5, 3, null),
    team: oneOf('a', 'b', 'c'),
  },
  { requiredKeys: ['source', 'confidence', 'lateMs', 'x', 'y'] },
);
const relation = fc
  .tuple(
    fc.record({
      ...claim,
      relation: oneOf('KNOWS', 'NEAR'),
      weight: small(2),
      retract: oneOf(false, false, true),
    }),
    entity,
  )
  .map(([row, { label, id }]) => ({ ...row, target: id, target_label: label }));
const ship = fc.record({
  ...claim,
  label: fc.constant('Ship'),
  id: small(3).map(String),
  longitude: oneOf(176, 179, 180, -179.5, -177, 0),
  latitude: oneOf(0, 2, 82, 85, 89.5),
});
const retraction = fc.record({ ...claim, retract: fc.constant(true) });
const observation = fc.oneof(
  { weight: 6, arbitrary: fc.tuple(entity, sighting).map(spread) },
  { weight: 4, arbitrary: fc.tuple(entity, relation).map(spread) },
  { weight: 1, arbitrary: fc.tuple(entity, retraction).map(spread) },
  { weight: 2, arbitrary: ship },
);

const WRITES = [
  'MATCH (n {id: $a}) SET n.score = $n',
  'MATCH (n {id: $a}) SET n.score = toFloat($n), n.x = $n',
  'MATCH (n {id: $a}) REMOVE n.team, n.y',
  'MATCH (n {id: $a}) SET n:Flagged',
  'MATCH (n:Flagged) REMOVE n:Flagged, n:Person',
  'MATCH (n {id: $a}) DETACH DELETE n',
  "MERGE (n:Person {id: $a}) SET n.team = 'a', n.x = 1.5, n.y = $n",
  'MATCH (a {id: $a}), (b {id: $b}) CREATE (a)-[:KNOWS {weight: $n}]->(b)',
  'MATCH ({id: $a})-[r]->() SET r.weight = $n',
  'MATCH ({id: $a})-[r]-() DELETE r',
  'CREATE (n:Person {id: $a, score: 1})-[:KNOWS]->(n) WITH n DETACH DELETE n',
];
const POLICIES = [
  'ALTER LABEL Person SET DECAY POLICY fade',
  'ALTER LABEL Person REMOVE DECAY POLICY',
  'ALTER TYPE KNOWS SET DECAY POLICY fade',
  'ALTER LABEL Flagged SET DECAY POLICY fade',
];
const write = fc.record({
  text: oneOf(...WRITES),
  a: entity.map(({ id }) => id),
  b: entity.map(({ id }) => id),
  n: small(3),
});

const action = fc.oneof(
  {
    weight: 8,
    arbitrary: fc.record({ observe: fc.array(observation, { minLength: 1, maxLength: 8 }) }),
  },
  {
    weight: 6,
    arbitrary: fc.record({
      writes: fc.array(write, { minLength: 1, maxLength: 3 }),
      fails: oneOf(false, false, true),
    }),
  },
  { weight: 4, arbitrary: fc.record({ waitMs: oneOf(1, 150, 500, 1000, 2500) }) },
  { weight: 1, arbitrary: fc.record({ policy: oneOf(...POLICIES) }) },
  {
    weight: 1,
    arbitrary: fc.record({ event: oneOf('restart', 'checkpoint', 'snapshot', 'restore') }),
  },
);

const history = fc.record({
  clock: oneOf('event' as const, 'wall' as const),
  actions: fc.array(action, { minLength: 25, maxLength: 40 }),
});
type History = typeof history extends fc.Arbitrary<infer T> ? T : never;

/** The order of a map's keys is no part of its value. */
function withSortedKeys(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

const texts = (rows: readonly object[]) => rows.map((row) => JSON.stringify(row, withSortedKeys));

function attempt(db: Database, query: string): string[] | undefined {
  try {
    return texts(db.query(query).rows.map((row) => row.toObject()));
  } catch (error) {
    if (!['ARITHMETIC_ERROR', 'VIEW_FAILED'].includes(toOrreryError(error).code)) throw error;
    return undefined;
  }
}

/** Follows one stored view as a client would, by its deltas alone. */
class Follower {
  rows: string[] | undefined;

  constructor(
    readonly db: Database,
    readonly view: string,
  ) {}

  resume(): void {
    if (this.rows || !attempt(this.db, `MATCH (row) FROM VIEW ${this.view} RETURN 1`)) return;
    const rows: string[] = [];
    this.rows = rows;
    const onError = () => {
      this.rows = undefined;
    };
    const { view } = this;
    this.db.subscribe(
      { view },
      (delta) => {
        for (const text of texts(delta.removed)) {
          if (rows.includes(text)) rows.splice(rows.indexOf(text), 1);
          else rows.push(`removed, but was not there: ${text}`);
        }
        rows.push(...texts(delta.added));
      },
      { onError },
    );
  }

  /** Returns how many rows there are. */
  check(query: string, ordered = false): number {
    this.resume();
    const fresh = attempt(this.db, query);
    if (String(this.rows?.toSorted()) !== String(fresh?.toSorted())) {
      expect(this.rows?.toSorted(), query).toEqual(fresh?.toSorted());
    }
    if (!ordered) return fresh?.length ?? 0;
    const { rows } = this.db.query(`MATCH (row) FROM VIEW ${this.view} RETURN row`);
    expect(texts(rows.map((row) => row.get('row') as object)), query).toEqual(fresh);
    return rows.length;
  }
}

/** Plays a history, and after each commit compares every view with a fresh run of its query. */
function play({ clock, actions }: History, empty: Set<string>): void {
  const disk = new MemoryDisk();
  let nowMs = START_MS;
  const rules = { clock, halfLifeMs: 2000, expireAfterMs: 6000 };
  const start = () => open('/data', { disk, now: () => nowMs, rules, onWarning: expect.fail });
  let db = start();
  db.mutate('CREATE DECAY POLICY fade HALF_LIFE 1 SECONDS FLOOR_CONFIDENCE 0.1');
  db.batchMutate(CASES.map(({ query }, i) => `CREATE LIVE VIEW v${i} AS ${query}`));
  let followers = CASES.map((_, i) => new Follower(db, `v${i}`));
  let snapshot = db.snapshot();

  for (const step of actions) {
    nowMs += 10;
    if ('observe' in step) {
      db.observe(step.observe.map(({ lateMs, ...row }) => ({ ...row, time: nowMs - lateMs })));
    } else if ('writes' in step) {
      const statements = step.writes.map(({ text, ...values }) => [text, values] as const);
      const failing = () => db.batchMutate([...statements, 'RETURN 1 / 0']);
      if (step.fails) expect(failing).toThrow('Division by zero');
      else db.batchMutate(statements);
    } else if ('waitMs' in step) {
      nowMs += step.waitMs;
      const tick = { world: db.name, position: null, observations: [], rejections: [] };
      if (clock === 'wall') db.commit({ ...tick, tickUs: nowMs * 1000 });
      else db.observe([{ label: 'Clock', id: 'c', source: 's1', time: nowMs }]);
    } else if ('policy' in step) db.mutate(step.policy);
    else if (step.event === 'checkpoint') db.checkpoint();
    else if (step.event === 'snapshot') snapshot = db.snapshot();
    else if (step.event === 'restore') db.restore(snapshot);
    else {
      db.close();
      db = start();
      followers = CASES.map((_, i) => new Follower(db, `v${i}`));
    }
    for (const [i, { query, ordered }] of CASES.entries()) {
      if (followers[i].check(query, ordered) > 0) empty.delete(query);
    }
  }
  const modes = db.views().map(({ name, mode }) => [name, mode]);
  const wanted = CASES.map(({ rerun }, i) => [`v${i}`, rerun ? 'rerun' : 'incremental']);
  expect(Object.fromEntries(modes)).toEqual(Object.fromEntries(wanted));
  db.close();
}

/** Also fails if the histories were too poor for some query ever to have a row. */
export function playHistories(seed: number, numRuns: number): void {
  const empty = new Set(
    CASES.map(({ query }) => query).filter((text) => !text.endsWith('LIMIT 0')),
  );
  fc.assert(
    fc.property(history, (each) => play(each, empty)),
    { seed, numRuns, endOnFailure: true },
  );
  expect([...empty]).toEqual([]);
}
