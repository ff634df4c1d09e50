/** Vector, text and spatial search against scans, all through Cypher. */
import { seededRandom } from '../src/algorithms/index.ts';
import { openInMemory } from '../src/index.ts';
import { clusters } from '../test/search/clusters.ts';
import { interleave, large, report, scale, target, timeMs } from './measure.ts';

const SIZE = Math.round(100_000 * scale);
/** Linking a million would take minutes, so only this many of the nodes have a vector. */
const VECTORS = Math.min(SIZE, 250_000);
const DIMENSIONS = 64;
const CLUSTERS = 100;
const QUERIES = 25;
/** For text and places, where a scan reads every node. */
const FEW_QUERIES = large ? 3 : 8;
const BATCH = 5000;
const SIDE_M = 1000;

const random = seededRandom(1);
const draw = clusters(random, CLUSTERS, DIMENSIONS);
const place = () => ({ x: random() * SIDE_M, y: random() * SIDE_M });
const word = () => `w${Math.floor(random() ** 2 * 20_000)}x`;
const database = openInMemory({ limits: { timeoutMs: 3_600_000 } });

type Parameters = Record<string, unknown>;

/** Times some ways to ask the same questions, and reports the milliseconds for each question. */
async function race<Name extends string>(
  title: string,
  ways: Record<Name, string>,
  questions: Parameters[],
) {
  const timed = (text: string) => async () =>
    (await timeMs(() => questions.map((each) => database.query(text, each)))) / questions.length;
  const contenders = Object.entries<string>(ways).map(([name, text]) => [name, timed(text)]);
  const times = await interleave<Name>(Object.fromEntries(contenders), { rounds: 3 });
  report(title, 'ms', times);
  return times;
}

function some<T>(count: number, make: () => T): T[] {
  return Array.from({ length: count }, make);
}

database.mutate(`CREATE VECTOR INDEX v FOR (n:Item) ON n.v OPTIONS {dimensions: ${DIMENSIONS}};
  CREATE FULLTEXT INDEX t FOR (n:Item) ON EACH [n.text]`);
for (let made = 0; made < SIZE; made += BATCH) {
  const vector = () => (made < VECTORS ? { v: draw() } : {});
  const item = () => ({ ...vector(), text: some(8, word).join(' '), ...place() });
  const items = some(Math.min(BATCH, SIZE - made), item);
  database.mutate('UNWIND $items AS item CREATE (n:Item) SET n = item', { items });
}

const search = (exact: boolean) =>
  `CALL algo.vectorSearch('v', $v, 10, {exact: ${exact}, backend: 'cpu'}) YIELD nodeId RETURN nodeId`;
report(`Building, ${SIZE} nodes, of which ${VECTORS} have a vector`, 'ms', {
  'first vector search': await timeMs(() => database.query(search(false), { v: draw() })),
  'linking all vectors': await timeMs(() => database.query("CALL db.awaitIndex('v')")),
  'full-text index': await timeMs(() => database.query("CALL db.awaitIndex('t')")),
});

const vectors = await race(
  `The 10 nearest of ${VECTORS} vectors of ${DIMENSIONS} dimensions, in ${CLUSTERS} clusters`,
  { index: search(false), scan: search(true) },
  some(QUERIES, () => ({ v: draw() })),
);
const recalled = some(QUERIES * 4, () => ({ v: draw() })).flatMap((question) => {
  const [found, truth] = [false, true].map((exact) =>
    database.query(search(exact), question).rows.map((row) => row.get('nodeId')),
  );
  return truth.map((id) => found.includes(id));
});
target('recall@10', recalled.filter(Boolean).length / recalled.length, { atLeast: 0.95 });
target('times the speed of a scan', vectors.scan.median / vectors.index.median, { atLeast: 10 });

await race(
  'Nodes with a word',
  {
    index: "CALL db.index.fulltext.queryNodes('t', $word) YIELD node RETURN count(*)",
    scan: 'MATCH (n:Item) WHERE n.text CONTAINS $word RETURN count(*)',
  },
  some(FEW_QUERIES, () => ({ word: word() })),
);

// Within CASE the planner cannot see a condition, and only a single label is looked up.
await race(
  `Nodes within 10 m, in a square of ${SIDE_M} m`,
  {
    index: 'MATCH (n:Item) WHERE distance(n, point($at)) < 10 RETURN count(*)',
    scan: 'WITH point($at) AS p MATCH (n:Item) WHERE CASE WHEN distance(n, p) < 10 THEN true END RETURN count(*)',
  },
  some(FEW_QUERIES, () => ({ at: place() })),
);
await race(
  'The 10 nearest nodes',
  {
    index: "CALL algo.nearestNodes(point($at), 'Item', 10) YIELD nodeId RETURN nodeId",
    scan: "CALL algo.nearestNodes(point($at), ['Item', 'Item'], 10) YIELD nodeId RETURN nodeId",
  },
  some(FEW_QUERIES, () => ({ at: place() })),
);
database.close();
