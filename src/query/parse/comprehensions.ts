import type { Expression, Iteration, Quantifier } from './ast.ts';
import { atVariable } from './atoms.ts';
import type { Cursor } from './cursor.ts';
import { parseExpression, parseWhere } from './expressions.ts';
import { atRelationshipPattern, atShortestPath, parsePattern } from './patterns.ts';

/** `x IN list` */
export function parseIteration(cursor: Cursor): Iteration {
  const variable = cursor.name('a variable');
  cursor.expect('IN');
  return { variable, list: parseExpression(cursor) };
}

export function parseQuantifier(cursor: Cursor): Expression {
  const { start, key } = cursor.next();
  cursor.expect('(');
  const iteration = parseIteration(cursor);
  cursor.expect('WHERE');
  const where = parseExpression(cursor);
  cursor.expect(')');
  const quantifier = key.toLowerCase() as Quantifier;
  return { kind: 'quantifier', quantifier, ...iteration, where, start, end: cursor.end };
}

export function parseReduce(cursor: Cursor): Expression {
  const { start } = cursor.next();
  cursor.expect('(');
  const accumulator = cursor.name('a variable');
  cursor.expect('=');
  const initial = parseExpression(cursor);
  cursor.expect(',');
  const iteration = parseIteration(cursor);
  cursor.expect('|');
  const step = parseExpression(cursor);
  cursor.expect(')');
  return { kind: 'reduce', accumulator, initial, ...iteration, step, start, end: cursor.end };
}

/** How far ahead the last `key` lies directly within the bracket that is next, if there is one. */
function lastWithin(cursor: Cursor, key: string): number | undefined {
  const close = cursor.past(0) - 1;
  let found: number | undefined;
  for (let ahead = 1; ahead < close; ahead = cursor.past(ahead)) {
    if (cursor.peek(ahead).key === key) found = ahead;
  }
  return found;
}

/** In `[x IN xs WHERE x:A|B | x.name]` the last bar ends the condition, and the others are in it. */
function parseFilter(cursor: Cursor, bar: number): Expression | undefined {
  const outer = cursor.reservedBar;
  cursor.reservedBar = bar;
  const where = parseWhere(cursor);
  cursor.reservedBar = outer;
  return where;
}

/** A list, a list comprehension or a pattern comprehension. */
export function parseBracketed(cursor: Cursor): Expression {
  const { start } = cursor.token;
  const iterates = atVariable(cursor, 1) && cursor.peek(2).key === 'IN' && !lastWithin(cursor, ',');
  const first = cursor.atName(1) && cursor.peek(2).key === '=' ? 3 : 1;
  const matches = atRelationshipPattern(cursor, first) || atShortestPath(cursor, first);
  const bar = iterates || matches ? lastWithin(cursor, '|') : undefined;
  const barIndex = bar === undefined ? -1 : cursor.index + bar;
  if (iterates) {
    cursor.next();
    const iteration = parseIteration(cursor);
    const where = parseFilter(cursor, barIndex);
    const result = cursor.accept('|') ? parseExpression(cursor) : undefined;
    if (!cursor.accept(']')) cursor.unexpected("']'", ['WHERE']);
    return { kind: 'listComprehension', ...iteration, where, result, start, end: cursor.end };
  }
  if (bar !== undefined) {
    cursor.next();
    const pattern = parsePattern(cursor);
    const where = parseFilter(cursor, barIndex);
    cursor.expect('|');
    const result = parseExpression(cursor);
    cursor.expect(']');
    return { kind: 'patternComprehension', pattern, where, result, start, end: cursor.end };
  }
  const items = cursor.enclosed('[', parseExpression, ']');
  return { kind: 'list', items, start, end: cursor.end };
}
