/**
 * CSV ingest beside protobuf ingest of the same observations, both with fusion, history and fsync.
 * The frames are already in memory, while the CSV is read from its file and digested too.
 */
import { appendFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Database, open } from '../src/database/index.ts';
import { openFile } from '../src/ingest/index.ts';
import { mergeInto, paced } from '../src/projector/index.ts';
import { encodedSightings, ingest, sightings } from './ingest/workload.ts';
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

const ROW_COUNT = Math.ceil(300 * scale) * 1000;

function writeCsv(path: string): void {
  appendFileSync(path, 'id,source,time,x,y,confidence\n');
  for (const observations of sightings(ROW_COUNT)) {
    const lines = observations.map(({ id, source, timeUs, position, confidence }) =>
      [id, source, timeUs / 1000, position?.x, position?.y, confidence].join(),
    );
    appendFileSync(path, `${lines.join('\n')}\n`);
  }
}

async function ingestFile(database: Database, path: string): Promise<void> {
  const { batches } = await openFile(path);
  await paced(batches, database)
    .pipe(mergeInto(database))
    .forEach(() => {});
}

const fingerprints = new Set<string>();

function rateOf(fill: (database: Database) => Promise<void>): Promise<number> {
  return inScratch(async (folder) => {
    const database = open(folder);
    const elapsedMs = await timeMs(() => fill(database));
    fingerprints.add(database.fingerprint());
    const { seq } = database;
    database.close();
    if (seq !== ROW_COUNT || fingerprints.size > 1) throw new Error('The two ingests differ');
    return ROW_COUNT / (elapsedMs / 1000);
  });
}

/** Megabytes that the reader holds a tenth of the way through the file, and at its end. */
async function memoryOf(path: string) {
  const baseBytes = await heldBytes();
  const held: number[] = [];
  let rowCount = 0;
  for await (const { observations } of (await openFile(path)).batches) {
    rowCount += observations.length;
    if ((held.length === 0 && rowCount >= ROW_COUNT / 10) || rowCount === ROW_COUNT) {
      held.push(((await heldBytes()) - baseBytes) / 1e6);
    }
  }
  return { 'after a tenth of the file': held[0], 'at its end': held[held.length - 1] };
}

await inScratch(async (folder) => {
  const path = join(folder, 'observations.csv');
  writeCsv(path);
  const sizeMb = Math.round(statSync(path).size / 1e6);
  report(`Memory held while reading ${sizeMb} MB of CSV`, 'MB', await memoryOf(path));

  const reads = [...encodedSightings(ROW_COUNT)];
  const contenders = {
    protobuf: () => rateOf((database) => ingest(database, reads)),
    csv: () => rateOf((database) => ingestFile(database, path)),
  };
  const rates = await interleave(contenders, large ? { rounds: 3, warmUps: 0 } : {});
  report(`Ingest of ${ROW_COUNT.toLocaleString('en-US')} observations`, 'observations/s', rates);
  target('CSV over protobuf', rates.csv.median / rates.protobuf.median, { atLeast: 0.5 });
});
