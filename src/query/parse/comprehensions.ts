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

/** How far ahead each `key` lies that is directly within the bracket that is next. */
function allWithin(cursor: Cursor, key: string): number[] {
  const close = cursor.past(0) - 1;
  const found: number[] = [];
  for (let ahead = 1; ahead < close; ahead = cursor.past(ahead)) {
    if (cursor.peek(ahead).key === key) found.push(ahead);
  }
  return found;
}

/**
 * The index of the bar that ends the condition, as against those that join labels, as in
 * `[x IN xs WHERE x:A|B | x.name]`. It is the last one beside a space, or else simply the last,
 * unless that is followed only by a name other than `variable`: `[x IN xs WHERE x:A|B]` has none.
 */
function dividingBar(cursor: Cursor, bars: readonly number[], variable?: string): number {
  const isSpaced = (bar: number) => cursor.peek(bar + 1).start - cursor.peek(bar - 1).end > 1;
  const isLabel = (at: number) =>
    variable !== undefined &&
    atVariable(cursor, at) &&
    cursor.peek(at).text !== variable &&
    cursor.peek(at + 1).key === ']';
  const bar = bars.findLast(isSpaced) ?? bars.slice(-1).find((last) => !isLabel(last + 1));
  return bar === undefined ? -1 : cursor.index + bar;
}

/** `[x IN xs …]` is a comprehension, unless a comma makes it the list `[x IN xs, y]`. */
function atIteration(cursor: Cursor): boolean {
  if (!atVariable(cursor, 1) || cursor.peek(2).key !== 'IN') return false;
  const [comma] = allWithin(cursor, ',');
  return comma === undefined || ['|', 'WHERE'].some((key) => allWithin(cursor, key)[0] < comma);
}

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
  const iterates = atIteration(cursor);
  const first = cursor.atName(1) && cursor.peek(2).key === '=' ? 3 : 1;
  const matches = atRelationshipPattern(cursor, first) || atShortestPath(cursor, first);
  const bars = iterates || matches ? allWithin(cursor, '|') : [];
  if (iterates) {
    const bar = dividingBar(cursor, bars, cursor.peek(1).text);
    cursor.next();
    const iteration = parseIteration(cursor);
    const where = parseFilter(cursor, bar);
    const result = cursor.accept('|') ? parseExpression(cursor) : undefined;
    if (!cursor.accept(']')) cursor.unexpected("']'", ['WHERE']);
    return { kind: 'listComprehension', ...iteration, where, result, start, end: cursor.end };
  }
  if (bars.length > 0) {
    const bar = dividingBar(cursor, bars);
    cursor.next();
    const pattern = parsePattern(cursor);
    const where = parseFilter(cursor, bar);
    cursor.expect('|');
    const result = parseExpression(cursor);
    cursor.expect(']');
    return { kind: 'patternComprehension', pattern, where, result, start, end: cursor.end };
  }
  const items = cursor.enclosed('[', parseExpression, ']');
  return { kind: 'list', items, start, end: cursor.end };
}
