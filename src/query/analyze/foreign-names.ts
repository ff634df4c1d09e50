const FOREIGN: readonly (readonly [RegExp, string])[] = [
  [/^(apoc\.meta|db\.schema)\./i, 'CALL db.schema() describes the graph.'],
  [
    /^gds\./i,
    'Algorithms need no projection here: CALL algo.pageRank(). SHOW PROCEDURES lists them.',
  ],
  [/^algo\.shortestPath$/i, 'Use algo.dijkstra, or MATCH p = shortestPath((a)-[*]->(b)).'],
  [/^algo\.wcc$/i, 'Did you mean algo.connectedComponents?'],
  [/^algo\.scc$/i, 'Did you mean algo.stronglyConnectedComponents?'],
  [/^apoc\./i, 'There is no APOC. SHOW FUNCTIONS and SHOW PROCEDURES list what there is.'],
  [
    /^(now|current_timestamp)$/i,
    'datetime() is the present, and timestamp() its epoch milliseconds.',
  ],
];

/** Advice for the name of a function or procedure that another database has. */
export function foreignAdvice(name: string): string | undefined {
  return FOREIGN.find(([pattern]) => pattern.test(name))?.[1];
}
