import type { AsOf, Clause, Expression, PathPattern, Query, YieldItem } from './ast.ts';
import { parseVariable } from './atoms.ts';
import { parseIteration } from './comprehensions.ts';
import type { Cursor } from './cursor.ts';
import { parseExpression, parseWhere } from './expressions.ts';
import { atShortestPath, parsePattern } from './patterns.ts';
import { atPaging, parsePaging, parseProjection } from './projections.ts';
import { KEYWORDS } from './spelling.ts';
import { parseCreate, parseDelete, parseMerge, parseRemove, parseSet } from './updates.ts';

function parseAsOf(cursor: Cursor): AsOf | undefined {
  if (!cursor.accept('AS')) return undefined;
  cursor.expect('OF');
  const first = cursor.oneOf('SEQ', 'TIME');
  const value = parseExpression(cursor);
  const other = cursor.accept(first === 'SEQ' ? 'TIME' : 'SEQ')
    ? parseExpression(cursor)
    : undefined;
  return first === 'SEQ' ? { seq: value, time: other } : { seq: other, time: value };
}

/** The planner chooses for itself, so `USING INDEX n:Label(key)` is read and then ignored. */
function skipHints(cursor: Cursor): void {
  while (cursor.accept('USING')) {
    if (cursor.accept('JOIN', 'ON')) {
      cursor.separated(parseVariable);
      continue;
    }
    while (cursor.atName() && cursor.peek(1).key !== ':') cursor.next();
    cursor.name('a hint, such as INDEX n:Label(key)');
    cursor.expect(':');
    cursor.name('a label');
    if (cursor.at('(')) cursor.enclosed('(', parseVariable, ')');
  }
}

function parseFromView(cursor: Cursor, patterns: readonly PathPattern[], start: number): Clause {
  const [{ nodes, variable: path }] = patterns;
  const [{ variable, labels, properties, where }] = nodes;
  const isPlain = patterns.length + nodes.length === 2 && !(path ?? labels ?? properties ?? where);
  if (!isPlain || variable === undefined) {
    cursor.fail('A view is read into one variable, as in MATCH (row) FROM VIEW name', patterns[0]);
  }
  cursor.expect('VIEW');
  const view = cursor.name("a view's name");
  return { kind: 'fromView', variable, view, where: parseWhere(cursor), start, end: cursor.end };
}

function parseMatch(cursor: Cursor, start: number, optional: boolean): Clause {
  const patterns = cursor.separated(parsePattern);
  if (!optional && cursor.accept('FROM')) return parseFromView(cursor, patterns, start);
  const asOf = parseAsOf(cursor);
  skipHints(cursor);
  const where = parseWhere(cursor);
  if (cursor.at('AS', 'OF')) cursor.fail('AS OF goes straight after the pattern, before WHERE');
  return { kind: 'match', optional, patterns, asOf, where, start, end: cursor.end };
}

function parseYieldItem(cursor: Cursor): YieldItem {
  const { start } = cursor.token;
  const column = cursor.name('a column');
  const variable = cursor.accept('AS') ? cursor.name('a name') : column;
  return { column, variable, start, end: cursor.end };
}

export function parseYield(cursor: Cursor): YieldItem[] | '*' | undefined {
  if (!cursor.accept('YIELD')) return undefined;
  return cursor.accept('*') ? '*' : cursor.separated(parseYieldItem);
}

export function parseBraced(cursor: Cursor): Query {
  cursor.expect('{');
  const query = cursor.nested(parseQuery);
  cursor.expect('}');
  return query;
}

function parseCall(cursor: Cursor, start: number, optional: boolean): Clause {
  if (cursor.at('{') || cursor.at('(')) {
    const listed = () => (cursor.at('(') ? cursor.enclosed('(', parseVariable, ')') : undefined);
    const imports = cursor.accept('(', '*', ')') ? '*' : listed();
    const query = parseBraced(cursor);
    if (cursor.at('IN')) cursor.fail('IN TRANSACTIONS is not supported: a statement is atomic');
    return { kind: 'subquery', optional, imports, query, start, end: cursor.end };
  }
  const name = cursor.dottedName("a procedure's name, or a subquery in braces");
  const args = cursor.at('(') ? cursor.enclosed('(', parseExpression, ')') : undefined;
  const yields = parseYield(cursor);
  const where = yields && parseWhere(cursor);
  return { kind: 'procedure', optional, name, args, yields, where, start, end: cursor.end };
}

function parseUnwind(cursor: Cursor, start: number): Clause {
  const list = parseExpression(cursor);
  cursor.expect('AS');
  return { kind: 'unwind', list, variable: cursor.name('a variable'), start, end: cursor.end };
}

function parseForeach(cursor: Cursor, start: number): Clause {
  cursor.expect('(');
  const iteration = parseIteration(cursor);
  cursor.expect('|');
  const clauses = cursor.nested(parseClauses);
  cursor.expect(')');
  return { kind: 'foreach', ...iteration, clauses, start, end: cursor.end };
}

function parseClause(cursor: Cursor): Clause {
  const { start, key } = cursor.token;
  if (cursor.accept('MATCH')) return parseMatch(cursor, start, false);
  if (cursor.accept('CREATE')) return parseCreate(cursor, start);
  if (cursor.accept('MERGE')) return parseMerge(cursor, start);
  if (cursor.accept('SET')) return parseSet(cursor, start);
  if (cursor.accept('REMOVE')) return parseRemove(cursor, start);
  if (cursor.accept('UNWIND')) return parseUnwind(cursor, start);
  if (cursor.accept('FOREACH')) return parseForeach(cursor, start);
  if (cursor.accept('CALL')) return parseCall(cursor, start, false);
  if (cursor.accept('FINISH')) return { kind: 'finish', start, end: cursor.end };
  if (cursor.accept('RETURN')) {
    return { kind: 'return', ...parseProjection(cursor), start, end: cursor.end };
  }
  if (atPaging(cursor) || cursor.accept('WITH')) {
    const projection = key === 'WITH' ? parseProjection(cursor) : parsePaging(cursor);
    return { kind: 'with', ...projection, where: parseWhere(cursor), start, end: cursor.end };
  }
  if (cursor.accept('OPTIONAL')) {
    const parseRest = cursor.oneOf('MATCH', 'CALL') === 'MATCH' ? parseMatch : parseCall;
    return parseRest(cursor, start, true);
  }
  if (cursor.accept('DETACH') || cursor.accept('NODETACH') || key === 'DELETE') {
    cursor.expect('DELETE');
    return parseDelete(cursor, start, key === 'DETACH');
  }
  if (cursor.at('LOAD', 'CSV')) {
    const suggestion = 'Use `orrery import`, or pass the rows as a $parameter and UNWIND it.';
    cursor.fail('LOAD CSV is not supported', cursor.token, { suggestion });
  }
  return cursor.unexpected('a clause, such as MATCH, WITH or RETURN', KEYWORDS);
}

/** Whether a command is next, as against a query. */
export function atCommand(cursor: Cursor): boolean {
  if (!cursor.at('CREATE')) return ['DROP', 'ALTER', 'SHOW'].includes(cursor.token.key);
  return cursor.atName(1) && cursor.peek(2).key !== '=' && !atShortestPath(cursor, 1);
}

function atEndOfClauses(cursor: Cursor, last: Clause): boolean {
  const { type, key } = cursor.token;
  if (type === 'end' || [';', '}', ')', 'UNION'].includes(key) || atCommand(cursor)) return true;
  // These are the options of a view.
  return last.kind === 'return' && cursor.at('WITH', '(');
}

/** Reads clauses in any order; analysis judges it. */
function parseClauses(cursor: Cursor): Clause[] {
  const clauses = [parseClause(cursor)];
  while (!atEndOfClauses(cursor, clauses[clauses.length - 1])) clauses.push(parseClause(cursor));
  return clauses;
}

export function parseQuery(cursor: Cursor): Query {
  const { start } = cursor.token;
  const branches = [parseClauses(cursor)];
  let distinct = false;
  while (cursor.at('UNION')) {
    const union = cursor.next();
    const isDistinct = cursor.accept('DISTINCT') || !cursor.accept('ALL');
    if (branches.length > 1 && isDistinct !== distinct) {
      cursor.fail('UNION and UNION ALL cannot be mixed', union, {
        detail: 'InvalidClauseComposition',
        suggestion: 'Put one of them inside CALL { … }.',
      });
    }
    distinct = isDistinct;
    branches.push(parseClauses(cursor));
  }
  return { branches, distinct, start, end: cursor.end };
}

function parseBarePattern(cursor: Cursor): Query {
  cursor.expect('{');
  const match = parseMatch(cursor, cursor.token.start, false);
  cursor.expect('}');
  return { branches: [[match]], distinct: false, start: match.start, end: match.end };
}

/** `EXISTS {…}`, `COUNT {…}` or `COLLECT {…}`. */
export function parseSubqueryExpression(cursor: Cursor): Expression {
  const { start, key } = cursor.next();
  const mode = key.toLowerCase() as 'exists' | 'count' | 'collect';
  const isBare = cursor.at('{', '(') || cursor.peek(2).key === '=' || atShortestPath(cursor, 1);
  const query = isBare ? parseBarePattern(cursor) : parseBraced(cursor);
  return { kind: 'subquery', mode, query, start, end: cursor.end };
}
