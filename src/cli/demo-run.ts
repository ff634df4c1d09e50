import { type Database, openInMemory } from '../database/index.ts';
import {
  decodeFrames,
  encodeFrame,
  type FrameRecords,
  type Place,
  Scorecard,
  TICK_MS,
  Venue,
} from '../ingest/index.ts';
import { decay, mergeInto, paced } from '../projector/index.ts';

export const DEMO = { people: 6, robots: 2, seconds: 60, halfLifeMs: 2000 };

const POSITIONS = 'MATCH (n) WHERE n.x IS NOT NULL RETURN n.id AS id, n.x AS x, n.y AS y';

export interface DemoRun {
  readonly database: Database;
  readonly frames: number;
  readonly scorecard: Scorecard;
  /** The seq at the end of each simulated second, from second 0. */
  readonly seqs: readonly number[];
}

/** Sends the simulated venue, as protobuf frames, through the operators that Kafka's go through. */
export async function runDemo(seed: number): Promise<DemoRun> {
  const database = openInMemory({ rules: { halfLifeMs: DEMO.halfLifeMs } });
  const venue = new Venue({ ...DEMO, seed });
  const scorecard = new Scorecard();
  const seqs: number[] = [];
  let frames = 0;

  function* reads(): Generator<FrameRecords> {
    for (let elapsedMs = 0; elapsedMs <= DEMO.seconds * 1000; elapsedMs += TICK_MS) {
      const tick = venue.step();
      const records = tick.reports.map((report) => ({
        offset: frames++,
        value: encodeFrame(report),
      }));
      // The pipeline has committed a read by the time that it asks for the next.
      yield { position: null, records };
      const rows = database
        .query(POSITIONS)
        .rows.map((row) => row.toObject() as unknown as Place & { id: string });
      scorecard.add(tick, new Map(rows.map((row) => [row.id, row])));
      if (elapsedMs % 1000 === 0) seqs.push(database.seq);
    }
  }

  await paced(reads(), database)
    .pipe(decodeFrames(), decay(), mergeInto(database))
    .forEach(() => {});
  return { database, frames, scorecard, seqs };
}
