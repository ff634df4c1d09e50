import { OrreryError } from '../../core/index.ts';
import { beginsLine, type Clause, parse, type Statement, variablesOf } from '../parse/index.ts';
import type { Procedures } from './context.ts';
import { canEnd } from './queries.ts';
import { type Analysis, analyze } from './statements.ts';

export interface ScriptOptions {
  readonly procedures: Procedures;
  /**
   * For files of statements with no semicolons. Text that is valid as one statement stays one; text
   * that is not, but falls into valid statements at the starts of lines, is run as those.
   */
  readonly splitLines?: boolean | undefined;
}

/** How far back a line can reach for a variable, in lines that could each have begun a statement. */
const LONGEST_REACH = 32;

function canBegin(clause: Clause, previous: Clause): boolean {
  if (previous.kind === 'return' || previous.kind === 'finish') return true;
  if (previous.kind !== 'procedure' && !canEnd(previous)) return false;
  return ['match', 'fromView', 'create', 'merge', 'unwind', 'procedure'].includes(clause.kind);
}

/** Cuts the clauses wherever a line could begin a statement. */
function piecesOf(clauses: readonly Clause[], text: string): Clause[][] {
  const pieces: Clause[][] = [];
  clauses.forEach((clause, index) => {
    const previous = clauses[index - 1];
    const cuts =
      !previous || (beginsLine(text, previous.end, clause.start) && canBegin(clause, previous));
    if (cuts) pieces.push([]);
    pieces[pieces.length - 1].push(clause);
  });
  return pieces;
}

/**
 * Whether a pattern uses a bare `(a)` that only earlier lines describe, in order to write. Cut off
 * from those lines it would be valid, but would stand for a new node, or for every node.
 */
function leansOn(clauses: readonly Clause[], earlier: ReadonlySet<string>): boolean {
  const own = new Set<string>();
  return clauses.some((clause) =>
    patternsOf(clause).some(({ nodes }) =>
      nodes.some(({ variable, labels, properties }) => {
        if (variable === undefined || own.has(variable)) return false;
        own.add(variable);
        const isBare = !labels && !properties && (clause.kind !== 'match' || nodes.length > 1);
        return isBare && earlier.has(variable) && clauses.at(-1)?.kind !== 'return';
      }),
    ),
  );
}

function patternsOf(clause: Clause) {
  if (clause.kind === 'merge') return [clause.pattern];
  return clause.kind === 'match' || clause.kind === 'create' ? clause.patterns : [];
}

function analyzeLines(whole: Statement, text: string, procedures: Procedures, fault: OrreryError) {
  if (whole.kind !== 'query' || whole.query.branches.length > 1 || whole.mode !== 'run')
    throw fault;
  const done: { clauses: Clause[]; analysis: Analysis }[] = [];
  const earlier = new Set<string>();
  const attempt = (clauses: Clause[]): Analysis | undefined => {
    if (leansOn(clauses, earlier) && done.length > 0) return undefined;
    const span = { start: clauses[0].start, end: clauses[clauses.length - 1].end };
    const query = { branches: [clauses], distinct: false, ...span };
    try {
      return analyze({ ...whole, query, ...span }, text, procedures);
    } catch (error) {
      if (error instanceof OrreryError && error.code === 'UNKNOWN_VARIABLE' && done.length > 0) {
        return undefined;
      }
      throw error;
    }
  };
  for (let clauses of piecesOf(whole.query.branches[0], text)) {
    let analysis = attempt(clauses);
    for (let reach = 0; !analysis; reach++) {
      const previous = done.pop();
      if (!previous || reach === LONGEST_REACH || previous.clauses.length > 1000) throw fault;
      clauses = [...previous.clauses, ...clauses];
      analysis = attempt(clauses);
    }
    done.push({ clauses, analysis });
    for (const name of clauses.flatMap(patternsOf).flatMap(variablesOf)) earlier.add(name);
  }
  return done.map(({ analysis }) => analysis);
}

/** Parses and analyses every statement, so that no part of a faulty script runs. */
export function analyzeScript(text: string, { procedures, splitLines }: ScriptOptions): Analysis[] {
  return parse(text, { splitLines }).flatMap((statement) => {
    try {
      return analyze(statement, text, procedures);
    } catch (error) {
      if (!splitLines || !(error instanceof OrreryError)) throw error;
      return analyzeLines(statement, text, procedures, error);
    }
  });
}
