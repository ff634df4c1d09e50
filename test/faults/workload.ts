import { batchOfRows } from '../../src/core/index.ts';
import type { Database } from '../../src/database/index.ts';
import type { Random } from '../../src/ingest/simulator/random.ts';

export const STREAM = 'kafka:frames/0';

/** Every commit takes at least one seq, so a seq tells how many of them a database holds. */
export interface Commit {
  apply(database: Database): unknown;
  /** Returning acknowledges it; otherwise `durable()` does. */
  readonly waits: boolean;
}

export function randomCommit(
  random: Random,
  last: { seq: number; next: number },
  nowMs: number,
): Commit {
  const below = (count: number) => Math.floor(random.between(0, count));
  const rows = Array.from({ length: 1 + below(4) }, () => ({
    id: `e${below(4)}`,
    source: `cam ${below(3)}`,
    time: nowMs - below(300),
    x: random.between(0, 10),
    y: below(10),
  }));
  const roll = random.next();
  if (roll < 0.2) {
    return { waits: true, apply: (database) => database.observe(rows, { timeUnit: 'ms' }) };
  }
  if (roll < 0.35) {
    const query = 'CREATE (a:Note {n: $n}) WITH a MATCH (e:Entity {id: $id}) CREATE (a)-[:ON]->(e)';
    return { waits: true, apply: (db) => db.mutate(query, { n: last.seq, id: rows[0].id }) };
  }
  const { observations } = batchOfRows(rows, { timeUnit: 'ms' });
  const batch = {
    world: 'default',
    position: { stream: STREAM, next: last.next + 1 },
    observations: observations.map((each) => ({ ...each, offset: last.next })),
    rejections: [],
  };
  return { waits: false, apply: (database) => database.commit(batch) };
}
