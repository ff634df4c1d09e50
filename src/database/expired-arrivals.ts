import { type Graph, type Observation, rulesFor } from '../core/index.ts';

/** Missing the expiry by less is only being late; by more, the sensor is on another clock. */
const LATENESS_US = 60e6;

/** Says so if a valid observation had expired long before it arrived, and so left no trace in the graph. */
export function expiryWarning(graph: Graph, observation: Observation | undefined) {
  if (observation === undefined || graph.clockUs - observation.timeUs < LATENESS_US) return;
  const { label, relation, source, timeUs } = observation;
  const { expireAfterUs } = relation
    ? rulesFor(graph.catalog, 'relationship', [relation.type])
    : rulesFor(graph.catalog, 'node', [label]);
  if (graph.clockUs - timeUs < expireAfterUs + LATENESS_US) return;
  const [time, clock] = [timeUs, graph.clockUs].map((us) => new Date(us / 1000).toJSON());
  return (
    `An observation from ${JSON.stringify(source)} had expired when it arrived: it is dated ${time}, ` +
    `and the world clock stands at ${clock}. Such observations are logged, but change nothing.`
  );
}
