/** What a long past costs: memory, disk, opening, and reading it. Scale 10 is 20 million observations. */
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { backup, type Database, open, verify } from '../src/database/index.ts';
import { Random } from '../src/ingest/simulator/random.ts';
import { ENTITIES, sightings } from './ingest/workload.ts';
import {
  heldBytes,
  inScratch,
  interleave,
  report,
  scale,
  spread,
  target,
  timeMs,
} from './measure.ts';

const OBSERVATIONS = Math.round(20 * scale) * 100_000;
const MIB = 1 << 20;
/** Small enough to fill within the first half of a run at scale 1. */
const HISTORY_BYTES = 64 * MIB;
const READS = {
  'look-up': "MATCH (n:Entity {id: 'e77'}) %s RETURN n.x",
  scan: 'MATCH (n:Entity) %s WHERE n.x < 50 RETURN count(n), avg(n._confidence)',
};

function bytesUnder(directory: string): number {
  const files = readdirSync(directory, { recursive: true, encoding: 'utf8' });
  const stats = files.map((name) => statSync(join(directory, name)));
  return stats.reduce((sum, each) => sum + (each.isFile() ? each.size : 0), 0);
}

/** Ingests everything, and calls `atTenth` after each tenth. */
async function fill(database: Database, atTenth: (tenth: number) => Promise<void>): Promise<void> {
  for (const observations of sightings(OBSERVATIONS)) {
    database.commit({ world: database.name, position: null, observations, rejections: [] });
    await database.ready();
    await new Promise(setImmediate);
    const tenth = (database.seq * 10) / OBSERVATIONS;
    if (Number.isInteger(tenth)) await atTenth(tenth);
  }
}

async function readRecentPast(database: Database): Promise<void> {
  for (const [name, text] of Object.entries(READS)) {
    const repeats = name === 'scan' ? 20 : 20_000;
    const reading = (clause: string, seqsAgo: (n: number) => number) => async () => {
      const query = text.replace('%s', clause);
      const elapsedMs = await timeMs(() => {
        for (let n = 0; n < repeats; n++) database.query(query, { seq: database.seq - seqsAgo(n) });
      });
      return (elapsedMs * 1000) / repeats;
    };
    const past = 'AS OF seq $seq';
    const figures = await interleave({
      present: reading('', () => 0),
      same: reading(past, () => 15 * ENTITIES),
      stepping: reading(past, (n) => 15 * ENTITIES - n),
      jumping: reading(past, (n) => (1 + ((n * 7) % 15)) * ENTITIES),
    });
    report(`A ${name}, up to 15 versions of each entity ago`, 'µs', figures);
    const ratio = (how: keyof typeof figures) => figures[how].median / figures.present.median;
    target('the same past seq again / present', ratio('same'), { atMost: 3 });
    target('stepping from seq to seq / present', ratio('stepping'), { atMost: 3 });
    target('jumping between far seqs / present', ratio('jumping'), { atMost: 3 });
  }
}

async function readAnySeq(directory: string): Promise<void> {
  const random = new Random(1);
  const bases = open(directory, { readOnly: true }).world.state.segments.map(({ seq }) => seq);
  // The last seq before a checkpoint has the most log to replay.
  const hardest = [1, 2, 3].map(() => random.pick(bases.slice(1)) - 1);
  const anywhere = [1, 2, 3, 4].map(() => Math.floor(random.between(1, OBSERVATIONS)));
  const samples: number[] = [];
  for (const seq of [...hardest, ...anywhere]) {
    const database = open(directory, { readOnly: true });
    samples.push(await timeMs(() => database.query(READS.scan.replace('%s', `AS OF seq ${seq}`))));
  }
  report('A scan of a seq that is not in memory', 'ms', { 'first read': spread(samples) });
  target('slowest, in seconds', Math.max(...samples) / 1000, { atMost: 2 });
}

await inScratch(async (folder) => {
  const [long, short] = [join(folder, 'long'), join(folder, 'short')];
  const database = open(long, { historyBytes: HISTORY_BYTES });
  const empty = await heldBytes();
  const held: Record<string, number> = {};
  await fill(database, async (tenth) => {
    if (tenth === 1) {
      database.checkpoint();
      backup(long, short);
    }
    if (tenth % 2 === 0) held[`after ${database.seq}`] = ((await heldBytes()) - empty) / MIB;
  });
  report(
    `Memory, with ${ENTITIES} entities and ${HISTORY_BYTES / MIB} MiB for history`,
    'MiB',
    held,
  );
  const [, , middle, , last] = Object.values(held);
  target('at the end / at six tenths', last / middle, { atMost: 1.2 });

  await readRecentPast(database);
  database.checkpoint();
  database.close();
  report('Disk, with coordinates of 17 random digits', 'bytes per observation', {
    'log and checkpoints': bytesUnder(long) / OBSERVATIONS,
  });

  const opening = (directory: string) => () => timeMs(() => open(directory).close());
  const opens = await interleave({ 'a tenth of it': opening(short), 'all of it': opening(long) });
  report('Opening the same entities, by length of history', 'ms', opens);
  target('all / a tenth', opens['all of it'].median / opens['a tenth of it'].median, {
    atMost: 1.5,
  });

  await readAnySeq(long);
  const verifyMs = await timeMs(() => verify(short));
  report('Verifying a tenth of it', 'observations/s', { verify: (OBSERVATIONS * 100) / verifyMs });
});
