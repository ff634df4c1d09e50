import { CLAIM, CLAIM_SLOTS } from '../../projector/index.ts';
import type { State } from '../state.ts';

interface SourceSummary {
  readonly source: string;
  /** The entities and relations that it holds, and its mean confidence in them. */
  subjects: number;
  confidence: number;
  /** The event time of the newest of those claims. */
  lastMs: number;
}

/** The sources that hold anything, in name order. */
export function sourcesOf({ projector, store }: State): SourceSummary[] {
  const bySource = new Map<number, SourceSummary>();
  for (const { presence } of projector.subjects) {
    const { rows } = presence;
    for (let at = 0; at < rows.length; at += CLAIM_SLOTS) {
      const id = rows[at + CLAIM.source];
      const source = store.names.sources.name(id);
      const summary = bySource.get(id) ?? { source, subjects: 0, confidence: 0, lastMs: -Infinity };
      bySource.set(id, summary);
      summary.confidence += (rows[at + CLAIM.confidence] - summary.confidence) / ++summary.subjects;
      summary.lastMs = Math.max(summary.lastMs, rows[at + CLAIM.timeUs] / 1000);
    }
  }
  return [...bySource.values()].sort((a, b) => (a.source < b.source ? -1 : 1));
}
