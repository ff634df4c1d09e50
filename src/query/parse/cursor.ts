import type { Span } from './ast.ts';
import { habitAdvice } from './habits.ts';
import { type Token, tokenize } from './lexer.ts';
import { type Advice, limitError, parseError, quoted, SYNTAX_LIMITS } from './source.ts';
import { didYouMean, KEYWORDS } from './spelling.ts';

export const ENDS_EARLY = 'but the query ends here';

function pairBrackets(tokens: readonly Token[]): Int32Array {
  const closers = new Int32Array(tokens.length).fill(tokens.length - 1);
  const open: number[] = [];
  tokens.forEach(({ key }, index) => {
    if (key === '(' || key === '[' || key === '{') open.push(index);
    else if (key === ')' || key === ']' || key === '}') closers[open.pop() ?? index] = index;
    else closers[index] = index;
  });
  return closers;
}

function spelled(key: string): string {
  return /^\w/.test(key) ? key : `'${key}'`;
}

export function alternatives(words: readonly string[]): string {
  return words.length > 1 ? `${words.slice(0, -1).join(', ')} or ${words.at(-1)}` : words[0];
}

/**
 * A place in the tokens of a script. The parser never backs up: where two readings begin alike, it
 * looks past whole brackets to choose, which keeps its time linear.
 */
export class Cursor {
  index = 0;
  /** The index of a `|` that belongs to a comprehension, and so cannot join labels or types. */
  reservedBar = -1;
  /** The height of the tallest tree built so far within the expression being read. */
  height = 0;
  private nesting = 0;
  private readonly tokens: readonly Token[];
  private readonly closers: Int32Array;

  constructor(readonly text: string) {
    this.tokens = tokenize(text);
    this.closers = pairBrackets(this.tokens);
    const last = this.tokens.at(-2);
    if (last?.type === 'unclosed') this.fail(`This ${last.text} is never closed`, last);
  }

  get token(): Token {
    return this.tokens[this.index];
  }

  peek(ahead: number): Token {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)];
  }

  /** How far ahead the next token lies, taking an opening bracket and all it holds as one. */
  past(ahead: number): number {
    return this.closers[Math.min(this.index + ahead, this.tokens.length - 1)] + 1 - this.index;
  }

  /** Where the last token taken ends. */
  get end(): number {
    return this.tokens[this.index - 1].end;
  }

  next(): Token {
    const { token } = this;
    if (token.type !== 'end') this.index++;
    return token;
  }

  /** Whether these keywords or signs come next, in this order. */
  at(...keys: string[]): boolean {
    return keys.every((key, ahead) => this.peek(ahead).key === key);
  }

  atName(ahead = 0): boolean {
    const { type } = this.peek(ahead);
    return type === 'word' || type === 'name';
  }

  accept(...keys: string[]): boolean {
    if (!this.at(...keys)) return false;
    this.index += keys.length;
    return true;
  }

  expect(...keys: string[]): void {
    for (const key of keys) this.oneOf(key);
  }

  oneOf<Key extends string>(...keys: Key[]): Key {
    const found = keys.find((key) => this.accept(key));
    return found ?? this.unexpected(alternatives(keys.map(spelled)), keys);
  }

  /** Any word will do as a name, since keywords are known by their place. */
  name(what: string): string {
    return this.atName() ? this.next().text : this.unexpected(what);
  }

  dottedName(what: string): string {
    let name = this.name(what);
    while (this.accept('.')) name += `.${this.name(what)}`;
    return name;
  }

  /** One or more, with `separator` between them. */
  separated<T>(item: (cursor: Cursor) => T, separator = ','): T[] {
    const items = [item(this)];
    while (this.accept(separator)) items.push(item(this));
    return items;
  }

  /** None or more, with commas between them, in brackets. */
  enclosed<T>(open: string, item: (cursor: Cursor) => T, close: string): T[] {
    this.expect(open);
    if (this.accept(close)) return [];
    const items = this.separated(item);
    this.oneOf(',', close);
    return items;
  }

  /** Every rule that can contain itself goes through here. */
  nested<T>(rule: (cursor: Cursor) => T): T {
    if (++this.nesting > SYNTAX_LIMITS.nesting) {
      const message = `The query is nested more than ${SYNTAX_LIMITS.nesting} levels deep`;
      throw limitError(this.text, this.token.start, message);
    }
    const result = rule(this);
    this.nesting--;
    return result;
  }

  /** Counts a node put on top of what was read. `a + b + c` grows tall without any recursion. */
  grow(): void {
    if (++this.height <= SYNTAX_LIMITS.depth) return;
    const message = `An expression applies more than ${SYNTAX_LIMITS.depth} operators in a row`;
    throw limitError(this.text, this.token.start, message);
  }

  fail(message: string, at: Pick<Span, 'start'> = this.token, advice?: Advice): never {
    throw parseError(this.text, at.start, message, advice);
  }

  /** Refuses the next token. A word near one of `keywords` is taken for a slip of the finger. */
  unexpected(wanted: string, keywords: readonly string[] = []): never {
    const { token } = this;
    if (token.type === 'end') this.fail(`Expected ${wanted}, ${ENDS_EARLY}`);
    const text = this.text.slice(token.start, token.end);
    const typed =
      token.type === 'string' ? `the string ${quoted(text.slice(1, -1))}` : quoted(text);
    const keys = (from: number, to: number) =>
      this.tokens.slice(Math.max(0, from), to).map(({ key }) => key || '_');
    const habit = habitAdvice(keys(this.index - 3, this.index), keys(this.index, this.index + 2));
    if (habit) this.fail(`Expected ${wanted}, but found ${typed}`, token, { suggestion: habit });
    const isUnknown = token.type === 'word' && !KEYWORDS.includes(token.key);
    const meant = isUnknown ? didYouMean(token.key, keywords) : undefined;
    if (meant)
      this.fail(`Unknown keyword ${typed}`, token, { suggestion: `Did you mean ${meant}?` });
    return this.fail(`Expected ${wanted}, but found ${typed}`);
  }
}
