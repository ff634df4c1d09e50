import { OrreryError } from '../../core/index.ts';
import { beginsLine, type Clause, namesInPattern, parse, type Statement } from '../parse/index.ts';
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

/** Each join analyses its clauses again, so their number is bounded. */
const MOST_JOINED = 64;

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

function attempt(analyzeNow: () => Analysis): Analysis | OrreryError {
  try {
    return analyzeNow();
  } catch (error) {
    if (error instanceof OrreryError) return error;
    throw error;
  }
}

/** Parts a query as finely as can be, joining a piece to those before it while it needs them. */
function analyzeLines(whole: Statement, fault: OrreryError, text: string, procedures: Procedures) {
  const isPlain = whole.kind === 'query' && whole.mode === 'run' && !whole.live;
  if (!isPlain || whole.query.branches.length > 1) throw fault;
  const done: { clauses: Clause[]; analysis: Analysis }[] = [];
  const earlier = new Set<string>();
  // Most faults are only a sign to join, and finding each one's line would scan the text again.
  const analyzeAlone = (clauses: Clause[], placeIn = '') => {
    if (done.length > 0 && leansOn(clauses, earlier)) return undefined;
    const span = { start: clauses[0].start, end: clauses[clauses.length - 1].end };
    const query = { branches: [clauses], distinct: false, ...span };
    return attempt(() => analyze({ ...whole, query, ...span }, placeIn, procedures));
  };
  for (const piece of piecesOf(whole.query.branches[0], text)) {
    let clauses = piece;
    let outcome = analyzeAlone(clauses);
    const isFaulty = outcome instanceof OrreryError;
    while (!outcome || outcome instanceof OrreryError) {
      const previous = !outcome || outcome.code === 'UNKNOWN_VARIABLE' ? done.pop() : undefined;
      if (!previous || previous.clauses.length + clauses.length > MOST_JOINED) {
        throw isFaulty ? analyzeAlone(piece, text) : fault;
      }
      clauses = [...previous.clauses, ...clauses];
      outcome = analyzeAlone(clauses);
    }
    done.push({ clauses, analysis: outcome });
    for (const name of clauses.flatMap(patternsOf).flatMap(namesInPattern)) earlier.add(name);
  }
  return done.map(({ analysis }) => analysis);
}

/** Parses and analyses every statement, so that no part of a faulty script runs. */
export function analyzeScript(text: string, { procedures, splitLines }: ScriptOptions): Analysis[] {
  return parse(text, { splitLines }).flatMap((statement) => {
    const outcome = attempt(() => analyze(statement, text, procedures));
    if (!(outcome instanceof OrreryError)) return outcome;
    if (!splitLines) throw outcome;
    return analyzeLines(statement, outcome, text, procedures);
  });
}
