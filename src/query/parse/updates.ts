import type { Clause, Expression, SetItem } from './ast.ts';
import { parseVariable } from './atoms.ts';
import type { Cursor } from './cursor.ts';
import { parseAccess, parseExpression } from './expressions.ts';
import { parseTag } from './labels.ts';
import { parsePattern } from './patterns.ts';

function parseLabelItem(cursor: Cursor, present: boolean): SetItem | undefined {
  if (cursor.peek(1).key !== ':') return undefined;
  const subject = parseVariable(cursor);
  cursor.next();
  const labels = cursor.separated(parseTag, ':');
  return { kind: 'labels', subject, labels, present, start: subject.start, end: cursor.end };
}

function parseTarget(cursor: Cursor): Expression {
  const siblings = cursor.height;
  cursor.height = 0;
  const target = parseAccess(cursor);
  cursor.height = Math.max(siblings, cursor.height);
  return target;
}

function propertyItem(cursor: Cursor, target: Expression, value: Expression): SetItem {
  const span = { start: target.start, end: cursor.end };
  if (target.kind === 'index') {
    return { kind: 'property', subject: target.subject, key: target.index, value, ...span };
  }
  if (target.kind !== 'property') cursor.fail('Expected a property, such as n.name', target);
  const key: Expression = { kind: 'literal', value: target.key, ...span };
  return { kind: 'property', subject: target.subject, key, value, ...span };
}

function parseAssignment(cursor: Cursor): SetItem {
  const subject = parseTarget(cursor);
  if (subject.kind !== 'variable') {
    cursor.expect('=');
    return propertyItem(cursor, subject, parseExpression(cursor));
  }
  const replace = cursor.oneOf('=', '+=') === '=';
  const value = parseExpression(cursor);
  return { kind: 'properties', subject, value, replace, start: subject.start, end: cursor.end };
}

function parseRemoval(cursor: Cursor): SetItem {
  const target = parseTarget(cursor);
  const { start, end } = target;
  return propertyItem(cursor, target, { kind: 'literal', value: null, start, end });
}

function parseSetItems(cursor: Cursor): SetItem[] {
  return cursor.separated(() => parseLabelItem(cursor, true) ?? parseAssignment(cursor));
}

export function parseSet(cursor: Cursor, start: number): Clause {
  return { kind: 'set', items: parseSetItems(cursor), start, end: cursor.end };
}

export function parseRemove(cursor: Cursor, start: number): Clause {
  const items = cursor.separated(() => parseLabelItem(cursor, false) ?? parseRemoval(cursor));
  return { kind: 'set', items, start, end: cursor.end };
}

export function parseCreate(cursor: Cursor, start: number): Clause {
  return { kind: 'create', patterns: cursor.separated(parsePattern), start, end: cursor.end };
}

export function parseMerge(cursor: Cursor, start: number): Clause {
  const pattern = parsePattern(cursor);
  const actions = { CREATE: [] as SetItem[][], MATCH: [] as SetItem[][] };
  while (cursor.accept('ON')) {
    const when = cursor.oneOf('CREATE', 'MATCH');
    cursor.expect('SET');
    actions[when].push(parseSetItems(cursor));
  }
  const [onCreate, onMatch] = [actions.CREATE.flat(), actions.MATCH.flat()];
  return { kind: 'merge', pattern, onCreate, onMatch, start, end: cursor.end };
}

export function parseDelete(cursor: Cursor, start: number, detach: boolean): Clause {
  const targets = cursor.separated(parseExpression);
  return { kind: 'delete', detach, targets, start, end: cursor.end };
}
