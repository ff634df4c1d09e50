import type { BinaryOperator, ComparisonOperator, Expression } from './ast.ts';
import { parseAtom } from './atoms.ts';
import type { Cursor } from './cursor.ts';
import { parseLabels } from './labels.ts';
import { parseNumber } from './numbers.ts';
import { parseTypes } from './type-specs.ts';

const NOT = 4;
const COMPARISON = 5;
const PREDICATE = 6;
const SIGN = 10;

/** How tightly each infix operator binds. All of them group to the left. */
const POWER: ReadonlyMap<string, number> = new Map(
  Object.entries({
    OR: 1,
    XOR: 2,
    AND: 3,
    '=': COMPARISON,
    '<>': COMPARISON,
    '<': COMPARISON,
    '<=': COMPARISON,
    '>': COMPARISON,
    '>=': COMPARISON,
    IS: PREDICATE,
    IN: PREDICATE,
    STARTS: PREDICATE,
    ENDS: PREDICATE,
    CONTAINS: PREDICATE,
    '=~': PREDICATE,
    '::': PREDICATE,
    '+': 7,
    '-': 7,
    '||': 7,
    '*': 8,
    '/': 8,
    '%': 8,
    '^': 9,
  }),
);

function powerAt(cursor: Cursor): number {
  return POWER.get(cursor.token.key) ?? 0;
}

function parseSubscript(cursor: Cursor, subject: Expression, start: number): Expression {
  const from = cursor.at('..') ? undefined : parseExpression(cursor);
  if (from && cursor.accept(']')) {
    return { kind: 'index', subject, index: from, start, end: cursor.end };
  }
  cursor.oneOf(']', '..');
  const to = cursor.at(']') ? undefined : parseExpression(cursor);
  cursor.expect(']');
  return { kind: 'slice', subject, from, to, start, end: cursor.end };
}

/** An atom with its `.key`, `[index]` and `[from..to]`: what SET can assign to. */
export function parseAccess(cursor: Cursor): Expression {
  const { start } = cursor.token;
  let subject = parseAtom(cursor);
  for (;;) {
    if (cursor.accept('.')) {
      const key = cursor.name('a property name');
      subject = { kind: 'property', subject, key, start, end: cursor.end };
    } else if (cursor.accept('[')) subject = parseSubscript(cursor, subject, start);
    else return subject;
    cursor.grow();
  }
}

function parsePrefixed(cursor: Cursor): Expression {
  const { start, key } = cursor.token;
  if (key === '-' && cursor.peek(1).type === 'number') {
    cursor.next();
    return { kind: 'literal', value: parseNumber(cursor, true), start, end: cursor.end };
  }
  if (key === 'NOT' || key === '-' || key === '+') {
    cursor.next();
    const operand = cursor.nested(() => parseAbove(cursor, key === 'NOT' ? NOT : SIGN));
    return { kind: 'unary', operator: key, operand, start, end: cursor.end };
  }
  const subject = parseAccess(cursor);
  const labels = parseLabels(cursor);
  return labels ? { kind: 'hasLabels', subject, labels, start, end: cursor.end } : subject;
}

/** What follows IS. */
function parseTest(cursor: Cursor, operand: Expression, start: number): Expression {
  const negated = cursor.accept('NOT');
  if (cursor.oneOf('NULL', '::', 'TYPED') === 'NULL') {
    return { kind: 'isNull', operand, negated, start, end: cursor.end };
  }
  return { kind: 'isTyped', operand, types: parseTypes(cursor), negated, start, end: cursor.end };
}

function parseComparison(cursor: Cursor, left: Expression, start: number): Expression {
  const operators: ComparisonOperator[] = [];
  const operands = [left];
  while (powerAt(cursor) === COMPARISON) {
    operators.push(cursor.next().key as ComparisonOperator);
    operands.push(parseAbove(cursor, COMPARISON));
  }
  const { end } = cursor;
  if (operators.length > 1) return { kind: 'chain', operators, operands, start, end };
  return { kind: 'binary', operator: operators[0], left, right: operands[1], start, end };
}

function parseInfix(cursor: Cursor, left: Expression, start: number): Expression {
  const { key } = cursor.token;
  const power = powerAt(cursor);
  if (key === 'AND' || key === 'OR' || key === 'XOR') {
    const operands = [left];
    while (cursor.accept(key)) operands.push(parseAbove(cursor, power));
    return { kind: 'logical', operator: key, operands, start, end: cursor.end };
  }
  if (power === COMPARISON) return parseComparison(cursor, left, start);
  if (cursor.accept('IS') || key === '::') return parseTest(cursor, left, start);
  cursor.next();
  const hasWith = key === 'STARTS' || key === 'ENDS';
  if (hasWith) cursor.expect('WITH');
  const operator = (hasWith ? `${key} WITH` : key) as BinaryOperator;
  const right = parseAbove(cursor, power);
  return { kind: 'binary', operator, left, right, start, end: cursor.end };
}

/** An expression whose operators all bind more tightly than `floor`. */
function parseAbove(cursor: Cursor, floor: number): Expression {
  const { start } = cursor.token;
  const siblings = cursor.height;
  cursor.height = 0;
  let left = parsePrefixed(cursor);
  cursor.grow();
  while (powerAt(cursor) > floor) {
    left = parseInfix(cursor, left, start);
    cursor.grow();
  }
  cursor.height = Math.max(siblings, cursor.height);
  return left;
}

function parseWhole(cursor: Cursor): Expression {
  return parseAbove(cursor, 0);
}

export function parseExpression(cursor: Cursor): Expression {
  return cursor.nested(parseWhole);
}

export function parseWhere(cursor: Cursor): Expression | undefined {
  return cursor.accept('WHERE') ? parseExpression(cursor) : undefined;
}

/** A comparison that lacks its left side, such as `> 3` or `IS NULL` after WHEN, if one is next. */
export function parseComparisonWith(cursor: Cursor, left: Expression): Expression | undefined {
  const power = powerAt(cursor);
  if (power !== COMPARISON && power !== PREDICATE) return undefined;
  return cursor.nested(() => parseInfix(cursor, left, cursor.token.start));
}
