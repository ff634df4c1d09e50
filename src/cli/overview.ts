import type { Database } from '../database/index.ts';
import type { Settings } from './settings.ts';

/** The first column of a query's rows, as text. */
export function namesFrom(database: Database, query: string): string[] {
  return database.query(query).rows.map((row) => String(row.values[0]));
}

/** What a graph holds. */
export function overview(database: Database, { dataDir, world }: Settings) {
  const { nodes, relationships, indexes, clockMs } = database.stats();
  return {
    data_dir: dataDir ?? null,
    world,
    seq: database.seq,
    clock: clockMs === null ? null : new Date(clockMs).toISOString(),
    node_count: nodes,
    rel_count: relationships,
    index_count: indexes,
    labels: namesFrom(database, 'CALL db.labels()'),
    rel_types: namesFrom(database, 'CALL db.relationshipTypes()'),
  };
}
