const AS_OF = 'AS OF follows a pattern: MATCH (n) AS OF seq 40, or AS OF TIME datetime(…).';
const ATOMIC = 'Statements sent together are one transaction; the SDK also has db.transaction.';

/**
 * What people bring from SQL, GQL and other shells. Each pattern is tried where the parser gave up,
 * which `§` marks among the keywords and signs around it; any other token is `_`.
 */
const HABITS: readonly (readonly [RegExp, string])[] = [
  [/§ AS OF |AS OF § |AS § OF /, AS_OF],
  [/= § = /, 'Compare with a single =.'],
  [/§ GROUP BY /, 'Leave it out: RETURN and WITH group by their items that are not aggregates.'],
  [/§ HAVING /, 'Aggregate in WITH, and filter in its WHERE: WITH n, count(*) AS c WHERE c > 1.'],
  [/§ SELECT /, 'Queries are in Cypher: MATCH (n:Label) RETURN n.'],
  [/§ INSERT /, 'Write CREATE (:Label {key: value}).'],
  [/§ (NOT )?I?LIKE /, 'Use STARTS WITH, ENDS WITH, CONTAINS, or =~ with a regular expression.'],
  [/§ NOT (IN|CONTAINS|STARTS|ENDS) /, 'NOT goes first, as in NOT x IN list.'],
  [/§ (NOT )?BETWEEN /, 'Chain the comparisons, as in 1 <= x <= 9.'],
  [/IN \( \S+ § , /, 'A list goes in square brackets: x IN [1, 2].'],
  [/\{ \w+ § \} /, 'A parameter is written $name, and a map {key: value}.'],
  [/(:|=|<|>) § : /, 'A parameter is written $name.'],
  [/: § [,}] /, 'If a $parameter stood here, the shell took it: put the query in single quotes.'],
  [/\) - § > |\) < - § \( /, 'A relationship has two dashes: (a)-->(b), or (a)-[:TYPE]->(b).'],
  [/§ (BEGIN|COMMIT|ROLLBACK) /, ATOMIC],
  [
    /§ (USE|DATABASES?) /,
    'A data directory holds worlds: choose one with --world, or when opening.',
  ],
];

/** Advice for a fault between the keys of these tokens, if it looks like another language's habit. */
export function habitAdvice(before: readonly string[], after: readonly string[]) {
  const around = `${[...before, '§', ...after].join(' ')} `;
  return HABITS.find(([pattern]) => pattern.test(around))?.[1];
}
