/** The common part of Lucene's query syntax. */
import { OrreryError } from '../../core/index.ts';
import { splitWords } from './words.ts';

export type Presence = 'may' | 'must' | 'not';

export interface Clause {
  presence: Presence;
  readonly boost: number;
  readonly query: TextQuery;
}

/** `field` is the place of a property among those of the index. */
export type TextQuery =
  /** These words in a row. */
  | { readonly kind: 'phrase'; readonly words: readonly string[]; readonly field?: number }
  | { readonly kind: 'prefix'; readonly word: string; readonly field?: number }
  | {
      readonly kind: 'fuzzy';
      readonly word: string;
      readonly edits: number;
      readonly field?: number;
    }
  | { readonly kind: 'group'; readonly clauses: readonly Clause[] };

const MAX_CHARACTERS = 10_000;
const MAX_CLAUSES = 1024;
const MAX_DEPTH = 32;
const MAX_EDITS = 2;
const BARE = /(?:\\.|[^\s()"^~*\\])+/sy;

function refuse(message: string): OrreryError {
  const suggestion = 'A backslash makes a character plain text, and {plain: true} all of them.';
  return new OrreryError('INVALID_ARGUMENT', `The search text ${message}`, {
    field: 'query',
    suggestion,
  });
}

function checkLength(text: string): void {
  if (text.length > MAX_CHARACTERS) throw refuse(`is longer than ${MAX_CHARACTERS} characters`);
}

/** Any word will do. Without spaces to tell the words, any two characters in a row will. */
function anyOf(text: string, field?: number): TextQuery & { kind: 'group' } {
  const words = splitWords(text);
  const phrases = words.flatMap((word, at) => {
    if (word.joined) return [`${words[at - 1].text} ${word.text}`];
    return words[at + 1]?.joined ? [] : [word.text];
  });
  const clauses = [...new Set(phrases)].map((phrase): Clause => {
    return {
      presence: 'may',
      boost: 1,
      query: { kind: 'phrase', words: phrase.split(' '), field },
    };
  });
  return { kind: 'group', clauses };
}

/** For text that is only text, such as a question. */
export function anyWordOf(text: string): TextQuery {
  checkLength(text);
  return anyOf(text);
}

class Parser {
  #at = 0;
  #clauses = 0;

  constructor(
    private readonly text: string,
    private readonly fields: readonly string[],
  ) {}

  group(depth: number, field?: number): TextQuery {
    if (depth > MAX_DEPTH) throw refuse(`nests more than ${MAX_DEPTH} brackets`);
    const clauses: Clause[] = [];
    for (this.#take(/\s*/y); !this.#take(depth > 0 ? /\)/y : /$/y); this.#take(/\s*/y)) {
      if (++this.#clauses > MAX_CLAUSES) throw refuse(`has more than ${MAX_CLAUSES} terms`);
      const both = /^[A&]/.test(this.#take(/(AND|OR|&&|\|\|)(\s+|(?=[("]))/y)?.[0] ?? '');
      const last = clauses.at(-1);
      if (both && last?.presence === 'may') last.presence = 'must';
      let presence: Presence = this.#take(/\+(?=\S)/y) || both ? 'must' : 'may';
      if (this.#take(/[-!](?=[^\s)])|NOT(\s+|(?=[("]))/y)) presence = 'not';
      const query = this.#operand(depth, this.#field() ?? field);
      const boost = Number(this.#take(/\^(\d{1,6}(\.\d+)?)/y)?.[1] ?? 1);
      // Punctuation alone asks for nothing.
      if (query.kind !== 'group' || query.clauses.length > 0)
        clauses.push({ presence, boost, query });
    }
    return { kind: 'group', clauses };
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.text);
    if (match) this.#at = pattern.lastIndex;
    return match;
  }

  /** A colon after any other word is punctuation. */
  #field(): number | undefined {
    const field = this.fields.findIndex((name) => this.text.startsWith(`${name}:`, this.#at));
    if (field < 0) return undefined;
    this.#at += this.fields[field].length + 1;
    this.#take(/\s*/y);
    return field;
  }

  #operand(depth: number, field?: number): TextQuery {
    if (this.#take(/\(/y)) return this.group(depth + 1, field);
    if (this.#take(/[[{]\S+ TO /y)) throw refuse('has a range, which is not supported');
    const quoted = this.#take(/"((?:\\.|[^"\\])*)"/sy);
    const text = quoted?.[1] ?? this.#take(BARE)?.[0];
    if (text === undefined) throw this.#unexpected();
    const words = splitWords(text).map((word) => word.text);
    if (quoted && words.length > 0) return { kind: 'phrase', words, field };
    const suffix = words.length > 0 && this.#take(/(\*|~(\d?))(?=$|[\s)^])/y);
    if (!suffix) return anyOf(text, field);

    const word = words.pop() as string;
    const edits = Math.min(Number(suffix[2] || MAX_EDITS), MAX_EDITS);
    const last: TextQuery =
      suffix[1] === '*' ? { kind: 'prefix', word, field } : { kind: 'fuzzy', word, edits, field };
    const parts = words.length > 0 ? [{ kind: 'phrase', words, field } as const, last] : [last];
    return {
      kind: 'group',
      clauses: parts.map((query) => ({ presence: 'must', boost: 1, query })),
    };
  }

  #unexpected(): OrreryError {
    const character = this.text[this.#at];
    if (character === undefined)
      return refuse('ends where a word or a closing bracket must follow');
    const what = character === '"' ? 'a quote that is never closed' : `a misplaced '${character}'`;
    return refuse(`has ${what} at character ${this.#at + 1}`);
  }
}

export function parseTextQuery(text: string, fields: readonly string[]): TextQuery {
  checkLength(text);
  return new Parser(text, fields).group(0);
}
