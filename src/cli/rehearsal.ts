import { openInMemory } from '../database/index.ts';
import { outcomeJson, rowsOutcome } from './outcome.ts';
import { formatRows } from './rows.ts';

const QUERIES = [
  "CREATE (:A {id: 'a', x: 1.5, tags: ['t']})-[:R {n: 1}]->(:B {id: 'b'})",
  "MERGE (a:A {id: 'a'}) ON MATCH SET a.x = a.x + 1 RETURN a",
  "MATCH (a:A {id: 'a'})-[r:R]->(b) WHERE a.x > 1 AND b.id <> '' RETURN a.id, r, b LIMIT 5",
  'MATCH (a:A) AS OF seq 1 WITH a.id AS id, count(*) AS n RETURN id, n ORDER BY n DESC',
];

/** Runs everyday queries in memory, so that the code cache taken next holds what they need. */
export function rehearse(): void {
  const database = openInMemory();
  for (const query of QUERIES) {
    const outcome = rowsOutcome(database.mutate(query));
    Array.from(outcomeJson(outcome, false));
    if (outcome.kind === 'rows') Array.from(formatRows(outcome.rows, 'table'));
  }
  database.close();
}
