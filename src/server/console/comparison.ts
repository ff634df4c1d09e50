import type { Steps } from '../../core/index.ts';
import { type Database, diffGraphs } from '../../database/index.ts';
import { graphAt, type Moment } from './moment.ts';
import type { Comparison } from './protocol.ts';

const SHOWN_DIFFERENCES = 200;

/** Arrivals and departures come first, since nearly everything that stays has moved. */
export function* comparisonOf(database: Database, from: Moment, to: Moment): Steps<Comparison> {
  const [a, b] = [yield* graphAt(database, from), yield* graphAt(database, to)];
  const differences = yield* database.world.past.holding([a, b], diffGraphs(a, b, 'name'));
  const counts = { created: 0, updated: 0, deleted: 0 };
  for (const { operation } of differences) counts[operation]++;
  const rows = differences
    .sort((a, b) => Number(a.operation === 'updated') - Number(b.operation === 'updated'))
    .slice(0, SHOWN_DIFFERENCES)
    .map(({ operation, element, keys, before, after }) => ({
      operation,
      element,
      changes: (operation === 'updated' ? keys : []).map(
        (key) => [key, before?.properties[key] ?? null, after?.properties[key] ?? null] as const,
      ),
    }));
  return { counts, rows };
}
