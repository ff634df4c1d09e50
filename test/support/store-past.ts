import { OrreryError } from '../../src/core/index.ts';
import type { QueryContext } from '../../src/query/index.ts';
import type { Store } from '../../src/store/index.ts';

/** Time travel for a query that has a store but no log. It pauses once, as a replay would. */
export function pastOf(store: Store): QueryContext['at'] {
  return function* ({ seq = store.seq }) {
    yield;
    const graph = store.at(seq);
    if (graph) return graph;
    throw new OrreryError('SEQ_OUT_OF_RANGE', `There is no seq ${seq}`);
  };
}
