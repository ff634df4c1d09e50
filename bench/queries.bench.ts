/** Five Cypher workloads beside four peers. All get the same text and rows, and must agree. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Random } from '../src/ingest/simulator/random.ts';
import { interleave, large, report, scale, target } from './measure.ts';
import { requireRows } from './queries/agreement.ts';
import { ALL_NODES, Caller, MERGE_NODES, warmUpMsOf } from './queries/calls.ts';
import { type Contender, openOrrery, type Parameters, withPeers } from './queries/contenders.ts';

const ROUNDS = 5;
const TURN_MS = large ? 200 : 100;
/** At least a batch for each round, since Ladybug keeps the first of a batch's rows for one key. */
const NODE_COUNT = Math.ceil(2 * scale) * 5000;
const EDGE_COUNT = 10 * NODE_COUNT;
/** The last this many are merged and timed. The rest are created first, which takes the peers less long. */
const TIMED_NODES = Math.min(NODE_COUNT, 10_000);
const TIMED_EDGES = Math.min(EDGE_COUNT / 5, 20_000);

const CREATE_NODES =
  'UNWIND $rows AS row CREATE (:Entity {id: row.id, x: row.x, y: row.y, score: row.score})';
const ENDS = 'UNWIND $rows AS row MATCH (a:Entity {id: row.a}) MATCH (b:Entity {id: row.b})';
const CREATE_EDGES = `${ENDS} CREATE (a)-[:NEAR]->(b)`;
const MERGE_EDGES = `${ENDS} MERGE (a)-[:NEAR]->(b)`;
const ALL_EDGES = `MATCH (a:Entity)-[:NEAR]->(b:Entity)
  RETURN count(*) AS edges, sum(a.x * b.y) AS checksum`;

type Field = Record<string, Contender>;
type Turn = [name: string, rate: () => Promise<number>];

const random = new Random(1);
const times = <T>(length: number, make: (i: number) => T) =>
  Array.from({ length }, (_, i) => make(i));
const keyOf = (i: number) => `entity-${i}`;
const anyBelow = (count: number) => Math.floor(random.between(0, count));

function nodeRow(i: number) {
  const [x, y] = [random.between(0, 100), random.between(0, 100)];
  return { id: keyOf(i), x, y, score: random.next() };
}

/** None is a loop, on which two-hop semantics differ. */
function edgeRow(nodes: number) {
  const from = anyBelow(nodes);
  return { a: keyOf(from), b: keyOf((from + 1 + anyBelow(nodes - 1)) % nodes) };
}

function batches(rows: readonly object[], size: number): Parameters[] {
  const count = Math.ceil(rows.length / size);
  return times(count, (i) => ({ rows: rows.slice(i * size, (i + 1) * size) }));
}

/** Outside the time, so all load at once. */
async function load(field: Field, cypher: string, rows: readonly object[]): Promise<void> {
  const calls = batches(rows, 10_000);
  const loading = Object.values(field).map(async (contender) => {
    const run = contender.prepare(cypher, true);
    for (const call of calls) await Promise.all([run(call), nextTurn()]);
  });
  await Promise.all(loading);
}

async function requireAgreement(field: Field, cypher: string, calls: Parameters[] = [{}]) {
  const { Orrery, ...peers } = field;
  for (const call of calls) {
    const ours = await Orrery.prepare(cypher)(call);
    for (const peer of Object.entries(peers)) await requireRows(peer, cypher, ours, call);
  }
}

async function race(title: string, unit: string, turns: Turn[], atLeast: number) {
  const rates = await interleave(Object.fromEntries(turns), { rounds: ROUNDS, warmUps: 0 });
  report(title, unit, rates);
  const { Orrery, ...peers } = rates;
  const fastest = Math.max(...Object.values(peers).map(({ median }) => median));
  target('times the fastest peer', Orrery.median / fastest, { atLeast });
}

/** Both writes, on small graphs that are thrown away. */
async function warmUpWrites(field: Field): Promise<void> {
  const nodes = batches(
    times(4000, (i) => nodeRow(i % 2000)),
    1000,
  );
  const edges = batches(
    times(2000, () => edgeRow(2000)),
    100,
  );
  for (const contender of Object.values(field)) {
    for (const endMs = performance.now() + 2 * warmUpMsOf(contender); performance.now() < endMs; ) {
      await new Caller(contender, MERGE_NODES, nodes, true).rateOf(nodes.length);
      await new Caller(contender, MERGE_EDGES, edges, true).rateOf(edges.length);
      await contender.clear();
    }
  }
}

/** Each round writes the next share of the rows. */
function write(field: Field, title: string, cypher: string, rows: object[], size: number) {
  const calls = batches(rows, size);
  const turns = Object.entries(field).map(([name, contender]): Turn => {
    const caller = new Caller(contender, cypher, calls, true);
    return [name, async () => size * (await caller.rateOf(calls.length / ROUNDS))];
  });
  return race(title, 'rows/s', turns, 3);
}

/** A round goes through its keys twice, so half the rows create and half match. */
async function mergeNodes(field: Field): Promise<void> {
  const [loaded, share] = [NODE_COUNT - TIMED_NODES, TIMED_NODES / ROUNDS];
  await load(field, CREATE_NODES, times(loaded, nodeRow));
  const roundOf = (round: number) =>
    times(2 * share, (i) => nodeRow(loaded + round * share + (i % share)));
  const title = `UNWIND 1,000 rows, MERGE by key, SET 3 properties: the last ${TIMED_NODES} nodes`;
  await write(field, title, MERGE_NODES, times(ROUNDS, roundOf).flat(), 1000);
  await requireAgreement(field, ALL_NODES);
}

async function mergeEdges(field: Field): Promise<void> {
  const drawn = times(EDGE_COUNT - TIMED_EDGES, () => edgeRow(NODE_COUNT));
  const distinct = new Map(drawn.map((row) => [row.a + row.b, row]));
  await load(field, CREATE_EDGES, [...distinct.values()]);
  const title = `UNWIND 100 rows, two MATCH, edge MERGE: the last ${TIMED_EDGES} edges`;
  await write(
    field,
    title,
    MERGE_EDGES,
    times(TIMED_EDGES, () => edgeRow(NODE_COUNT)),
    100,
  );
  await requireAgreement(field, ALL_EDGES);
}

async function read(
  field: Field,
  title: string,
  cypher: string,
  calls: Parameters[],
  atLeast: number,
) {
  await requireAgreement(field, cypher, calls.slice(0, 20));
  const turns: Turn[] = [];
  for (const [name, contender] of Object.entries(field)) {
    const caller = new Caller(contender, cypher, calls);
    await caller.rateFor(warmUpMsOf(contender));
    turns.push([name, () => caller.rateFor(TURN_MS)]);
  }
  await race(title, 'queries/s', turns, atLeast);
}

const someKeys = (count: number) => times(count, () => ({ id: keyOf(anyBelow(NODE_COUNT)) }));

await withPeers(async (peers) => {
  const field = { Orrery: openOrrery(), ...peers };
  console.log(`${NODE_COUNT} nodes and ${EDGE_COUNT} edges. Neo4j and FalkorDB are servers.`);
  await warmUpWrites(field);
  await mergeNodes(field);
  await mergeEdges(field);
  await read(
    field,
    'Filter and aggregate over all nodes',
    'MATCH (n:Entity) WHERE n.score > $least RETURN count(n) AS nodes, avg(n.x) AS x',
    // Any few in a row are spread evenly, so a slow peer's short turn is a fair sample.
    times(100, (i) => ({ least: ((i + 1) * 0.618_034) % 1 })),
    1,
  );
  await read(
    field,
    'Two hops, count(DISTINCT)',
    `MATCH (a:Entity {id: $id})-[:NEAR]->(:Entity)-[:NEAR]->(c:Entity)
      RETURN count(DISTINCT c) AS reached`,
    someKeys(300),
    1,
  );
  // Last, since it is mostly a server's path for any query, which is the slowest to warm.
  await read(
    field,
    'Lookup by key',
    'MATCH (n:Entity {id: $id}) RETURN n.x AS x, n.y AS y',
    someKeys(2000),
    20,
  );
  field.Orrery.close();
});
