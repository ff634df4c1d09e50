/** Protobuf frames into a fused, versioned graph on disk, beside peers that MERGE the same rows in memory. */
import { open } from '../src/database/index.ts';
import { ENTITIES, encodedSightings, ingest, sightings } from './ingest/workload.ts';
import {
  heldBytes,
  inScratch,
  interleave,
  large,
  report,
  scale,
  target,
  timeMs,
} from './measure.ts';
import { requireRows } from './queries/agreement.ts';
import { ALL_NODES, Caller, MERGE_NODES, warmUpMsOf } from './queries/calls.ts';
import { type Contender, withPeers } from './queries/contenders.ts';

const COUNT = Math.ceil(10 * scale) * ENTITIES;
const READ_SIZE = 1000;
const PEER_TURN_MS = large ? 1500 : 500;
/** How many versions the memory is measured over. */
const VERSIONS = Math.min(9 * COUNT, 1_000_000);

const reads = [...encodedSightings(10 * COUNT)];
const readsOf = (from: number, to: number) => reads.slice(from / READ_SIZE, to / READ_SIZE);

/** From an empty directory. */
function orrery(count: number): Promise<number> {
  return inScratch(async (folder) => {
    const database = open(folder);
    const elapsedMs = await timeMs(() => ingest(database, readsOf(0, count)));
    const { seq, nodes } = database.stats();
    database.close();
    if (seq !== count || nodes !== ENTITIES) {
      throw new Error(`Orrery has ${nodes} nodes at seq ${seq}`);
    }
    return (1000 * count) / elapsedMs;
  });
}

/**
 * A peer keeps no history, so its rate does not depend on the input's length, and a turn of fixed
 * time measures it. It has created every entity beforehand, which is in its favour.
 */
async function besidePeers(peers: Record<string, Contender>): Promise<void> {
  const calls = [...sightings(10 * ENTITIES)].map((batch) => ({
    rows: batch.map(({ id, position, confidence }) => ({
      id,
      x: position?.x,
      y: position?.y,
      score: confidence,
    })),
  }));
  const sweep = ENTITIES / READ_SIZE;
  const callers = new Map<string, Caller>();
  const turns = { 'Orrery: fusion, history, fsync': () => orrery(COUNT) };
  for (const [name, peer] of Object.entries(peers)) {
    const caller = new Caller(peer, MERGE_NODES, calls, true);
    await caller.rateOf(sweep);
    await caller.rateFor(2 * warmUpMsOf(peer));
    callers.set(name, caller);
    turns[`${name}: MERGE in memory`] = async () =>
      READ_SIZE * (await caller.rateFor(PEER_TURN_MS));
  }
  await orrery(Math.min(COUNT, 10 * ENTITIES));
  const rates = await interleave(turns, { rounds: 3, warmUps: 0 });
  const title = `Ingest of ${COUNT} observations of ${ENTITIES} entities`;
  report(`${title}; a peer's turn is ${PEER_TURN_MS} ms of them`, 'observations/s', rates);
  const [ours, ...theirs] = Object.values(rates).map(({ median }) => median);
  target('Orrery over the fastest peer', ours / Math.max(...theirs), { atLeast: 10 });

  for (const [name, { made }] of callers) {
    const last = Array.from({ length: sweep }, (_, at) => calls[(made - 1 - at) % calls.length]);
    await requireRows(
      [name, peers[name]],
      ALL_NODES,
      last.flatMap(({ rows }) => rows),
    );
  }
}

async function tenfold(): Promise<void> {
  const rates = await interleave(
    { once: () => orrery(COUNT), 'ten times the input': () => orrery(10 * COUNT) },
    { rounds: large ? 1 : 3, warmUps: 0 },
  );
  report(`Orrery alone, on ${COUNT} observations and ${10 * COUNT}`, 'observations/s', rates);
  const [once, tenTimes] = Object.values(rates).map(({ median }) => median);
  target('Time for ten times the input, over the time for one', (10 * once) / tenTimes, {
    atMost: 12,
  });
}

/** The growth between two points of one run, with a budget that keeps every version. */
function bytesPerVersion(): Promise<number> {
  return inScratch(async (folder) => {
    const database = open(folder, { historyBytes: Number.POSITIVE_INFINITY });
    await ingest(database, readsOf(0, COUNT));
    database.checkpoint();
    const before = await heldBytes();
    await ingest(database, readsOf(COUNT, COUNT + VERSIONS));
    database.checkpoint();
    const bytes = ((await heldBytes()) - before) / (database.seq - COUNT);
    if (!database.world.state.store.at(1)) throw new Error('The first version has left memory');
    database.close();
    return bytes;
  });
}

await withPeers(besidePeers);
await tenfold();
target(`Bytes of memory per position version, over ${VERSIONS}`, await bytesPerVersion(), {
  atMost: 100,
});
