/**
 * `=~` takes Java's syntax and matches the whole string. RE2 runs it in linear time. What RE2 cannot
 * express, namely lookaround and backreferences, runs on the built-in engine under a time limit.
 */
import { createRequire } from 'node:module';
import type * as Vm from 'node:vm';
import type * as Re2 from 're2js';
import { OrreryError, type Value } from '../../../core/index.ts';
import { argumentError } from '../errors.ts';

const MAX_PATTERN_LENGTH = 10_000;
/** The most that the size of a compiled pattern times the length of a text may be. */
const MAX_STEPS = 20_000_000;
const BACKTRACKING_LIMIT_MS = 100;
const MAX_CACHED_PATTERNS = 64;

type Matcher = (text: string) => boolean;

const matchers = new Map<string, Matcher>();

export function matches(text: Value, pattern: Value): boolean | null {
  if (typeof text !== 'string' || typeof pattern !== 'string') return null;
  let matcher = matchers.get(pattern);
  if (!matcher) {
    matcher = compile(pattern);
    if (matchers.size >= MAX_CACHED_PATTERNS) matchers.clear();
    matchers.set(pattern, matcher);
  }
  return matcher(text);
}

function tooCostly(reason: string): OrreryError {
  return new OrreryError('LIMIT_EXCEEDED', `The regular expression ${reason}.`, {
    suggestion: 'Simplify the expression, or use STARTS WITH, ENDS WITH or CONTAINS.',
  });
}

function compile(pattern: string): Matcher {
  if (pattern.length > MAX_PATTERN_LENGTH) {
    throw tooCostly(`is longer than ${MAX_PATTERN_LENGTH} characters`);
  }
  try {
    const { source, backtracks } = translate(pattern);
    return backtracks ? backtrackingMatcher(source) : linearMatcher(source);
  } catch (error) {
    const reason = error instanceof Error ? error.message.slice(0, 200) : error;
    throw argumentError(`'${pattern.slice(0, 60)}' cannot be used with =~: ${reason}.`);
  }
}

const JAVA_CLASSES = new Map([
  ['Lower', 'a-z'],
  ['Upper', 'A-Z'],
  ['Alpha', 'a-zA-Z'],
  ['Digit', '0-9'],
  ['Alnum', 'a-zA-Z0-9'],
  ['XDigit', '0-9a-fA-F'],
  ['Punct', '!-/:-@\\[-`{-~'],
  ['Graph', '!-~'],
  ['Print', ' -~'],
  ['Blank', ' \\t'],
  ['Space', '\\s'],
  ['ASCII', '\\x00-\\x7f'],
]);

const TOKEN =
  /\\Q.*?(?:\\E|$)|\\[pPx]\{\w+\}|\\u[\da-fA-F]{4}|\\[dsw]-|\\.|\{\d+,?\d*\}|\(\?<?[=!]|\(\?[a-zA-Z]+[:)]|\[\^?\]?|&&|./gs;

/** Rewrites what is particular to Java into what both engines read. */
function translate(pattern: string): { source: string; backtracks: boolean } {
  let inClass = false;
  let backtracks = false;
  const source = pattern.replace(TOKEN, (token) => {
    if (token[0] === '\\') {
      backtracks ||= /^\\[1-9k]/.test(token);
      return translateEscape(token, inClass);
    }
    if (inClass) {
      if (token === '&&' || token[0] === '[') {
        throw new Error('character classes cannot be nested or intersected');
      }
      inClass = token !== ']';
    } else if (token[0] === '[') inClass = true;
    else if (/^[{}\]]$/.test(token)) return literal(token);
    else if (/^\(\?<?[=!]/.test(token)) backtracks = true;
    // Case is always folded by Unicode's rules, which Java's flags u and U ask for.
    else if (token.startsWith('(?')) return token.replace(/u/gi, '').replace('(?)', '');
    return token;
  });
  return { source, backtracks };
}

function literal(text: string): string {
  return text.replace(/[^\w\u0080-\uffff]/g, (character) => {
    return `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  });
}

function translateEscape(token: string, inClass: boolean): string {
  const letter = token[1];
  if (letter === 'Q') return literal(token.slice(2).replace(/\\E$/, ''));
  if (letter === 'u' && token.length > 2) {
    return literal(String.fromCharCode(Number.parseInt(token.slice(2), 16)));
  }
  // Java reads the dash in [\w-.] as itself, where the built-in engine sees a broken range.
  if (token[2] === '-') return token.slice(0, 2) + literal('-');
  if (letter === 'Z') return '$';
  if (/\W/.test(letter)) return literal(letter);
  const members = letter === 'h' ? ' \\t\\xa0' : JAVA_CLASSES.get(token.slice(3, -1));
  if (members === undefined) return token.replace('{Is', '{');
  if (letter === 'P') return inClass ? token : `[^${members}]`;
  return inClass ? members : `[${members}]`;
}

function linearMatcher(source: string): Matcher {
  const { RE2JS }: typeof Re2 = createRequire(import.meta.url)('re2js');
  const compiled = RE2JS.compile(source);
  const size = compiled.programSize();
  return (text) => {
    if (size * text.length > MAX_STEPS) throw tooCostly('is too large for a text this long');
    return compiled.testExact(text);
  };
}

let sandbox: { script: Vm.Script; scope: Vm.Context } | undefined;

function backtrackingMatcher(source: string): Matcher {
  const [prefix = '', flags = ''] = /^\(\?([ims]+)\)/.exec(source) ?? [];
  const body = new RegExp(source.slice(prefix.length), 'u').source;
  // Not ^ and $, which under the flag m would accept one line of many.
  const expression = new RegExp(`(?:${body})(?![^])`, `${flags}uy`);
  const vm: typeof Vm = createRequire(import.meta.url)('node:vm');
  // A script run with a timeout is the only way to interrupt the built-in engine.
  sandbox ??= { script: new vm.Script('test()'), scope: vm.createContext() };
  const { script, scope } = sandbox;
  return (text) => {
    expression.lastIndex = 0;
    scope.test = () => expression.test(text);
    try {
      return script.runInContext(scope, { timeout: BACKTRACKING_LIMIT_MS }) === true;
    } catch {
      throw tooCostly(`backtracked for more than ${BACKTRACKING_LIMIT_MS} ms on one text`);
    }
  };
}
