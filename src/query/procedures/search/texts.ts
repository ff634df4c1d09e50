import type { Task } from '../../../algebra/index.ts';
import { indexOfAllText, scoreText, type TextQuery, textIndex } from '../../../search/index.ts';
import { sortInSteps } from '../../sorting.ts';
import type { Call } from '../algorithms/call.ts';
import { byScore, filterOf, type Hit, type Index } from './indexes.ts';

/** Every match, best first. Without an index it searches all the text of all nodes. */
export function* searchText(call: Call, index: Index | undefined, query: TextQuery): Task<Hit[]> {
  const { graph } = call;
  const filter = filterOf(call, index?.element ?? 'node');
  const mirror = index ? textIndex(graph.names, index) : indexOfAllText(graph.names);
  const scores = yield* scoreText(mirror, graph, query);
  const hits = Array.from(scores, ([id, score]) => ({ id, score }));
  return yield* sortInSteps(filter ? hits.filter(({ id }) => filter(id)) : hits, byScore);
}
