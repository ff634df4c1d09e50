import { type Catalog, DEFAULT_FUSION_WINDOW_MS, WORLD_RULES } from '../core/index.ts';
import type { Database } from '../database/index.ts';
import type { Settings } from './settings.ts';

const WORLDS_LISTED = 5;

/** The first column of a query's rows, as text. */
export function namesFrom(database: Database, query: string): string[] {
  return database.query(query).rows.map((row) => String(row.values[0]));
}

/** What holds for every label that has no rules of its own. */
function rulesOf(catalog: Catalog) {
  const rules = catalog.get('world', WORLD_RULES);
  return {
    clock_source: rules?.clock ?? 'event',
    fusion_window_ms: rules?.fusionWindowMs ?? DEFAULT_FUSION_WINDOW_MS,
    half_life_ms: rules?.halfLifeMs ?? null,
    expire_after_ms: rules?.expireAfterMs ?? null,
  };
}

/** What a graph holds. */
export function overview(database: Database, { dataDir, world }: Settings) {
  const { nodes, relationships, indexes, clockMs, deadLetters } = database.stats();
  const { catalog } = database.graph;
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
    views: catalog.all('view').map(({ name }) => name),
    triggers: catalog.all('trigger').map(({ name }) => name),
    decay_policies: catalog.all('decayPolicy').map(({ name }) => name),
    dead_letter_count: deadLetters,
    ...rulesOf(catalog),
  };
}

export function worldsNote(names: readonly string[]): string {
  const more = names.length > WORLDS_LISTED ? ` and ${names.length - WORLDS_LISTED} more` : '';
  return `--world chooses among the worlds ${names.slice(0, WORLDS_LISTED).join(', ')}${more}`;
}
