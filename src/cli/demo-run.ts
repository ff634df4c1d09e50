import { type Database, openInMemory, type Retention } from '../database/index.ts';
import {
  decodeFrames,
  encodeFrame,
  type FrameRecords,
  type Place,
  Scorecard,
  TICK_MS,
  type Tick,
  Venue,
} from '../ingest/index.ts';
import { decay, mergeInto, paced } from '../projector/index.ts';

export const DEMO = { people: 6, robots: 2, seconds: 60, halfLifeMs: 2000 };

const POSITIONS = 'MATCH (n) WHERE n.x IS NOT NULL RETURN n.id AS id, n.x AS x, n.y AS y';

/** Keeps each `IN` relationship in step with the fused position. */
const ZONE_KEEPING = `
  CREATE LIVE VIEW located AS
    MATCH (z:Zone), (n:Person|Robot)
    WHERE point.withinBBox(n, point({x: z.min_x, y: z.min_y}), point({x: z.max_x, y: z.max_y}))
    RETURN n.id AS id, z.id AS zone;
  CREATE TRIGGER leave ON VIEW located WHEN LEFT RUN {
    MATCH ({id: $id})-[r:IN]->(:Zone {id: $zone}) DELETE r
  };
  CREATE TRIGGER enter ON VIEW located WHEN ENTERED RUN {
    MATCH (n {id: $id}), (z:Zone {id: $zone}) MERGE (n)-[:IN]->(z)
  }`;

export function openDemoWorld(retention?: Retention): Database {
  const database = openInMemory({ rules: { halfLifeMs: DEMO.halfLifeMs }, retention });
  database.mutate(ZONE_KEEPING);
  return database;
}

/** A tick's frames, without the simulator's own word on who is in which zone. */
export function demoFrames({ reports }: Tick): Uint8Array[] {
  return reports.filter(([first]) => first.relation === null).map((report) => encodeFrame(report));
}

export interface DemoRun {
  readonly database: Database;
  readonly frames: number;
  readonly observations: number;
  readonly scorecard: Scorecard;
  /** The seq at the end of each simulated second, from second 0. */
  readonly seqs: readonly number[];
}

/** Sends the simulated venue, as protobuf frames, through the operators that Kafka's go through. */
export async function runDemo(seed: number): Promise<DemoRun> {
  const database = openDemoWorld();
  const venue = new Venue({ ...DEMO, seed });
  const scorecard = new Scorecard();
  const seqs: number[] = [];
  let frames = 0;
  let observations = 0;

  function* reads(): Generator<FrameRecords> {
    for (let elapsedMs = 0; elapsedMs <= DEMO.seconds * 1000; elapsedMs += TICK_MS) {
      const tick = venue.step();
      const records = demoFrames(tick).map((value) => ({ offset: frames++, value }));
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
    .forEach(({ accepted }) => {
      observations += accepted;
    });
  return { database, frames, observations, scorecard, seqs };
}
