import { ANY_TAG } from '../core/index.ts';
import type { World } from './world.ts';

export interface Stats {
  readonly nodes: number;
  readonly relationships: number;
  /** Declared ones; those that keys get by themselves are not counted. */
  readonly indexes: number;
  readonly constraints: number;
  readonly seq: number;
  /** The oldest seq that can still be read. */
  readonly earliestSeq: number;
  /** The world clock; null before it has started. */
  readonly clockMs: number | null;
  readonly deadLetters: number;
  /** The memory that recent history takes. */
  readonly historyBytes: number;
}

export function statsOf({ graph, past, state }: World): Stats {
  return {
    nodes: graph.nodes.count(ANY_TAG),
    relationships: graph.relationships.count(ANY_TAG),
    indexes: graph.catalog.all('index').length,
    constraints: graph.catalog.all('constraint').length,
    seq: graph.seq,
    earliestSeq: past.earliestSeq,
    clockMs: Number.isFinite(graph.clockUs) ? graph.clockUs / 1000 : null,
    deadLetters: state.segments.reduce((sum, { deadLetters }) => sum + deadLetters, 0),
    historyBytes: state.store.historyBytes,
  };
}
