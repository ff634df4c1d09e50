import { OrreryError } from '../../core/index.ts';
import type { Statement } from './ast.ts';
import { atCommand, parseQuery } from './clauses.ts';
import { parseCommand } from './commands.ts';
import { Cursor, ENDS_EARLY } from './cursor.ts';
import { type Token, tokenize } from './lexer.ts';
import { parseShow } from './show.ts';
import { KEYWORDS } from './spelling.ts';

/** `CYPHER 5 runtime=slotted` chooses among things of which there is only one here. */
function skipOptions(cursor: Cursor): void {
  if (!cursor.accept('CYPHER')) return;
  if (cursor.token.type === 'number') cursor.next();
  while (cursor.atName() && cursor.peek(1).key === '=' && cursor.atName(2)) cursor.index += 3;
}

function parseMode(cursor: Cursor): Statement['mode'] {
  skipOptions(cursor);
  if (cursor.accept('EXPLAIN')) return 'explain';
  return cursor.accept('PROFILE') ? 'profile' : 'run';
}

function parseStatement(cursor: Cursor): Statement {
  const { start } = cursor.token;
  const mode = parseMode(cursor);
  skipOptions(cursor);
  const shows = cursor.accept('SHOW');
  if (!shows && atCommand(cursor)) return { ...parseCommand(cursor), mode, start };
  const live = !shows && cursor.accept('LIVE');
  const query = shows ? parseShow(cursor, start) : parseQuery(cursor);
  return { kind: 'query', query, live, shows, mode, start, end: query.end };
}

/** Whether the token at `offset` is on a later line than the one that ends at `previousEnd`. */
export function beginsLine(text: string, previousEnd: number, offset: number): boolean {
  return /[\r\n]/.test(text.slice(previousEnd, offset));
}

/**
 * The statements of a script; none if it is blank. With `splitLines`, a command on lines of its own
 * needs no semicolon before or after it.
 */
export function parse(text: string, { splitLines = false } = {}): Statement[] {
  const cursor = new Cursor(text);
  const statements: Statement[] = [];
  for (;;) {
    while (cursor.at(';')) cursor.next();
    if (cursor.token.type === 'end') return statements;
    statements.push(parseStatement(cursor));
    const { key, start, end } = cursor.token;
    const ends =
      key === ';' || start === end || (splitLines && beginsLine(text, cursor.end, start));
    if (!ends) cursor.unexpected("';' or the end of the query", KEYWORDS);
  }
}

/**
 * For a prompt: false while a bracket, string or comment is open, or while more text could make a
 * statement of it. Input that is wrong whatever follows is complete, so that its error is shown.
 */
export function isComplete(text: string): boolean {
  let tokens: Token[] = [];
  try {
    tokens = tokenize(text);
    const last = parse(text).at(-1);
    if (last?.kind !== 'query' || tokens.at(-2)?.key === ';') return true;
    const clause = last.query.branches.at(-1)?.at(-1)?.kind ?? 'return';
    return last.shows || !['match', 'fromView', 'with', 'unwind'].includes(clause);
  } catch (error) {
    if (!(error instanceof OrreryError)) throw error;
    return tokens.at(-2)?.type !== 'unclosed' && !error.message.endsWith(ENDS_EARLY);
  }
}
