import { float, type Value } from '../../core/index.ts';
import type { Expression, ExpressionOf, MapEntry, Variable } from './ast.ts';
import { parseCase } from './case.ts';
import { parseSubqueryExpression } from './clauses.ts';
import { parseBracketed, parseQuantifier, parseReduce } from './comprehensions.ts';
import type { Cursor } from './cursor.ts';
import { parseExpression } from './expressions.ts';
import { parseNumber } from './numbers.ts';
import { atRelationshipPattern, atShortestPath, parsePath } from './patterns.ts';
import { KEYWORDS } from './spelling.ts';

const CONSTANTS: ReadonlyMap<string, Value> = new Map<string, Value>([
  ['NULL', null],
  ['TRUE', true],
  ['FALSE', false],
  ['NAN', Number.NaN],
  ['INF', float(Number.POSITIVE_INFINITY)],
  ['INFINITY', float(Number.POSITIVE_INFINITY)],
]);

const TRIMS: Readonly<Record<string, string>> = {
  BOTH: 'btrim',
  LEADING: 'ltrim',
  TRAILING: 'rtrim',
};

export function atVariable(cursor: Cursor, ahead: number): boolean {
  return cursor.atName(ahead) && !CONSTANTS.has(cursor.peek(ahead).key);
}

export function parseVariable(cursor: Cursor): Variable {
  const { start, end } = cursor.token;
  return { kind: 'variable', name: cursor.name('a variable'), start, end };
}

function parseEntry(cursor: Cursor): MapEntry {
  const key = cursor.name('a key');
  cursor.expect(':');
  return { key, value: parseExpression(cursor) };
}

export function parseMap(cursor: Cursor): ExpressionOf<'map'> {
  const { start } = cursor.token;
  return { kind: 'map', entries: cursor.enclosed('{', parseEntry, '}'), start, end: cursor.end };
}

export function parseParameter(cursor: Cursor): ExpressionOf<'parameter'> {
  const { text, start, end } = cursor.next();
  return { kind: 'parameter', name: text, start, end };
}

function parseMapProjection(cursor: Cursor, subject: Variable): Expression {
  const parseSelector = (): MapEntry | undefined => {
    const { start } = cursor.token;
    if (cursor.accept('.', '*')) return undefined;
    if (cursor.accept('.')) {
      const key = cursor.name('a property name');
      return { key, value: { kind: 'property', subject, key, start, end: cursor.end } };
    }
    if (cursor.peek(1).key === ':') return parseEntry(cursor);
    const value = parseVariable(cursor);
    return { key: value.name, value };
  };
  const selectors = cursor.enclosed('{', parseSelector, '}');
  const entries = selectors.filter((entry) => entry !== undefined);
  const all = entries.length < selectors.length;
  return { kind: 'mapProjection', subject, all, entries, start: subject.start, end: cursor.end };
}

function atCall(cursor: Cursor): boolean {
  let ahead = 1;
  while (cursor.peek(ahead).key === '.' && cursor.atName(ahead + 1)) ahead += 2;
  return cursor.peek(ahead).key === '(';
}

function atTrimSide(cursor: Cursor, ahead: number): boolean {
  return Object.hasOwn(TRIMS, cursor.peek(ahead).key) && cursor.peek(ahead + 1).type !== 'sign';
}

/** `trim(LEADING 'x' FROM text)`, which is `ltrim(text, 'x')`. */
function parseTrim(cursor: Cursor): Expression {
  const { start } = cursor.token;
  cursor.expect('TRIM', '(');
  const name = atTrimSide(cursor, 0) ? TRIMS[cursor.next().key] : TRIMS.BOTH;
  const characters = cursor.at('FROM') ? [] : [parseExpression(cursor)];
  cursor.expect('FROM');
  const args = [parseExpression(cursor), ...characters];
  cursor.expect(')');
  return { kind: 'call', name, args, distinct: false, star: false, start, end: cursor.end };
}

/** An argument of `normalize(text, NFD)`, whose form is a bare word. */
function parseNormalized(cursor: Cursor): Expression {
  const { key, start, end } = cursor.token;
  const isForm = /^NFK?[CD]$/.test(key) && cursor.peek(-1).key === ',' && cursor.accept(key);
  return isForm ? { kind: 'literal', value: key, start, end } : parseExpression(cursor);
}

function parseCall(cursor: Cursor): Expression {
  const { start } = cursor.token;
  if (cursor.accept('COUNT', '(', '*')) {
    cursor.expect(')');
    const { end } = cursor;
    return { kind: 'call', name: 'count', args: [], distinct: false, star: true, start, end };
  }
  const name = cursor.dottedName('a function');
  cursor.expect('(');
  const distinct = cursor.accept('DISTINCT');
  const parseArgument = name.toLowerCase() === 'normalize' ? parseNormalized : parseExpression;
  const args = cursor.at(')') ? [] : cursor.separated(parseArgument);
  cursor.oneOf(',', ')');
  return { kind: 'call', name, args, distinct, star: false, start, end: cursor.end };
}

function parsePatternExpression(cursor: Cursor): Expression {
  const pattern = parsePath(cursor);
  return { kind: 'pattern', pattern, start: pattern.start, end: pattern.end };
}

/** The forms that begin with a particular word. */
function parseSpecialForm(cursor: Cursor): Expression | undefined {
  const next = cursor.peek(1).key;
  switch (cursor.token.key) {
    case 'CASE':
      return ['.', ',', ')', 'AS'].includes(next) ? undefined : parseCase(cursor);
    case 'EXISTS':
    case 'COUNT':
    case 'COLLECT':
      return next === '{' && cursor.peek(2).key !== '.'
        ? parseSubqueryExpression(cursor)
        : undefined;
    case 'ALL':
    case 'ANY':
    case 'NONE':
    case 'SINGLE':
      return next === '(' ? parseQuantifier(cursor) : undefined;
    case 'REDUCE':
      return next === '(' ? parseReduce(cursor) : undefined;
    case 'TRIM': {
      const hasCharacters = cursor.peek(2).type !== 'sign' && cursor.peek(3).key === 'FROM';
      return next === '(' && (hasCharacters || atTrimSide(cursor, 2))
        ? parseTrim(cursor)
        : undefined;
    }
    default:
      return atShortestPath(cursor) ? parsePatternExpression(cursor) : undefined;
  }
}

/** A keyword can be a variable, but in `WHERE RETURN n` it is the expression that is missing. */
function atStrayKeyword(cursor: Cursor): boolean {
  const next = cursor.peek(1);
  if (next.type === 'sign' || next.type === 'end' || KEYWORDS.includes(next.key)) return false;
  return ['RETURN', 'WHERE', 'WITH', 'SET', 'THEN', 'AS', 'AND', 'OR'].includes(cursor.token.key);
}

function parseNamed(cursor: Cursor): Expression {
  const { key, start, end } = cursor.token;
  const value = CONSTANTS.get(key);
  if (value !== undefined) {
    cursor.next();
    return { kind: 'literal', value, start, end };
  }
  const special = parseSpecialForm(cursor);
  if (special) return special;
  if (atCall(cursor)) return parseCall(cursor);
  if (atStrayKeyword(cursor)) cursor.unexpected('an expression');
  const variable = parseVariable(cursor);
  return cursor.at('{') ? parseMapProjection(cursor, variable) : variable;
}

export function parseAtom(cursor: Cursor): Expression {
  const { type, key, start, end } = cursor.token;
  if (type === 'number') return { kind: 'literal', value: parseNumber(cursor, false), start, end };
  if (type === 'string') return { kind: 'literal', value: cursor.next().text, start, end };
  if (type === 'parameter') return parseParameter(cursor);
  if (cursor.atName()) return parseNamed(cursor);
  if (key === '[') return parseBracketed(cursor);
  if (key === '{') return parseMap(cursor);
  if (atRelationshipPattern(cursor, 0)) return parsePatternExpression(cursor);
  if (!cursor.accept('(')) cursor.unexpected('an expression');
  const inner = parseExpression(cursor);
  cursor.expect(')');
  return inner;
}
