/**
 * CSV ingest beside protobuf ingest of the same observations, both with fusion, history and fsync.
 * The frames are already in memory, while the CSV is read from its file and digested too.
 */
import { appendFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Observable } from 'rxjs';
import type { Batch, Observation } from '../src/core/index.ts';
import { type Database, open } from '../src/database/index.ts';
import { decodeFrames, encodeFrame, type FrameRecords, openFile } from '../src/ingest/index.ts';
import { mergeInto, paced } from '../src/projector/index.ts';
import { heldBytes, inScratch, interleave, report, scale, target, timeMs } from './measure.ts';

const FRAME_SIZE = 100;
const FRAMES_PER_READ = 20;
const FRAME_COUNT = Math.ceil(3000 * scale);
const ROW_COUNT = FRAME_COUNT * FRAME_SIZE;
const ENTITY_COUNT = 10_000;
const START_MS = Date.UTC(2026, 0, 1);

/** Coordinates have all 17 digits of a double, which is the hardest case for text. */
function writeCsv(path: string): void {
  appendFileSync(path, 'id,source,time,x,y,confidence,speed\n');
  for (let frame = 0; frame < FRAME_COUNT; frame++) {
    const lines = Array.from({ length: FRAME_SIZE }, (_, index) => {
      const row = frame * FRAME_SIZE + index;
      const id = (Math.floor(frame / 4) * FRAME_SIZE + index) % ENTITY_COUNT;
      const [x, y] = [50 + 50 * Math.sin(row), 50 + 50 * Math.cos(row)];
      const [confidence, speed] = [(50 + (row % 49)) / 100, ((row % 900) / 100).toFixed(2)];
      return `p${id},cam-${frame % 4},${START_MS + frame},${x},${y},${confidence},${speed}\n`;
    });
    appendFileSync(path, lines.join(''));
  }
}

async function framesOf(path: string): Promise<FrameRecords[]> {
  const records: { offset: number; value: Uint8Array }[] = [];
  const pending: Observation[] = [];
  for await (const { observations } of (await openFile(path)).batches) {
    pending.push(...observations);
    while (pending.length >= FRAME_SIZE) {
      records.push({ offset: records.length, value: encodeFrame(pending.splice(0, FRAME_SIZE)) });
    }
  }
  return Array.from({ length: Math.ceil(records.length / FRAMES_PER_READ) }, (_, read) => {
    const some = records.slice(read * FRAMES_PER_READ, (read + 1) * FRAMES_PER_READ);
    const next = some[some.length - 1].offset + 1;
    return { position: { stream: 'kafka:bench/0', next }, records: some };
  });
}

const fingerprints = new Set<string>();

function rateOf(batchesFor: (database: Database) => Promise<Observable<Batch>>): Promise<number> {
  return inScratch(async (folder) => {
    const database = open(folder);
    const elapsedMs = await timeMs(async () => {
      await (await batchesFor(database)).pipe(mergeInto(database)).forEach(() => {});
    });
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

  const reads = await framesOf(path);
  const rates = await interleave({
    protobuf: () => rateOf(async (database) => paced(reads, database).pipe(decodeFrames())),
    csv: () => rateOf(async (database) => paced((await openFile(path)).batches, database)),
  });
  report(`Ingest of ${ROW_COUNT.toLocaleString('en-US')} observations`, 'observations/s', rates);
  target('CSV over protobuf', rates.csv.median / rates.protobuf.median, { atLeast: 0.5 });
});
