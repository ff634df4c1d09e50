// Runs generated queries on Orrery and on Neo4j, and prints those whose rows or graph differ.
import { parseArgs } from 'node:util';
import { toOrreryError } from '../../src/core/index.ts';
import { Dice } from '../query/generated/dice.ts';
import { randomGraph } from '../query/generated/graphs.ts';
import { type GeneratedQuery, randomQuery } from '../query/generated/queries.ts';
import { ScratchGraph } from '../support/scratch-graph.ts';
import { canonical } from '../tck/notation.ts';
import { type Answer, NEO4J_VERSION, startNeo4j } from './neo4j.ts';

const QUERIES_PER_GRAPH = 25;
const WHOLE_GRAPH = ['MATCH (n) RETURN n', 'MATCH (a)-[r]->(b) RETURN a, r, b'];
/** A Java class in place of a message: Neo4j broke down, rather than refused the query. */
const INTERNAL_FAULT = 'error: org.neo4j.';

function askOrrery(setup: string, queries: readonly string[]): Answer {
  const graph = new ScratchGraph();
  graph.run(setup);
  try {
    return { tables: queries.map((query) => graph.run(query).rows) };
  } catch (thrown) {
    const { code, message } = toOrreryError(thrown);
    return { error: `${code}: ${message}` };
  }
}

function linesOf(answer: Answer, { isOrdered }: GeneratedQuery): string[] {
  if ('error' in answer) return [`error: ${answer.error}`];
  return answer.tables.flatMap((rows, table) => {
    const lines = rows.map((row) => `${table > 0 ? 'graph' : 'row'}: ${canonical(row)}`);
    return isOrdered ? lines.map((line, index) => `${index + 1}. ${line}`) : lines;
  });
}

/** The lines of `a` that `b` lacks, counting repeats. */
function surplus(a: readonly string[], b: readonly string[]): string[] {
  const counts = new Map<string, number>();
  for (const line of b) counts.set(line, (counts.get(line) ?? 0) + 1);
  return a.filter((line) => {
    const left = counts.get(line) ?? 0;
    counts.set(line, left - 1);
    return left <= 0;
  });
}

function report(who: string, lines: readonly string[]): string {
  const shown = lines.slice(0, 3).map((line) => `\n    ${line.slice(0, 300)}`);
  return `  only ${who} (${lines.length}):${shown.join('')}`;
}

const { values: options } = parseArgs({
  options: { seed: { type: 'string', default: '1' }, graphs: { type: 'string', default: '160' } },
});
const tally = { agreed: 0, withRows: 0, refused: 0, unanswered: 0, differed: 0 };
const neo4j = await startNeo4j();
try {
  for (let index = 0; index < Number(options.graphs); index++) {
    const seed = Number(options.seed) + index;
    const dice = new Dice(seed);
    const setup = randomGraph(dice);
    const loaded = await neo4j.ask('commit', ['MATCH (n) DETACH DELETE n', setup]);
    if ('error' in loaded) throw new Error(loaded.error);
    for (let count = 0; count < QUERIES_PER_GRAPH; count++) {
      const query = randomQuery(dice);
      const queries = [query.text, ...(query.writes ? WHOLE_GRAPH : [])];
      const answers = [askOrrery(setup, queries), await neo4j.ask('rollback', queries)];
      const [ours, theirs] = answers.map((answer) => linesOf(answer, query));
      const [onlyOurs, onlyTheirs] = [surplus(ours, theirs), surplus(theirs, ours)];
      if (answers.every((answer) => 'error' in answer) && !ours[0].includes('INTERNAL')) {
        tally.refused++;
      } else if ('tables' in answers[0] && theirs[0]?.startsWith(INTERNAL_FAULT)) {
        tally.unanswered++;
        console.log(
          `NO ANSWER from Neo4j on seed ${seed}\n  query: ${query.text}\n  ${theirs[0]}\n`,
        );
      } else if (onlyOurs.length + onlyTheirs.length === 0) {
        tally.agreed++;
        if (ours.length > 0) tally.withRows++;
      } else {
        tally.differed++;
        console.log(`DIFFERS on seed ${seed}\n  graph: ${setup}\n  query: ${query.text}`);
        console.log(`${report('Orrery', onlyOurs)}\n${report('Neo4j', onlyTheirs)}\n`);
      }
    }
  }
} finally {
  await neo4j.stop();
}
const { agreed, withRows, refused, unanswered, differed } = tally;
console.log(
  `Against Neo4j ${NEO4J_VERSION}: ${agreed} agreed (${withRows} of them not empty), ` +
    `${refused} refused by both, ${unanswered} failed inside Neo4j, ${differed} differed`,
);
if (differed > 0 || agreed === 0) process.exitCode = 1;
