/** Five Cypher workloads beside Grafeo and Ladybug. All get the same text and rows, and must agree. */
import { deepStrictEqual } from 'node:assert/strict';
import { interleave, report, type Spread, scale, target, timeMs } from './measure.ts';
import {
  CONTENDERS,
  type Contender,
  type Name,
  type Parameters,
  type Rows,
} from './queries/contenders.ts';

const NODE_COUNT = 10_000 * scale;
const EDGE_COUNT = 100_000 * scale;
/** The last this many are timed. At Ladybug's rate on a large graph, timing all would take many minutes. */
const TIMED_EDGES = Math.min(EDGE_COUNT, 100_000);
const ROUNDS = 5;
const TURN_MS = 200;
const NAMES = Object.keys(CONTENDERS) as Name[];

let seed = 1;
function random(): number {
  seed = (seed * 48271) % 2147483647;
  return seed / 2147483647;
}

const times = <T>(count: number, make: (i: number) => T) =>
  Array.from({ length: Math.ceil(count) }, (_, i) => make(i));
const keyOf = (i: number) => `entity-${i % NODE_COUNT}`;
const anyNode = () => Math.floor(random() * NODE_COUNT);

const open = {} as Record<Name, Contender>;

function forEach<T>(make: (name: Name) => T): Record<Name, T> {
  return Object.fromEntries(NAMES.map((name) => [name, make(name)])) as Record<Name, T>;
}

/** A synchronous database is not made to wait for the event loop. */
function timeCalls(name: Name, cypher: string, calls: Parameters[], writes = false) {
  const run = open[name].prepare(cypher, writes);
  return timeMs(async () => {
    for (const parameters of calls) {
      const rows = run(parameters);
      if (rows instanceof Promise) await rows;
    }
  });
}

/** Units per second, over as many passes as fill a turn. A pass returns the time that it took. */
async function rate(unitsPerPass: number, pass: () => Promise<number>): Promise<number> {
  let [passes, elapsedMs] = [0, 0];
  for (; elapsedMs < TURN_MS; passes++) elapsedMs += await pass();
  return ((passes * unitsPerPass) / elapsedMs) * 1000;
}

/** Sums may differ in their last digits, by the order in which they were added. */
function comparable(rows: Rows): string[] {
  const cell = (value: unknown) =>
    typeof value === 'string' ? value : Number(Number(value).toPrecision(10));
  const line = (row: Rows[number]) =>
    Object.keys(row)
      .sort()
      .map((key) => `${key}=${cell(row[key])}`);
  return rows.map((row) => line(row).join()).sort();
}

async function requireAgreement(cypher: string, calls: Parameters[] = [{}]): Promise<void> {
  const runs = forEach((name) => open[name].prepare(cypher));
  for (const parameters of calls) {
    const ours = comparable(await runs.Orrery(parameters));
    deepStrictEqual(ours.length > 0, true, `No rows came of ${cypher}`);
    for (const name of ['Grafeo', 'Ladybug'] as const) {
      deepStrictEqual(
        comparable(await runs[name](parameters)),
        ours,
        `${name} differs on ${cypher}`,
      );
    }
  }
}

function conclude(title: string, unit: string, rates: Record<Name, Spread>, atLeast: number): void {
  report(title, unit, rates);
  const lead = rates.Orrery.median / Math.max(rates.Grafeo.median, rates.Ladybug.median);
  target('times the faster peer', lead, { atLeast });
}

/** Each pass starts empty and goes through the keys twice, so half the rows create and half match. */
async function mergeNodes(): Promise<void> {
  const cypher = `UNWIND $rows AS row MERGE (n:Entity {id: row.id})
    SET n.x = row.x, n.y = row.y, n.score = row.score`;
  const row = (i: number) => ({
    id: keyOf(i),
    x: random() * 100,
    y: random() * 100,
    score: random(),
  });
  const calls = times(NODE_COUNT / 500, (batch) => ({
    rows: times(1000, (i) => row(batch * 1000 + i)),
  }));
  const load = (batches: Parameters[]) =>
    forEach(
      (name) => () =>
        rate(batches.length * 1000, async () => {
          open[name]?.close();
          open[name] = await CONTENDERS[name]();
          return timeCalls(name, cypher, batches, true);
        }),
    );
  // Ladybug's MERGE slows as its table grows, so that one large pass takes it minutes.
  await interleave(load(calls.slice(0, 20)), { rounds: 1, warmUps: 0 });
  const rates = await interleave(load(calls), { rounds: scale > 2 ? 1 : 3, warmUps: 0 });
  await requireAgreement(
    'MATCH (n:Entity) RETURN n.id AS id, n.x AS x, n.y AS y, n.score AS score',
  );
  conclude('UNWIND 1,000 rows, MERGE by key, SET 3 properties', 'rows/s', rates, 3);
}

/** Each round adds the next share of the edges. None is a loop, on which two-hop semantics differ. */
async function mergeEdges(): Promise<void> {
  const cypher = `UNWIND $rows AS row MATCH (a:Entity {id: row.a}) MATCH (b:Entity {id: row.b})
    MERGE (a)-[:NEAR]->(b)`;
  const row = (from = anyNode()) => ({
    a: keyOf(from),
    b: keyOf(from + 1 + (anyNode() % (NODE_COUNT - 1))),
  });
  const earlier = new Map(
    times(EDGE_COUNT - TIMED_EDGES, () => row()).map((each) => [each.a + each.b, each]),
  );
  const rows = [...earlier.values()];
  const loads = times(rows.length / 20_000, (i) => ({
    rows: rows.slice(i * 20_000, (i + 1) * 20_000),
  }));
  for (const name of NAMES) await timeCalls(name, cypher, loads, true);
  const shares = times(ROUNDS + 1, () =>
    times(TIMED_EDGES / 100 / (ROUNDS + 1), () => ({ rows: times(100, () => row()) })),
  );
  const rates = await interleave(
    forEach((name) => {
      let round = 0;
      return async () => {
        const calls = shares[round++];
        return ((calls.length * 100) / (await timeCalls(name, cypher, calls, true))) * 1000;
      };
    }),
    { rounds: ROUNDS },
  );
  await requireAgreement(`MATCH (a:Entity)-[:NEAR]->(b:Entity)
    RETURN count(*) AS edges, sum(a.x * b.y) AS checksum`);
  conclude('UNWIND 100 rows, two MATCH, edge MERGE', 'rows/s', rates, 3);
}

async function read(title: string, cypher: string, calls: Parameters[], atLeast: number) {
  await requireAgreement(cypher, calls.slice(0, 50));
  const rates = await interleave(
    forEach((name) => () => rate(calls.length, () => timeCalls(name, cypher, calls))),
    { rounds: ROUNDS },
  );
  conclude(title, 'queries/s', rates, atLeast);
}

const someKeys = (count: number) => times(count, () => ({ id: keyOf(anyNode()) }));

await mergeNodes();
await mergeEdges();
await read(
  'Lookup by key',
  'MATCH (n:Entity {id: $id}) RETURN n.x AS x, n.y AS y',
  someKeys(2000),
  20,
);
await read(
  'Filter and aggregate over all nodes',
  'MATCH (n:Entity) WHERE n.score > $least RETURN count(n) AS nodes, avg(n.x) AS x',
  times(Math.max(100 / scale, 30), () => ({ least: random() })),
  1,
);
await read(
  'Two hops, count(DISTINCT)',
  `MATCH (a:Entity {id: $id})-[:NEAR]->(:Entity)-[:NEAR]->(c:Entity)
    RETURN count(DISTINCT c) AS reached`,
  someKeys(300),
  1,
);
for (const name of NAMES) open[name].close();
