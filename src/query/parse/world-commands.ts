import type { DefinitionOf, TriggerAction, TriggerEvent } from '../../core/index.ts';
import type { Command, Query, TagRules } from './ast.ts';
import { parseBraced, parseQuery } from './clauses.ts';
import type { Cursor } from './cursor.ts';
import { parseExpression } from './expressions.ts';
import { parseTag } from './labels.ts';
import { parseAmount } from './numbers.ts';
import { parseDefinitionName, parseSpanMs, settingOf } from './settings.ts';

/** A definition, with the query inside it for analysis to check. */
export type Defined = Pick<Extract<Command, { kind: 'define' }>, 'definition' | 'body'>;

function parsePositiveSpanMs(cursor: Cursor): number {
  const { token } = cursor;
  return parseSpanMs(cursor) || cursor.fail('This time must be more than 0', token);
}

function parseFloor(cursor: Cursor): number {
  const { token } = cursor;
  const floor = parseAmount(cursor, 'a confidence from 0 to 1');
  return floor <= 1 ? floor : cursor.fail('A confidence lies between 0 and 1', token);
}

export function parseDecayPolicy(cursor: Cursor, name: string): DefinitionOf<'decayPolicy'> {
  const policy: { halfLifeMs?: number; floor?: number; expireAfterMs?: number } = {};
  const open = new Set(['HALF_LIFE', 'FLOOR_CONFIDENCE', 'EXPIRE']);
  do {
    const word = cursor.oneOf(...open);
    open.delete(word);
    if (word === 'HALF_LIFE') policy.halfLifeMs = parsePositiveSpanMs(cursor);
    else if (word === 'FLOOR_CONFIDENCE') policy.floor = parseFloor(cursor);
    else {
      cursor.expect('AFTER');
      policy.expireAfterMs = parsePositiveSpanMs(cursor);
    }
  } while (open.has(cursor.token.key));
  if (policy.floor !== undefined && policy.halfLifeMs === undefined) {
    cursor.fail('FLOOR_CONFIDENCE needs a HALF_LIFE');
  }
  return { kind: 'decayPolicy', name, ...policy };
}

function parseRuleChange(cursor: Cursor): TagRules {
  const sets = cursor.oneOf('SET', 'REMOVE') === 'SET';
  switch (cursor.oneOf('DECAY', 'FUSION', 'SOURCES')) {
    case 'DECAY':
      cursor.expect('POLICY');
      return { decayPolicy: sets ? parseDefinitionName(cursor) : undefined };
    case 'FUSION':
      cursor.expect('WINDOW');
      return { fusionWindowMs: sets ? parseSpanMs(cursor) : undefined };
    case 'SOURCES':
      if (!sets) return { correlated: undefined };
      return { correlated: cursor.oneOf('CORRELATED', 'INDEPENDENT') === 'CORRELATED' };
  }
}

export function parseAlter(cursor: Cursor, start: number): Command {
  const target = cursor.oneOf('LABEL', 'TYPE') === 'LABEL' ? 'label' : 'type';
  cursor.accept(':');
  const name = parseTag(cursor);
  const rules = parseRuleChange(cursor);
  while (cursor.at('SET') || cursor.at('REMOVE')) Object.assign(rules, parseRuleChange(cursor));
  return { kind: 'alter', target, name, rules, start, end: cursor.end };
}

function parseViewOption(cursor: Cursor): [string, string | number] {
  const key = cursor.name('an option, such as max_state_bytes');
  cursor.expect('=');
  const value = settingOf(cursor, parseExpression(cursor));
  return [key, typeof value === 'boolean' ? String(value) : value];
}

export function parseView(cursor: Cursor, name: string): Defined {
  cursor.expect('AS');
  const body = parseQuery(cursor);
  const view = { kind: 'view', name, query: cursor.text.slice(body.start, body.end) } as const;
  if (!cursor.accept('WITH')) return { definition: view, body };
  const options = Object.fromEntries(cursor.enclosed('(', parseViewOption, ')'));
  return { definition: { ...view, options }, body };
}

function parseEvent(cursor: Cursor): TriggerEvent {
  cursor.expect('ON');
  if (cursor.oneOf(':', 'VIEW') === 'VIEW') {
    const view = parseDefinitionName(cursor);
    cursor.expect('WHEN');
    return { view, when: cursor.oneOf('ENTERED', 'LEFT') === 'LEFT' ? 'left' : 'entered' };
  }
  const label = parseTag(cursor);
  cursor.expect('WHEN');
  const moments = { CREATED: 'created', MODIFIED: 'modified', DELETED: 'deleted' } as const;
  return { label, when: moments[cursor.oneOf('CREATED', 'MODIFIED', 'DELETED')] };
}

/** A string, or a name such as `alerts.zone-1` typed without spaces. */
function parseTopic(cursor: Cursor): string {
  const { token } = cursor;
  if (token.type === 'string' && token.text) return cursor.next().text;
  let topic = parseDefinitionName(cursor);
  const continues = ({ start, type, key } = cursor.token) =>
    start === cursor.end && (type === 'word' || type === 'number' || key === '.' || key === '-');
  while (continues()) topic += cursor.next().text;
  return topic;
}

export function parseTrigger(cursor: Cursor, name: string): Defined {
  const on = parseEvent(cursor);
  let body: Query | undefined;
  let action: TriggerAction;
  if (cursor.oneOf('RUN', 'PUBLISH') === 'RUN') {
    body = parseBraced(cursor);
    action = { query: cursor.text.slice(body.start, body.end) };
  } else {
    cursor.expect('TO');
    action = { topic: parseTopic(cursor) };
  }
  return { definition: { kind: 'trigger', name, on, action }, body };
}
