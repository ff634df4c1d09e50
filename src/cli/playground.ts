import { openInMemory } from '../database/index.ts';
import type { Outcome } from './outcome.ts';

/** A few entities to try queries on. Running it again changes nothing. */
export const SAMPLE_GRAPH = `
  UNWIND [
    {id: 'forklift-1', zone: 'dock', x: 4.5, y: 2.0, class: 'observed', confidence: 0.95},
    {id: 'forklift-2', zone: 'aisle', x: 18.0, y: 7.5, class: 'inferred', confidence: 0.7},
    {id: 'pallet-9', zone: 'dock', x: 5.0, y: 3.5, class: 'predicted', confidence: 0.4}
  ] AS row
  MERGE (e:Entity {id: row.id})
  SET e.x = row.x, e.y = row.y, e._observation_class = row.class, e._confidence = row.confidence
  MERGE (z:Zone {id: row.zone})
  MERGE (e)-[:IN_ZONE]->(z)`;

const NODES = 1000;
const WORKLOADS: [name: string, runs: number, query: string][] = [
  ['create', NODES, 'CREATE (:Item {id: $i, weight: $i % 10})'],
  ['count', 100, 'MATCH (n:Item) RETURN count(n)'],
  ['filter', 100, 'MATCH (n:Item) WHERE n.weight > 7 RETURN n.id'],
  ['average', 100, 'MATCH (n:Item) RETURN avg(n.weight)'],
  ['delete', NODES, 'MATCH (n:Item {id: $i}) DELETE n'],
];

/** Times everyday statements on a scratch graph in memory. */
export function quickBenchmark(): Outcome {
  const database = openInMemory();
  const rows = WORKLOADS.map(([name, runs, query]) => {
    const startedMs = performance.now();
    for (let i = 0; i < runs; i++) database.mutate(query, { i });
    return [name, runs, Math.round(((performance.now() - startedMs) * 1e4) / runs) / 10];
  });
  database.close();
  return { kind: 'rows', rows: { columns: ['work', 'runs', 'us_per_run'], rows }, warnings: [] };
}
