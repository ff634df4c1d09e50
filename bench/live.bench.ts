/** Twenty views over a moving crowd: the time from a frame's arrival to its deltas, and the work saved. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Batch, batchOfRows } from '../src/core/index.ts';
import { type Database, open, openInMemory } from '../src/database/index.ts';
import { Random } from '../src/ingest/simulator/random.ts';
import { inScratch, interleave, percentile, report, scale, target } from './measure.ts';

const ENTITIES = 10_000 * scale;
const ENTITIES_PER_ROBOT = 50;
const FLOOR_M = 400 * Math.sqrt(scale);
const FRAME_SIZE = 100;
const FRAME_GAP_MS = 5;
const WARM_UP_FRAMES = 300;
const TIMED_FRAMES = 2000;
const COMPARED_FRAMES = 100;

function geofence(i: number): string {
  const [x, y] = [20 + (i % 4) * 90, 30 + Math.floor(i / 4) * 120];
  const outline = [
    [x, y],
    [x + 40, y + 5],
    [x + 50, y + 35],
    [x + 20, y + 50],
    [x - 5, y + 30],
  ];
  return `MATCH (p:Person) WHERE point.withinPolygon(p, ${JSON.stringify(outline)}) RETURN p.id AS id`;
}

const inZone = (label: string) =>
  `MATCH (z:Zone), (p:${label}) WHERE point.withinPolygon(p, z.outline)`;
const near = (a: string, b: string) => `MATCH (a:${a}), (b:${b}) WHERE distance(a, b) < 2`;

const VIEWS = {
  geofences: Array.from({ length: 12 }, (_, i) => geofence(i)),
  'counts per zone': [
    `${inZone('Person')} RETURN z.id AS zone, count(p) AS people`,
    `${inZone('Robot')} RETURN z.id AS zone, count(p) AS robots`,
    `${inZone('Person')} WITH z.id AS zone, count(p) AS people WHERE people > 400 RETURN zone`,
    `${inZone('Person')} RETURN z.id AS zone, count(p) AS people ORDER BY people DESC LIMIT 3`,
  ],
  'pairs within 2 m': [
    `${near('Robot', 'Person')} RETURN a.id AS robot, b.id AS person`,
    `${near('Robot', 'Robot')} AND a.id < b.id RETURN a.id AS one, b.id AS other`,
    `${near('Robot', 'Person')} RETURN a.id AS robot, count(b) AS people`,
  ],
};
/** Running this one again searches around everyone, so it is left out of that comparison. */
const EVERY_PAIR = `${near('Person', 'Person')} AND a.id < b.id RETURN a.id AS one, b.id AS other`;

/** Each entity in turn takes a step of up to 0.7 m each way. */
function crowd(): () => Batch {
  const random = new Random(1);
  const places = Array.from({ length: ENTITIES }, () => ({
    x: random.between(0, FLOOR_M),
    y: random.between(0, FLOOR_M),
  }));
  let next = 0;
  let time = Date.now() - 3_600_000;
  return () => {
    time += FRAME_GAP_MS;
    const rows = Array.from({ length: FRAME_SIZE }, () => {
      const i = next++ % ENTITIES;
      const place = places[i];
      place.x += random.between(-0.7, 0.7);
      place.y += random.between(-0.7, 0.7);
      const label = i % ENTITIES_PER_ROBOT === 0 ? 'Robot' : 'Person';
      return { label, id: `e${i}`, source: 'camera', time, ...place };
    });
    return batchOfRows(rows);
  };
}

function populate(db: Database): () => Batch {
  const nextFrame = crowd();
  db.mutate(
    `UNWIND range(0, 24) AS i WITH i, i % 5 * $side AS x, i / 5 * $side AS y
     CREATE (:Zone {id: i, outline: [point({x: x, y: y}), point({x: x + $side, y: y}),
       point({x: x + $side, y: y + $side}), point({x: x, y: y + $side})]})`,
    { side: FLOOR_M / 5 },
  );
  for (let i = 0; i < ENTITIES / FRAME_SIZE; i++) db.commit(nextFrame());
  return nextFrame;
}

function cpuMs(work: () => void): number {
  const start = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
}

/** Frames arrive on a fixed schedule, so the time that one waits behind another counts. */
async function latency(folder: string): Promise<void> {
  using db = open(folder);
  const nextFrame = populate(db);
  let rows = 0;
  for (const query of [...Object.values(VIEWS).flat(), EVERY_PAIR]) {
    db.subscribe(query, ({ added, removed }) => {
      rows += added.length + removed.length;
    });
  }
  for (let i = 0; i < WARM_UP_FRAMES; i++) db.commit(nextFrame());
  await db.durable();
  rows = 0;
  const delaysMs: number[] = [];
  const startMs = performance.now();
  for (let i = 1; i <= TIMED_FRAMES; i++) {
    const frame = nextFrame();
    const arrivalMs = startMs + i * FRAME_GAP_MS;
    do await nextTurn();
    while (performance.now() < arrivalMs);
    db.commit(frame);
    delaysMs.push(performance.now() - arrivalMs);
    void db.durable();
  }
  await db.durable();
  const [p50, p99, max] = [0.5, 0.99, 1].map((fraction) => percentile(delaysMs, fraction));
  report(
    `Arrival to last delta: ${ENTITIES} entities, 20,000 observations/s, 20 views, ${rows} rows changed`,
    'ms',
    { p50, p99, max },
  );
  target('p99 in ms', p99, { atMost: 20 });
}

/** CPU time for one commit, with these views kept up and with their queries run again. */
async function compare(kind: string, queries: readonly string[]): Promise<void> {
  using kept = openInMemory();
  using plain = openInMemory({ limits: { timeoutMs: Number.POSITIVE_INFINITY } });
  const [nextOfKept, nextOfPlain] = [populate(kept), populate(plain)];
  for (const query of queries) kept.subscribe(query, () => {});
  for (let i = 0; i < WARM_UP_FRAMES; i++) kept.commit(nextOfKept());
  const costs = await interleave({
    incremental() {
      const frames = Array.from({ length: COMPARED_FRAMES }, nextOfKept);
      return cpuMs(() => frames.forEach((frame) => void kept.commit(frame))) / COMPARED_FRAMES;
    },
    'running again'() {
      const frame = nextOfPlain();
      return cpuMs(() => {
        plain.commit(frame);
        for (const query of queries) plain.query(query);
      });
    },
  });
  const title = `CPU time for a commit of ${FRAME_SIZE} observations: ${queries.length} ${kind}`;
  report(title, 'ms', costs);
  const saving = costs['running again'].median / costs.incremental.median;
  target('times less work', saving, { atLeast: 50 });
}

await inScratch(latency);
for (const [kind, queries] of Object.entries(VIEWS)) await compare(kind, queries);
