import { OrreryError, type Value } from '../../../src/core/index.ts';
import { isComplete, KEYWORDS } from '../../../src/query/parse/index.ts';
import { ScratchGraph } from '../../support/scratch-graph.ts';
import { Dice } from './dice.ts';
import { ExpressionWriter } from './expressions.ts';
import { randomGraph } from './graphs.ts';
import { randomQuery } from './queries.ts';

const QUERIES_PER_GRAPH = 50;
const LIMITS = { timeoutMs: 250, memoryBytes: 16 << 20 };
const PARAMETERS = new Map<string, Value>([
  ['list', [1, 'a', null]],
  ['map', new Map([['i', 1]])],
]);

/** What the grammar of queries leaves out, for mutation to start from. */
const SPECIMENS = [
  'CREATE INDEX i IF NOT EXISTS FOR (n:A) ON (n.i, n.s)',
  "CREATE VECTOR INDEX v FOR (n:A) ON (n.l) OPTIONS {dimensions: 2, similarity: 'cosine'}",
  'CREATE CONSTRAINT FOR ()-[r:R]-() REQUIRE r.k IS UNIQUE; DROP INDEX ON :A(i)',
  'CREATE DECAY POLICY p HALF_LIFE 3 SECONDS EXPIRE AFTER 1 DAY; ALTER LABEL A SET DECAY POLICY p',
  'CREATE LIVE VIEW v AS MATCH (n) RETURN n.i WITH (priority = 1); MATCH (r) FROM VIEW v RETURN r',
  'CREATE TRIGGER t ON :A WHEN CREATED RUN { CREATE (n $map) }; DROP TRIGGER t IF EXISTS',
  'SHOW INDEXES YIELD name WHERE name > "a" RETURN count(*); CALL db.labels() YIELD label AS l',
  'MATCH (a) AS OF seq 1 MATCH (b {k: a.k}) AS OF seq 0 TIME 5 SET a.i = b.i RETURN * SKIP $list[0]',
  'MATCH p = (a)-[r*..2]-(b WHERE length(p) > size(r)) DETACH DELETE a RETURN p, r, a, b {.*}',
  'MATCH (a)-[r]->(b) DELETE r, a MERGE q = (b)-[s:R {w: r.w}]-(c) SET s = a, c[b.s] = 1 RETURN q',
  'MATCH (a), (b) RETURN a, shortestPath((a)-[*]-(b)), count(*) + COUNT { (a)--() } ORDER BY a.k',
  'UNWIND $list AS n OPTIONAL MATCH (n)-[r]->{1,2}(m) FOREACH (x IN r | DELETE x) RETURN DISTINCT *',
];
const SPLINTERS = [...'()[]{},.:;|&!*-<>=$`\'"\\%^', '..', '/*', '//', '\n', '\0', '0', 'null'];

function piecesOf(text: string): string[] {
  return text.match(/\w+|'[^']*'|\S/g) ?? [];
}

function mutated(dice: Dice, text: string, donor: string): string {
  const pieces = piecesOf(text);
  for (let left = 1 + dice.below(2); left > 0; left--) {
    const at = dice.below(pieces.length);
    const names = pieces.filter((piece) => /^[a-z]\d*$/.test(piece));
    const from = dice.below(donor.length);
    if (names.includes(pieces[at])) pieces[at] = dice.pick(names);
    else {
      const replacement = dice.pick([
        [],
        [dice.pick(KEYWORDS)],
        [dice.pick(SPLINTERS)],
        [dice.pick(pieces)],
        piecesOf(donor.slice(from, from + 30)),
      ]);
      pieces.splice(at, dice.below(3), ...replacement);
    }
  }
  // Signs that stood together, such as <= and .., must meet again.
  return pieces.join(' ').replace(/(?<=[<>=.:|+]) (?=[>=.:|~])|(?<=[$.]) | (?=\.)/g, '');
}

/** Gives a valid query one variable in place of another, which parses and often passes analysis. */
function miswired(dice: Dice, text: string): string {
  const names = text.match(/\b[a-z]\d*\b(?!:\s)/g) ?? [];
  return text.replace(/\b[a-z]\d*\b(?!:\s)/g, (name) =>
    dice.chance(0.1) ? dice.pick(names) : name,
  );
}

function fuzzedQuery(dice: Dice): string {
  const base = () => (dice.chance(0.25) ? dice.pick(SPECIMENS) : randomQuery(dice).text);
  const text = dice.pick([
    () => randomQuery(dice, 0.15).text,
    () => randomQuery(dice, 0.03).text,
    () => `RETURN ${new ExpressionWriter(dice, 0.6).write('any', new Map(), 2)}`,
    () => miswired(dice, base()),
    () => mutated(dice, base(), base()),
  ])();
  return dice.maybe(0.1, () => dice.pick(['EXPLAIN ', 'PROFILE '])) + text;
}

/** Runs grammar-made and mutated queries through the whole engine, on one graph for each seed. */
export function fuzz(firstSeed: number, seeds: number) {
  const faults: string[] = [];
  const outcomes = new Set<string>();
  for (let seed = firstSeed; seed < firstSeed + seeds; seed++) {
    const dice = new Dice(seed);
    const setup = randomGraph(dice);
    let graph: ScratchGraph | undefined;
    for (let count = 0; count < QUERIES_PER_GRAPH; count++) {
      const query = fuzzedQuery(dice);
      // Writes may pile up for a while, but not until the graph is empty or vast.
      if (!graph || graph.store.seq > 3) {
        graph = new ScratchGraph(LIMITS);
        graph.run(setup);
      }
      try {
        isComplete(query);
        graph.run(query, PARAMETERS);
        outcomes.add('ran');
      } catch (error) {
        if (error instanceof OrreryError && error.code !== 'INTERNAL') outcomes.add(error.code);
        else faults.push(`seed ${seed}: ${query}\n${(error as Error).stack}`);
      }
    }
  }
  return { faults, outcomes };
}
