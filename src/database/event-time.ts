import type { LogRecord, RestoreRecord, WriteRecord } from '../log/index.ts';
import type { View } from '../store/index.ts';
import type { State } from './state.ts';

interface Question {
  /** The graph after the last seq that may be used. */
  readonly known: View;
  readonly timeUs: number;
  /** The world has no clock, so writes happened when they were made. */
  readonly timeless: boolean;
}

/**
 * What was true at an event time: the projection of the observations up to it, whenever they arrived.
 * A Cypher write counts as happening where the world clock stood when it was made. Policies and schema
 * are knowledge rather than events, so all of them apply.
 */
export function applyUpToTime(
  state: State,
  records: Iterable<LogRecord>,
  question: Question,
): View {
  const { known, timeUs, timeless } = question;
  const { store } = state;
  state.projector.merger.twin = known;
  for (const kind of ['node', 'relationship'] as const) known.reserveIdsIn(store.table(kind));
  const inTime = ({ atMs, clockUs }: WriteRecord | RestoreRecord) =>
    (timeless ? atMs * 1000 : (clockUs ?? timeUs)) <= timeUs;

  for (const record of records) {
    if (record.type === 'observe') {
      if (record.tickUs !== undefined) state.tick(Math.min(record.tickUs, timeUs));
      const observations = record.observations.filter((each) => each.timeUs <= timeUs);
      state.observe(observations, record.position);
    } else if (record.type === 'segment' || inTime(record)) {
      state.apply(record);
    } else if (record.type === 'write') {
      const effects = record.effects.filter(({ op }) => op === 'define' || op === 'drop');
      state.apply({ ...record, bindings: [], effects });
    }
    store.trim(0);
  }
  if (!timeless) state.tick(Math.min(timeUs, known.clockUs));
  store.seq = known.seq;
  return store.graph.pin();
}
