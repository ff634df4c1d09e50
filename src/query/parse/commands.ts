import type { Command } from './ast.ts';
import type { Cursor } from './cursor.ts';
import { parseConstraint, parseIndex, parseLabelAndKeys } from './schema-commands.ts';
import { parseDefinitionName, parseIfNotExists } from './settings.ts';
import { INDEX_METHODS } from './show.ts';
import { KEYWORDS } from './spelling.ts';
import {
  type Defined,
  parseAlter,
  parseDecayPolicy,
  parseTrigger,
  parseView,
} from './world-commands.ts';

/** Reads the words that say what is created or dropped. */
function parseSubject(cursor: Cursor, wanted: string) {
  const method = INDEX_METHODS.find((each) => cursor.accept(each.toUpperCase()));
  if (method || cursor.at('INDEX')) {
    cursor.expect('INDEX');
    return { target: 'index', method: method ?? 'range' } as const;
  }
  if (cursor.accept('CONSTRAINT')) return { target: 'constraint' } as const;
  if (cursor.accept('TRIGGER')) return { target: 'trigger' } as const;
  if (cursor.accept('DECAY')) {
    cursor.expect('POLICY');
    return { target: 'decayPolicy' } as const;
  }
  if (!cursor.accept('LIVE') && !cursor.at('VIEW')) cursor.unexpected(wanted, KEYWORDS);
  cursor.expect('VIEW');
  return { target: 'view' } as const;
}

const SUBJECTS = 'INDEX, CONSTRAINT, DECAY POLICY, LIVE VIEW or TRIGGER';

function atUnnamed(cursor: Cursor): boolean {
  return cursor.at('FOR', '(') || cursor.at('ON', '(') || cursor.at('ON', ':');
}

function parseDefine(cursor: Cursor, start: number): Command {
  const replaces = cursor.accept('OR');
  if (replaces) cursor.expect('REPLACE');
  const subject = parseSubject(cursor, `a pattern in parentheses, or ${SUBJECTS}`);
  let skips = parseIfNotExists(cursor);
  const name = atUnnamed(cursor) ? undefined : parseDefinitionName(cursor);
  skips ||= parseIfNotExists(cursor);
  if (replaces && skips) cursor.fail('OR REPLACE and IF NOT EXISTS exclude each other', { start });

  const parseRest = (): Defined => {
    if (subject.target === 'index') return { definition: parseIndex(cursor, subject.method, name) };
    if (subject.target === 'constraint') return { definition: parseConstraint(cursor, name) };
    if (name === undefined) cursor.unexpected('a name');
    if (subject.target === 'decayPolicy') return { definition: parseDecayPolicy(cursor, name) };
    return subject.target === 'view' ? parseView(cursor, name) : parseTrigger(cursor, name);
  };
  const otherwise = skips ? 'skip' : 'fail';
  const ifExists = replaces ? 'replace' : otherwise;
  return { kind: 'define', ...parseRest(), ifExists, start, end: cursor.end };
}

function parseDrop(cursor: Cursor, start: number): Command {
  const { target } = parseSubject(cursor, SUBJECTS);
  const saidBefore = cursor.accept('IF', 'EXISTS');
  const parseIfExists = () => saidBefore || cursor.accept('IF', 'EXISTS');
  if (target === 'index' && cursor.at('ON', ':')) {
    cursor.next();
    const covered = parseLabelAndKeys(cursor);
    return { kind: 'dropIndexOn', ...covered, ifExists: parseIfExists(), start, end: cursor.end };
  }
  const name = parseDefinitionName(cursor);
  return { kind: 'drop', target, name, ifExists: parseIfExists(), start, end: cursor.end };
}

export function parseCommand(cursor: Cursor): Command {
  const { start } = cursor.token;
  const parsers = { CREATE: parseDefine, DROP: parseDrop, ALTER: parseAlter };
  return parsers[cursor.oneOf('CREATE', 'DROP', 'ALTER')](cursor, start);
}
