/** Cypher for the editor: colours, and completion from the world's schema. */
import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from '@codemirror/language';
import { tags } from '@lezer/highlight';
import type { ConsoleProtocol as Protocol } from '../../server/index.ts';
import { world } from '../state/place.ts';
import { ask } from '../state/server.ts';

/** The parser's own, which the build fills in so that the page need not hold the parser. */
declare const KEYWORDS: readonly string[];

const SCHEMA_KEPT_MS = 15_000;
const NAME = /^[\p{L}_][\p{L}\p{N}_]*/u;
const RESERVED = new Set(KEYWORDS);

const language = StreamLanguage.define({
  startState: () => ({ inComment: false }),
  languageData: { commentTokens: { line: '//' } },
  token(stream, state) {
    if (state.inComment || stream.match('/*')) {
      state.inComment = !stream.match(/^.*?\*\//);
      if (state.inComment) stream.skipToEnd();
      return 'comment';
    }
    const before = stream.string[stream.pos - 1];
    if (stream.match(/^\/\/.*/)) return 'comment';
    if (stream.match(/^(['"])(\\.|(?!\1).)*\1?/)) return 'string';
    if (stream.match(/^(\$\w+|\d+(\.\d+)?(e[+-]?\d+)?)/i)) return 'number';
    if (!stream.match(NAME) && !stream.match(/^`[^`]*`?/)) {
      stream.next();
      return null;
    }
    if (before === ':' || before === '|') return 'typeName';
    if (before === '.') return 'propertyName';
    if (RESERVED.has(stream.current().toUpperCase())) return 'keyword';
    return stream.peek() === '(' ? 'propertyName' : null;
  },
});

const colours = HighlightStyle.define(
  (['comment', 'string', 'number', 'typeName', 'propertyName', 'keyword'] as const).map((name) => ({
    tag: tags[name],
    class: `cypher-${name}`,
  })),
);

export const cypher = [language, syntaxHighlighting(colours)];

async function rowsOf(body: string) {
  return (await ask<Protocol.Answer>('query', {}, { body })).value?.rows ?? [];
}

function named(name: unknown, type: string): Completion {
  const label = String(name);
  const isPlain = NAME.exec(label)?.[0] === label;
  return { label, type, apply: isPlain ? label : `\`${label.replaceAll('`', '``')}\`` };
}

async function readVocabulary() {
  const [schema, functions, procedures] = await Promise.all([
    rowsOf('CALL db.schema() YIELD label, properties RETURN label, properties'),
    rowsOf('CALL db.functions() YIELD name, description RETURN name, description'),
    rowsOf('CALL db.procedures() YIELD name, description RETURN name, description'),
  ]);
  const callable = ([name, description]: readonly unknown[]): Completion => ({
    label: String(name),
    info: String(description),
    type: 'function',
  });
  const distinct = (names: unknown[]) => [...new Set(names)].filter((name) => name !== null);
  const keywords = KEYWORDS.map((label) => ({ label, type: 'keyword', boost: 1 }));
  return {
    tags: distinct(schema.map(([label]) => label)).map((name) => named(name, 'class')),
    keys: distinct(schema.flatMap(([, keys]) => keys)).map((name) => named(name, 'property')),
    procedures: procedures.map(callable),
    words: [...keywords, ...functions.map(callable)],
  };
}

let kept: { world?: string; untilMs: number; read: ReturnType<typeof readVocabulary> } | undefined;

function vocabulary() {
  if (kept === undefined || kept.world !== world.value || kept.untilMs < Date.now()) {
    kept = { world: world.value, untilMs: Date.now() + SCHEMA_KEPT_MS, read: readVocabulary() };
  }
  return kept.read;
}

export async function complete(context: CompletionContext): Promise<CompletionResult | null> {
  const { pos, state, explicit } = context;
  const before = state.sliceDoc(state.doc.lineAt(pos).from, pos);
  if (/['"]|\/\//.test(before.replace(/(['"])(\\.|(?!\1).)*\1/g, ''))) return null;
  const { tags, keys, procedures, words } = await vocabulary();
  const places = [
    [/\bCALL\s+([\w.]*)$/i, procedures],
    [/[([][^(){}[\]]*[:|](\w*)$/, tags],
    [/\b((?:point|duration|vector|date|datetime)\.\w*)$/, words],
    [/[A-Za-z_)\]]\w*\.(\w*)$/, keys],
    [explicit ? /(\w*)$/ : /\b([A-Za-z]\w+)$/, words],
  ] as const;
  for (const [pattern, options] of places) {
    const typed = pattern.exec(before)?.[1];
    if (typed !== undefined) return { from: pos - typed.length, options, validFor: /^\w*$/ };
  }
  return null;
}
