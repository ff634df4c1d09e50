import { type ErrorPlace, OrreryError } from '../../core/index.ts';

/** Past these a query is refused before it runs. They keep every later stage within its stack. */
export const SYNTAX_LIMITS = {
  /** Characters in one script. */
  length: 16 * 1024 * 1024,
  /** Words, numbers, strings and signs in one script. */
  tokens: 1_000_000,
  /** Brackets, CASEs and prefix operators within one another. */
  nesting: 200,
  /** Subqueries and FOREACH within one another. */
  subqueries: 32,
  /** Operators applied to one another's results. A run of AND, OR or XOR counts once. */
  depth: 500,
  /** Clauses and matched pattern elements that a row passes through. A run of CREATE counts once. */
  steps: 1000,
} as const;

const EXCERPT_REACH = 60;

/** The line and column of an offset, with the text around it and a caret. */
export function placeOf(text: string, offset: number): ErrorPlace {
  let line = 1;
  let lineStart = text.startsWith('\ufeff') && offset > 0 ? 1 : 0;
  for (let at = 0; at < Math.min(offset, text.length); at++) {
    if (text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n')) {
      line++;
      lineStart = at + 1;
    }
  }
  const from = Math.max(lineStart, offset - EXCERPT_REACH);
  const before = (from > lineStart ? '…' : '') + text.slice(from, offset);
  const [rest] = text.slice(offset, offset + EXCERPT_REACH + 1).split(/[\r\n]/);
  const after = rest.length > EXCERPT_REACH ? `${rest.slice(0, -1)}…` : rest;
  // Control characters would move the caret, or drive the terminal that shows the excerpt.
  const shown = (before + after).replace(/\p{Cc}/gu, ' ');
  return {
    line,
    column: offset - lineStart + 1,
    excerpt: `${shown}\n${' '.repeat([...before].length)}^`,
  };
}

/** Quotes a piece of a query for a message, cut short if it is long. */
export function quoted(text: string): string {
  const short = text.length > EXCERPT_REACH ? `${text.slice(0, EXCERPT_REACH)}…` : text;
  return `'${short.replace(/\p{Cc}/gu, ' ')}'`;
}

export interface Advice {
  /** openCypher's name for the fault. */
  readonly detail?: string;
  readonly suggestion?: string;
}

export function parseError(text: string, offset: number, message: string, advice: Advice = {}) {
  return new OrreryError('PARSE_FAILED', message, {
    suggestion: advice.suggestion,
    place: placeOf(text, offset),
    kind: { type: 'SyntaxError', detail: advice.detail ?? 'UnexpectedSyntax' },
  });
}

export function limitError(text: string, offset: number, message: string) {
  return new OrreryError('LIMIT_EXCEEDED', message, {
    suggestion: 'Split it into several statements, or pass data as a $parameter and UNWIND it.',
    place: placeOf(text, offset),
  });
}
