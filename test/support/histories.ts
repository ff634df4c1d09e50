import fc from 'fast-check';
import { open } from '../../src/database/index.ts';
import { anyObservation, batch } from './observations.ts';

const WRITES = [
  "MERGE (n:Person {id: 'a'}) SET n.visits = coalesce(n.visits, 0) + 1, n.ratio = 2.0",
  "MATCH (n:Person {id: 'b'}) SET n.x = 99, n:Tagged",
  "MATCH (n:Robot {id: 'a'}) DETACH DELETE n",
  "MATCH (n:Person {id: 'c'}) MERGE (z:Zone {id: 'hall'}) MERGE (n)-[:IN]->(z)",
  'MATCH ()-[r:IN|SEES]->() DELETE r',
  'MATCH ()-[r:NEAR]->() SET r.checked = true',
  "MATCH (n:Robot {id: 'b'}) SET n.id = 'retired'",
  "MATCH (n:Robot {id: 'retired'}) SET n.age = coalesce(n.age, 0) + 1",
  `CREATE DECAY POLICY p IF NOT EXISTS HALF_LIFE 300 MILLISECONDS EXPIRE AFTER 700 MILLISECONDS;
   ALTER LABEL Person SET DECAY POLICY p`,
];

const observations = fc.array(anyObservation, { minLength: 1, maxLength: 6 });
const upkeep = fc.constantFrom('checkpoint', 'restart');

export const anyFeed = fc.array(fc.oneof(observations, observations, upkeep), {
  maxLength: 12,
  size: 'max',
});

/** Batches, Cypher, expiry, checkpoints, restarts, and restores of the state half the log ago. */
export const anyHistory = fc.array(
  fc.oneof(
    { weight: 5, arbitrary: observations },
    { weight: 4, arbitrary: fc.constantFrom(...WRITES) },
    { weight: 2, arbitrary: upkeep },
    fc.constant('restore'),
  ),
  { maxLength: 20, size: 'max' },
);

/** A database that has been through the steps, and holds as little of its past in memory as it can. */
export function livedThrough(steps, directory, options = {}) {
  const settings = { historyBytes: 0, durability: 'async' as const, onWarning() {}, ...options };
  let database = open(directory, settings);
  for (const step of steps) {
    if (step === 'checkpoint') database.checkpoint();
    else if (step === 'restore') database.restore(database.snapshot(database.seq >> 1));
    else if (step === 'restart') {
      database.close();
      database = open(directory, settings);
    } else if (typeof step === 'string') database.mutate(step);
    else database.commit(batch(step));
  }
  return database;
}
