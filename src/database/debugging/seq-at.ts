import { OrreryError, type Steps } from '../../core/index.ts';
import type { View } from '../../store/index.ts';
import type { World } from '../world.ts';

/** The last seq before the world clock passed a time: what was believed then, without late arrivals. */
export function* seqAt(world: World, timeUs: number): Steps<number> {
  const { past, state } = world;
  const { seq: present, clockUs } = world.graph;
  if (!Number.isFinite(clockUs)) {
    throw new OrreryError(
      'INVALID_ARGUMENT',
      'This world has observed nothing, so it has no clock',
      {
        suggestion: 'Give a seq, or write AS OF TIME in a query.',
      },
    );
  }
  let low = state.segments.findLast(({ latestBeforeUs }) => latestBeforeUs <= timeUs)?.seq;
  if (low === undefined) {
    low = past.earliestSeq;
    if ((yield* past.at({ seq: low })).clockUs > timeUs) {
      const message = `That time is behind retention; the oldest seq available is ${low}`;
      throw new OrreryError('SEQ_OUT_OF_RANGE', message);
    }
  }
  while (low < present) {
    const store = yield* past.covering(low, present);
    const end = Math.min(store.seq, present);
    for (let high = end; low < high; ) {
      const middle = Math.ceil((low + high) / 2);
      if ((store.at(middle) as View).clockUs > timeUs) high = middle - 1;
      else low = middle;
    }
    if (low < end) break;
    yield;
  }
  return low;
}
