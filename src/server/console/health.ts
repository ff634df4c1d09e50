import { type DefinitionOf, OrreryError } from '../../core/index.ts';
import { type Database, inSlices, type Reader, type Reason } from '../../database/index.ts';
import type { Ledgers } from './ledgers.ts';
import { graphAt, isPresent, type Moment, reasonsAt } from './moment.ts';
import type { Health, ViewHealth } from './protocol.ts';
import { sampleOf, sourcesOf } from './sources.ts';
import { deadLettersAt, flowAtSeq, flowAtTime, idleMs, lastReportsAt } from './traffic.ts';

const VIEW_TIMEOUT_MS = 2000;

/** All that is needed of the graph and its claims. */
function* survey(database: Database, moment: Moment) {
  const graph = yield* graphAt(database, moment);
  const { seq, clockUs, catalog } = graph;
  const pinned = { ...moment, seq };
  const claims: Reason[][] = [];
  for (const entity of sampleOf(graph)) claims.push(yield* reasonsAt(database, entity, pinned));
  return { pinned, clockUs, claims, definitions: catalog.all('view') };
}

/** No view is kept for the past, so each one's query is run on it. */
async function viewsAt(
  past: Reader,
  definitions: readonly DefinitionOf<'view'>[],
  signal: AbortSignal | undefined,
): Promise<ViewHealth[]> {
  const views: ViewHealth[] = [];
  const options = { signal, timeoutMs: VIEW_TIMEOUT_MS, strictLabels: false };
  for (const { name, query } of definitions) {
    try {
      const { rowCount } = await past.queryAsync(query, undefined, options);
      views.push({ name, query, rowCount, error: null });
    } catch (error) {
      if (signal?.aborted || !(error instanceof OrreryError)) throw error;
      views.push({ name, query, rowCount: null, error: error.message });
    }
  }
  return views.sort((a, b) => (a.name < b.name ? -1 : 1));
}

export async function healthAt(
  ledgers: Ledgers,
  moment: Moment,
  signal?: AbortSignal,
): Promise<Health> {
  const { database } = ledgers;
  const isLive = isPresent(moment);
  const surveyed = await inSlices(database.world, survey(database, moment), { signal });
  const { pinned, clockUs, claims, definitions } = surveyed;
  const views = isLive ? database.views() : await viewsAt(database.at(pinned), definitions, signal);
  const cut = { seq: pinned.seq, timeUs: Math.round((moment.time ?? Infinity) * 1000) };
  const flow = await (moment.time === undefined
    ? flowAtSeq(ledgers, cut, isLive ? Date.now() : undefined)
    : flowAtTime(ledgers, cut));
  return {
    clockMs: Number.isFinite(clockUs) ? clockUs / 1000 : null,
    ...flow,
    idleMs: isLive ? await idleMs(ledgers, Date.now()) : null,
    sources: sourcesOf(await lastReportsAt(ledgers, cut), claims),
    ...(await deadLettersAt(ledgers, cut)),
    views,
  };
}
