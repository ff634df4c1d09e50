// Runs generated queries on Orrery and on Neo4j, and prints those whose rows or graph differ.
import { parseArgs } from 'node:util';
import { toOrreryError, type Value } from '../../src/core/index.ts';
import { Dice } from '../query/generated/dice.ts';
import { randomGraph } from '../query/generated/graphs.ts';
import { randomQuery } from '../query/generated/queries.ts';
import { ScratchGraph } from '../support/scratch-graph.ts';
import { canonical } from '../tck/notation.ts';
import { type EdgeCase, edgeCase } from './edge-cases.ts';
import { IDIOMS, SITE } from './idioms.ts';
import { isIntended, isIntendedOfQuery } from './intended.ts';
import { type Answer, NEO4J_VERSION, startNeo4j } from './neo4j.ts';

type Query = ReturnType<typeof randomQuery>;

const QUERIES_PER_GRAPH = 25;
const WHOLE_GRAPH = ['MATCH (n) RETURN n', 'MATCH (a)-[r]->(b) RETURN a, r, b'];
/** A Java class in place of a message: Neo4j broke down, rather than refused the query. */
const INTERNAL_FAULT = 'error: org.neo4j.';

/** A query behind a `$` gives parameters to those after it, as in the pipe to Neo4j. */
function askOrrery(graph: ScratchGraph, queries: readonly string[]): Answer {
  const parameters = new Map<string, Value>();
  try {
    const tables = queries.flatMap((query) => {
      const { columns, rows } = graph.run(query.replace(/^\$/, ''), parameters);
      if (!query.startsWith('$')) return [[columns, ...rows]];
      parameters.set(columns[0], rows[0][0]);
      return [];
    });
    return { tables };
  } catch (thrown) {
    const { code, message } = toOrreryError(thrown);
    return { error: `${code}: ${message}` };
  }
}

/** The last digits of a float depend on the library that worked it out. */
function rounded(text: string): string {
  return text.replace(
    /\d+\.\d{10,}(?=(e[+-]?\d+)?f)/g,
    (digits) => `${+Number(digits).toPrecision(11)}`,
  );
}

function linesOf(answer: Answer, isOrdered: boolean): string[] {
  if ('error' in answer) return [`error: ${answer.error}`];
  return answer.tables.flatMap(([columns, ...rows], table) => {
    const lines = rows.map((row) => `${table > 0 ? 'graph' : 'row'}: ${rounded(canonical(row))}`);
    const numbered = lines.map((line, index) => `${index + 1}. ${line}`);
    const heading = table === 0 ? [`columns: ${canonical(columns)}`] : [];
    return [...(isOrdered && table === 0 ? numbered : lines), ...heading];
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
  options: {
    seed: { type: 'string', default: '1' },
    graphs: { type: 'string', default: '160' },
    edges: { type: 'string', default: '20000' },
  },
});
const neo4j = await startNeo4j();

class Comparison {
  readonly tally = { agreed: 0, withRows: 0, refused: 0, intended: 0, unanswered: 0, differed: 0 };

  async add(
    title: string,
    graph: ScratchGraph,
    queries: string[],
    isOrdered = false,
    edge?: EdgeCase,
  ) {
    const { tally } = this;
    const answers = [askOrrery(graph, queries), await neo4j.ask('rollback', queries)];
    const [ours, theirs] = answers.map((answer) => linesOf(answer, isOrdered));
    const [onlyOurs, onlyTheirs] = [surplus(ours, theirs), surplus(theirs, ours)];
    if (answers.every((answer) => 'error' in answer) && !ours[0].includes('INTERNAL')) {
      tally.refused++;
    } else if (onlyOurs.length + onlyTheirs.length === 0) {
      tally.agreed++;
      if (ours.length > 1) tally.withRows++;
    } else if (
      edge
        ? isIntended(edge, ours[0], theirs[0])
        : isIntendedOfQuery(queries[0], ours[0] ?? '', theirs[0] ?? '')
    ) {
      tally.intended++;
    } else if ('tables' in answers[0] && theirs[0]?.startsWith(INTERNAL_FAULT)) {
      tally.unanswered++;
      console.log(`NO ANSWER from Neo4j on ${title}\n  ${theirs[0]}\n`);
    } else {
      tally.differed++;
      console.log(`DIFFERS on ${title}`);
      console.log(`${report('Orrery', onlyOurs)}\n${report('Neo4j', onlyTheirs)}\n`);
    }
  }

  conclude(what: string): void {
    const { agreed, withRows, refused, intended, unanswered, differed } = this.tally;
    console.log(
      `${what} against Neo4j ${NEO4J_VERSION}: ${agreed} agreed (${withRows} of them not empty), ` +
        `${refused} refused by both, ${intended} differed as documented, ` +
        `${unanswered} failed inside Neo4j, ${differed} differed`,
    );
    if (differed > 0 || agreed === 0) process.exitCode = 1;
  }
}

async function compareEdgeCases(seed: number, count: number): Promise<void> {
  const comparison = new Comparison();
  const dice = new Dice(seed);
  const graph = new ScratchGraph();
  const tried = new Set<string>();
  for (let index = 0; index < count; index++) {
    const edge = edgeCase(dice);
    const texts = edge.operands.map(({ text }) => text);
    const title = `${edge.expression} of ${texts.join(' and ')}`;
    if (tried.has(title)) continue;
    tried.add(title);
    const parameters = texts.map((text, at) => `$RETURN ${text} AS ${'abc'[at]}`);
    await comparison.add(
      title,
      graph,
      [...parameters, `RETURN ${edge.expression} AS v`],
      false,
      edge,
    );
  }
  comparison.conclude('Edge cases');
}

/** Each query starts from the graph that `setup` makes. */
async function compareOn(comparison: Comparison, name: string, setup: string, queries: Query[]) {
  const loaded = await neo4j.ask('commit', ['MATCH (n) DETACH DELETE n', setup]);
  if ('error' in loaded) throw new Error(loaded.error);
  for (const { text, writes, isOrdered } of queries) {
    const graph = new ScratchGraph();
    graph.run(setup);
    const title = `${name}\n  query: ${text}`;
    await comparison.add(title, graph, [text, ...(writes ? WHOLE_GRAPH : [])], isOrdered);
  }
}

async function compareQueries(firstSeed: number, graphs: number): Promise<void> {
  const comparison = new Comparison();
  for (let seed = firstSeed; seed < firstSeed + graphs; seed++) {
    const dice = new Dice(seed);
    const setup = randomGraph(dice);
    const queries = Array.from({ length: QUERIES_PER_GRAPH }, () => randomQuery(dice));
    await compareOn(comparison, `seed ${seed}\n  graph: ${setup}`, setup, queries);
  }
  comparison.conclude('Queries');
}

async function compareIdioms(): Promise<void> {
  const comparison = new Comparison();
  await compareOn(comparison, 'an idiom', SITE, IDIOMS);
  comparison.conclude('Idioms');
}

try {
  const [seed, edges, graphs] = [options.seed, options.edges, options.graphs].map(Number);
  await compareIdioms();
  if (edges > 0) await compareEdgeCases(seed, edges);
  if (graphs > 0) await compareQueries(seed, graphs);
} finally {
  await neo4j.stop();
}
