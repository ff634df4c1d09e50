import type { Span } from './ast.ts';
import { limitError, parseError, quoted, SYNTAX_LIMITS } from './source.ts';

export interface Token extends Span {
  /** A `word` may be a keyword; a `name` was in backticks. `unclosed` runs to the end of the text. */
  readonly type: 'word' | 'name' | 'string' | 'number' | 'parameter' | 'sign' | 'unclosed' | 'end';
  /** What the grammar matches: a word in upper case, or a sign. Otherwise empty. */
  readonly key: string;
  /** The content, without quotes, escapes or `$`. A number is as typed, and may be malformed. */
  readonly text: string;
}

// No pattern repeats a group: on megabytes of input that would exhaust the matcher's stack.
const SPACE = /\s+|\/\/[^\r\n]*/y;
const WORD = /[\p{ID_Start}_][\p{ID_Continue}$]*/uy;
const WORD_REST = /[\p{ID_Continue}$]*/uy;
const NUMBER = /0[xX]|(?:\d[\d_]*(?:\.\d[\d_]*)?|\.\d[\d_]*)(?:[eE][+-]?\d)?/y;
const SIGN = /<>|!=|<=|>=|=~|\+=|\.\.|::|\|\||[-+*/%^=<>()[\]{},.:;|&!]/y;
const ESCAPE = /\\(?:u[\dA-Fa-f]{4}|U[\dA-Fa-f]{8}|.)/gs;
const ESCAPED: Readonly<Record<string, string>> = {
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  '\\': '\\',
  "'": "'",
  '"': '"',
  '`': '`',
};

/** Where a match that begins at `start` ends; `start` if there is none. */
function reach(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

function unclosed(what: string, text: string, start: number): Token {
  return { type: 'unclosed', key: '', text: what, start, end: text.length };
}

/** An unknown escape stays as typed, so that `'\d+'` is the regular expression that it looks like. */
function unescaped(text: string, start: number, end: number): string {
  return text.slice(start, end).replace(ESCAPE, (sequence, offset: number) => {
    if (sequence.length === 2 && sequence !== '\\u') return ESCAPED[sequence[1]] ?? sequence;
    const point = Number.parseInt(sequence.slice(2), 16);
    if (point <= 0x10ffff) return String.fromCodePoint(point);
    throw parseError(text, start + offset, 'Invalid Unicode escape', {
      detail: 'InvalidUnicodeLiteral',
      suggestion: 'Write four hexadecimal digits after \\u, or \\\\ for a backslash.',
    });
  });
}

function readString(text: string, start: number): Token {
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (text[at] === text[start]) {
      return { type: 'string', key: '', text: unescaped(text, start + 1, at), start, end: at + 1 };
    }
  }
  return unclosed('string', text, start);
}

function readName(text: string, start: number): Token {
  let close = text.indexOf('`', start + 1);
  while (close >= 0 && text[close + 1] === '`') close = text.indexOf('`', close + 2);
  if (close < 0) return unclosed('name', text, start);
  const name = text.slice(start + 1, close).replaceAll('``', '`');
  return { type: 'name', key: '', text: name, start, end: close + 1 };
}

function readParameter(text: string, start: number): Token {
  if (text[start + 1] === '`') {
    const name = readName(text, start + 1);
    return name.type === 'name' ? { ...name, type: 'parameter', start } : name;
  }
  if (text[start + 1] === '(') {
    throw parseError(text, start, 'Labels and types computed with $(…) are not supported', {
      suggestion: 'Filter with WHERE $label IN labels(n), or WHERE type(r) = $type.',
    });
  }
  const end = reach(WORD_REST, text, start + 1);
  if (end === start + 1) throw parseError(text, start, "Expected a parameter's name after '$'");
  return { type: 'parameter', key: '', text: text.slice(start + 1, end), start, end };
}

function refuseCharacter(text: string, start: number): never {
  const point = text.codePointAt(start) ?? 0;
  const code = `U+${point.toString(16).toUpperCase().padStart(4, '0')}`;
  const message = `Unexpected character ${quoted(String.fromCodePoint(point))} (${code})`;
  const suggestion = text[start] === '?' ? 'A parameter is written $name.' : undefined;
  if (point < 128) throw parseError(text, start, message, { suggestion });
  throw parseError(text, start, message, {
    detail: 'InvalidUnicodeCharacter',
    suggestion: 'Use plain quotes and hyphens; a word processor may have replaced them.',
  });
}

function readToken(text: string, start: number): Token {
  const first = text[start];
  if (first === "'" || first === '"') return readString(text, start);
  if (first === '`') return readName(text, start);
  if (first === '$') return readParameter(text, start);
  let end = reach(WORD, text, start);
  if (end > start) {
    const word = text.slice(start, end);
    return { type: 'word', key: word.toUpperCase(), text: word, start, end };
  }
  end = reach(NUMBER, text, start);
  if (end > start) {
    end = reach(WORD_REST, text, end);
    return { type: 'number', key: '', text: text.slice(start, end), start, end };
  }
  end = reach(SIGN, text, start);
  if (end === start) refuseCharacter(text, start);
  const sign = text.slice(start, end);
  return { type: 'sign', key: sign === '!=' ? '<>' : sign, text: sign, start, end };
}

/** The tokens of a script, without space and comments. The last is always `end`. */
export function tokenize(text: string): Token[] {
  const { length, tokens: most } = SYNTAX_LIMITS;
  if (text.length > length)
    throw limitError(text, 0, `The query is over ${length} characters long`);
  const tokens: Token[] = [];
  let at = 0;
  while (at < text.length) {
    const afterSpace = reach(SPACE, text, at);
    if (afterSpace > at) {
      at = afterSpace;
    } else if (text.startsWith('/*', at)) {
      const close = text.indexOf('*/', at + 2);
      if (close < 0) tokens.push(unclosed('comment', text, at));
      at = close < 0 ? text.length : close + 2;
    } else {
      if (tokens.length === most) throw limitError(text, at, `The query has over ${most} tokens`);
      const token = readToken(text, at);
      tokens.push(token);
      at = token.end;
    }
  }
  const end = tokens.at(-1)?.end ?? 0;
  tokens.push({ type: 'end', key: '', text: '', start: end, end });
  return tokens;
}
