import { formatValue, fromJs, mapInSteps, OrreryError } from '../../core/index.ts';
import type { View } from '../../store/index.ts';
import type { World } from '../world.ts';
import { type Difference, diffGraphs } from './diff.ts';

export type Change = Difference & {
  readonly seq: number;
  /** The properties afterwards as a Cypher map, which keeps the types that JSON cannot. */
  readonly literal: string | null;
};

export interface ChangePage {
  /** Whole seqs only, so a large transaction can make a page longer than its limit. */
  readonly changes: Change[];
  /** The last seq covered: ask for the changes since this one next. */
  readonly seq: number;
  readonly hasMore: boolean;
}

export const DEFAULT_CHANGE_LIMIT = 1000;

/** What each seq after `since` changed, one seq at a time, up to the present as of the call. */
export function* changesBySeq(world: World, since: number): Generator<Change[] | undefined> {
  const { past } = world;
  const last = world.graph.seq;
  past.checkSeq(since);
  for (let seq = since + 1; seq <= last; seq++) {
    const store = yield* past.covering(seq - 1, last);
    const [before, after] = [store.at(seq - 1), store.at(seq)] as View[];
    const differences = yield* past.holding([before, after], diffGraphs(before, after, 'id'));
    yield yield* mapInSteps(differences, (difference) => {
      const literal = difference.after && formatValue(fromJs(difference.after.properties));
      return { seq, ...difference, literal };
    });
  }
}

export function changePage(world: World, since: number, limit: number): ChangePage {
  if (!(limit >= 1)) {
    const message = `The limit must be 1 or more, not ${limit}`;
    throw new OrreryError('INVALID_ARGUMENT', message, { field: 'limit' });
  }
  const changes: Change[] = [];
  let seq = since;
  for (const ofSeq of changesBySeq(world, since)) {
    if (ofSeq === undefined) continue;
    seq++;
    for (const change of ofSeq) changes.push(change);
    if (changes.length >= limit) break;
  }
  return { changes, seq, hasMore: seq < world.graph.seq };
}
