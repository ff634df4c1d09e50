import type { Plan } from './operator.ts';
import type { Pattern } from './pattern.ts';
import { Route } from './route.ts';
import type { Statistics } from './statistics.ts';

/** Past this many relationships, planning follows the cheapest first move without trying others. */
const MAX_EDGES_TO_COMPARE = 12;

/** Tries every first move, completes each greedily, and keeps the cheapest. Ties go as written. */
export function planPattern(pattern: Pattern, statistics: Statistics, endsOnly: boolean): Plan {
  const start = () => new Route(pattern, statistics, endsOnly);
  let best = start().finish();
  if (pattern.edges.length === 0 || pattern.edges.length > MAX_EDGES_TO_COMPARE) {
    return best.operators;
  }
  const choices = start().moves().length;
  for (let first = 0; first < choices; first++) {
    const route = start();
    route.moves()[first].take();
    if (route.finish().cost < best.cost) best = route;
  }
  return best.operators;
}
