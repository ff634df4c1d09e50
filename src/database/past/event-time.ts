import type { Steps } from '../../core/index.ts';
import { type LogRecord, type RestoreRecord, seqCount, type WriteRecord } from '../../log/index.ts';
import type { View } from '../../store/index.ts';
import type { State } from '../state.ts';

interface Question {
  /** The graph after the last seq that may be used. */
  readonly known: View;
  readonly timeUs: number;
  /** The world has no clock, so writes happened when they were made. */
  readonly timeless: boolean;
}

/** Each claim keeps the seq of its observation, though the later ones between are passed over. */
function observeUpTo(state: State, record: LogRecord & { type: 'observe' }, timeUs: number): void {
  const { observations, position, seq } = record;
  for (let start = 0, end = 0; start < observations.length; start = ++end) {
    while (end < observations.length && observations[end].timeUs <= timeUs) end++;
    if (end === start) continue;
    state.store.seq = seq - observations.length + start;
    state.observe(observations.slice(start, end), position);
  }
}

/**
 * What was true at an event time: the projection of the observations up to it, whenever they arrived.
 * A Cypher write counts as happening where the world clock stood when it was made. Policies and schema
 * are knowledge rather than events, so all of them apply.
 */
export function* applyUpToTime(
  state: State,
  records: Iterable<LogRecord>,
  question: Question,
): Steps<void> {
  const { known, timeUs, timeless } = question;
  const { store } = state;
  state.projector.merger.twin = known;
  for (const kind of ['node', 'relationship'] as const) known.reserveIdsIn(store.table(kind));
  const inTime = ({ atMs, clockUs }: WriteRecord | RestoreRecord) =>
    (timeless ? atMs * 1000 : (clockUs ?? timeUs)) <= timeUs;

  for (const record of records) {
    store.seq = record.seq - seqCount(record);
    if (record.type === 'observe') {
      if (record.tickUs !== undefined) state.tick(Math.min(record.tickUs, timeUs));
      observeUpTo(state, record, timeUs);
    } else if (record.type === 'segment' || inTime(record)) {
      state.apply(record);
    } else if (record.type === 'write') {
      const effects = record.effects.filter(({ op }) => op === 'define' || op === 'drop');
      state.apply({ ...record, bindings: [], effects });
    }
    store.trim(0);
    yield;
  }
  if (!timeless) state.tick(Math.min(timeUs, known.clockUs));
  store.seq = known.seq;
}
