/** Protobuf frames into a fused, versioned graph on disk, beside peers that MERGE the same rows in memory. */
import { open } from '../src/database/index.ts';
import { ENTITIES, encodedSightings, ingest, sightings } from './ingest/workload.ts';
import { heldBytes, inScratch, interleave, report, scale, target, timeMs } from './measure.ts';
import { CONTENDERS } from './queries/contenders.ts';

const COUNT = 100_000 * scale;
const MERGE = `UNWIND $rows AS row MERGE (n:Entity {id: row.id})
  SET n.x = row.x, n.y = row.y, n.score = row.score`;

const reads = [...encodedSightings(COUNT * 10)];
const firstTenth = reads.slice(0, reads.length / 10);

function orrery(input: typeof reads, count: number): Promise<number> {
  return inScratch(async (folder) => {
    const database = open(folder);
    const elapsedMs = await timeMs(() => ingest(database, input));
    const { seq, nodes } = database.stats();
    database.close();
    if (seq !== count || nodes !== ENTITIES)
      throw new Error(`Orrery has ${nodes} nodes at seq ${seq}`);
    return (1000 * count) / elapsedMs;
  });
}

async function peer(name: 'Grafeo' | 'Ladybug'): Promise<number> {
  const contender = await CONTENDERS[name]();
  const merge = contender.prepare(MERGE, true);
  let elapsedMs = 0;
  for (const batch of sightings(COUNT)) {
    const rows = batch.map(({ id, position, confidence }) => ({
      id,
      x: position?.x,
      y: position?.y,
      score: confidence,
    }));
    elapsedMs += await timeMs(() => merge({ rows }));
  }
  const [{ nodes }] = await contender.prepare('MATCH (n:Entity) RETURN count(n) AS nodes')({});
  contender.close();
  if (Number(nodes) !== ENTITIES) throw new Error(`${name} has ${nodes} nodes`);
  return (1000 * COUNT) / elapsedMs;
}

/** The growth between two points of one run, with a budget that keeps every version. */
function bytesPerVersion(): Promise<number> {
  return inScratch(async (folder) => {
    const database = open(folder, { historyBytes: Number.POSITIVE_INFINITY });
    await ingest(database, firstTenth);
    database.checkpoint();
    const before = await heldBytes();
    await ingest(database, reads.slice(firstTenth.length));
    database.checkpoint();
    const bytes = ((await heldBytes()) - before) / (database.seq - COUNT);
    if (!database.world.state.store.at(1)) throw new Error('The first version has left memory');
    database.close();
    return bytes;
  });
}

const rates = await interleave(
  {
    'Orrery: fusion, history, fsync': () => orrery(firstTenth, COUNT),
    'Grafeo: MERGE in memory': () => peer('Grafeo'),
    'Ladybug: MERGE in memory': () => peer('Ladybug'),
    'Orrery: ten times the input': () => orrery(reads, COUNT * 10),
  },
  { rounds: 3 },
);
report(`Ingest of ${COUNT} observations of ${ENTITIES} entities`, 'observations/s', rates);
const [ours, grafeo, ladybug, tenfold] = Object.values(rates).map(({ median }) => median);
target('Orrery over the faster peer', ours / Math.max(grafeo, ladybug), { atLeast: 10 });
target('Time for ten times the input, over the time for one', (10 * ours) / tenfold, {
  atMost: 12,
});
target('Bytes of memory per retained position version', await bytesPerVersion(), { atMost: 100 });
