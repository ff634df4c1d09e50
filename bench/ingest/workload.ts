/** Four cameras that each see 10,000 moving entities ten times a second, in frames of 100. */
import type { Observation } from '../../src/core/index.ts';
import type { Database } from '../../src/database/index.ts';
import { decodeFrames, encodeFrame, type FrameRecords } from '../../src/ingest/index.ts';
import { Random } from '../../src/ingest/simulator/random.ts';
import { mergeInto, paced } from '../../src/projector/index.ts';

export const ENTITIES = 10_000;
const SOURCES = 4;
const FRAME_SIZE = 100;
const READ_SIZE = 1000;
const START_US = Date.UTC(2025, 0, 1) * 1000;

/** A thousand observations at a time. Coordinates use all of a double's digits, the worst case for the log. */
export function* sightings(count: number): Generator<Observation[]> {
  const random = new Random(1);
  for (let first = 0; first < count; first += READ_SIZE) {
    const sweep = Math.floor(first / ENTITIES);
    yield Array.from({ length: READ_SIZE }, (_, index) => ({
      label: 'Entity',
      id: `e${(first + index) % ENTITIES}`,
      relation: null,
      source: `cam-${sweep % SOURCES}`,
      timeUs: START_US + sweep * 25_000,
      confidence: Math.round(random.between(50, 99)) / 100,
      class: 'observed',
      position: { geodetic: false, x: random.between(0, 100), y: random.between(0, 100), z: null },
      properties: null,
      retract: false,
      offset: 0,
    }));
  }
}

/** The same, as a Kafka partition would deliver them. */
export function* encodedSightings(count: number): Generator<FrameRecords> {
  let offset = 0;
  for (const observations of sightings(count)) {
    const records = Array.from({ length: READ_SIZE / FRAME_SIZE }, () => ({
      offset: offset++,
      value: encodeFrame(observations.splice(0, FRAME_SIZE)),
    }));
    yield { position: { stream: 'kafka:bench/0', next: offset }, records };
  }
}

/** Resolves when the last of them is on disk. Like a socket, the source lets the event loop turn. */
export function ingest(database: Database, reads: Iterable<FrameRecords>): Promise<void> {
  async function* source() {
    for (const read of reads) {
      yield read;
      await new Promise(setImmediate);
    }
  }
  return paced(source(), database)
    .pipe(decodeFrames(), mergeInto(database))
    .forEach(() => {});
}
