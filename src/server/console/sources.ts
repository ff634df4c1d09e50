/** How each source fares against the others, judged by the claims on a sample of the entities. */
import { isDeepStrictEqual } from 'node:util';
import { ANY_TAG, type Graph, Point, pointDistance } from '../../core/index.ts';
import type { Reason } from '../../database/index.ts';
import { KEY } from '../../store/index.ts';
import type { LastReports } from './ledger.ts';
import type { Entity } from './moment.ts';
import type { SourceHealth } from './protocol.ts';

const SAMPLED_ENTITIES = 300;

export function sampleOf({ nodes }: Graph): Entity[] {
  const all = nodes.scan(ANY_TAG);
  const stride = Math.ceil(all.length / SAMPLED_ENTITIES);
  const sample: Entity[] = [];
  for (let at = 0; at < all.length; at += stride) {
    const [label] = nodes.tags(all[at]);
    const id = nodes.property(all[at], KEY.id);
    if (label !== undefined && typeof id === 'string') sample.push({ label, id });
  }
  return sample;
}

/**
 * The claims that have a rival. A lone claim always agrees with the result, and a stale one tells
 * how far the entity has moved, not how wrong a sensor is.
 */
function contested(reasons: readonly Reason[]): Reason[] {
  const current = reasons.filter(
    ({ field, source, reason }) =>
      source !== null && field !== '_presence' && !reason.startsWith('too old'),
  );
  const counts = new Map<string, number>();
  for (const { field } of current) counts.set(field, (counts.get(field) ?? 0) + 1);
  return current.filter(({ field }) => counts.get(field) !== 1);
}

const blankTally = (lastMs: number) => ({
  lastMs,
  claims: 0,
  outvoted: 0,
  distances: [] as number[],
});
const mean = (all: number[]) => (all.length ? all.reduce((a, b) => a + b) / all.length : null);

/** The log knows of sources whose claims have expired, and the claims of some from before it was read. */
export function sourcesOf(reports: LastReports, entities: readonly Reason[][]): SourceHealth[] {
  const tallies = new Map([...reports].map(([source, us]) => [source, blankTally(us / 1000)]));
  for (const { source, timeMs } of entities.flat()) {
    if (source === null || timeMs === null) continue;
    const tally = tallies.get(source) ?? blankTally(timeMs);
    tally.lastMs = Math.max(tally.lastMs, timeMs);
    tallies.set(source, tally);
  }
  for (const { source, field, claim, value, voted } of entities.flatMap(contested)) {
    const tally = tallies.get(source ?? '');
    if (tally === undefined) continue;
    const isPosition = field === '_position';
    tally.claims++;
    if (isPosition ? !voted : !isDeepStrictEqual(claim, value)) tally.outvoted++;
    if (!(isPosition && claim instanceof Point && value instanceof Point)) continue;
    const distance = pointDistance(claim, value);
    if (distance !== null) tally.distances.push(distance);
  }
  return [...tallies]
    .map(([source, { distances, ...rest }]) => ({
      source,
      ...rest,
      disagreementM: mean(distances),
    }))
    .sort((a, b) => (a.source < b.source ? -1 : 1));
}
