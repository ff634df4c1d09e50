import type { DefinitionOf } from '../../core/index.ts';
import type { ExpressionOf } from './ast.ts';
import { parseMap } from './atoms.ts';
import type { Cursor } from './cursor.ts';
import { parseTag } from './labels.ts';
import { parsePath } from './patterns.ts';
import { settingOf } from './settings.ts';
import { quoted } from './source.ts';

type Index = DefinitionOf<'index'>;
type Constraint = DefinitionOf<'constraint'>;

interface Target extends Pick<Index, 'element' | 'tag'> {
  readonly variable: string | undefined;
}

/** Neo4j's names for the options that have shorter ones here. */
const OPTION_NAMES: ReadonlyMap<string, string> = new Map([
  ['vector.dimensions', 'dimensions'],
  ['vector.similarity_function', 'similarity'],
  ['fulltext.analyzer', 'analyzer'],
]);

/** `(n:Label)` or `()-[r:TYPE]-()` */
function parseTarget(cursor: Cursor): Target {
  const path = parsePath(cursor);
  const { variable, labels, properties, where } = path.relationships[0] ?? path.nodes[0];
  const [relationship, another] = path.relationships;
  const hasMore = relationship && (relationship.length || path.nodes.some((node) => node.labels));
  if (labels?.kind !== 'name' || properties || where || another || hasMore) {
    cursor.fail('Expected one label, as in (n:Label), or one type, as in ()-[r:TYPE]-()', path);
  }
  return { variable, element: relationship ? 'relationship' : 'node', tag: labels.name };
}

function distinctKeys(cursor: Cursor, keys: string[]): string[] {
  if (new Set(keys).size === keys.length && keys.length > 0) return keys;
  return cursor.fail('Name at least one property, and each only once', { start: cursor.end - 1 });
}

/** `n.a`, `(n.a, n.b)` or `[n.a, n.b]` */
function parseKeys(cursor: Cursor, target: Target): string[] {
  const parseKey = () => {
    const { token } = cursor;
    if (cursor.name('a property, such as n.name') !== target.variable) {
      const message = `${quoted(token.text)} is not the variable of the pattern`;
      cursor.fail(message, token, { detail: 'UndefinedVariable' });
    }
    cursor.expect('.');
    return cursor.name('a property name');
  };
  if (cursor.at('(')) return distinctKeys(cursor, cursor.enclosed('(', parseKey, ')'));
  if (cursor.at('[')) return distinctKeys(cursor, cursor.enclosed('[', parseKey, ']'));
  return [parseKey()];
}

/** `:Label(a, b)` */
export function parseLabelAndKeys(cursor: Cursor): Pick<Index, 'tag' | 'keys'> {
  cursor.expect(':');
  const tag = parseTag(cursor);
  const keys = cursor.enclosed('(', () => cursor.name('a property name'), ')');
  return { tag, keys: distinctKeys(cursor, keys) };
}

function optionsOf(
  cursor: Cursor,
  map: ExpressionOf<'map'>,
): [string, string | number | boolean][] {
  return map.entries.flatMap(({ key, value }) =>
    key === 'indexConfig' && value.kind === 'map'
      ? optionsOf(cursor, value)
      : [[OPTION_NAMES.get(key) ?? key, settingOf(cursor, value)]],
  );
}

/** The same for the same definition, so that IF NOT EXISTS finds it again. */
function madeName(prefix: string, { element, tag, keys }: Pick<Index, 'element' | 'tag' | 'keys'>) {
  const subject = element === 'node' ? `:${tag}` : `[:${tag}]`;
  return `${prefix}${subject}(${keys.join(',')})`;
}

/** What follows `CREATE INDEX name`. */
export function parseIndex(cursor: Cursor, method: Index['method'], name?: string): Index {
  let covered: Pick<Index, 'element' | 'tag' | 'keys'>;
  if (cursor.oneOf('FOR', 'ON') === 'ON') {
    covered = { element: 'node', ...parseLabelAndKeys(cursor) };
  } else {
    const target = parseTarget(cursor);
    cursor.expect('ON');
    if (cursor.peek(1).key !== '.') cursor.accept('EACH');
    covered = { element: target.element, tag: target.tag, keys: parseKeys(cursor, target) };
  }
  if (covered.keys.length > 1 && method !== 'range' && method !== 'fulltext') {
    cursor.fail(`A ${method} index covers one property`, { start: cursor.end - 1 });
  }
  const index: Index = {
    kind: 'index',
    name: name ?? madeName(method, covered),
    method,
    ...covered,
  };
  if (!cursor.accept('OPTIONS')) return index;
  return { ...index, options: Object.fromEntries(optionsOf(cursor, parseMap(cursor))) };
}

function parseRule(cursor: Cursor, target: Target): Constraint['rule'] {
  cursor.expect('IS');
  if (cursor.at('::') || cursor.at('TYPED')) cursor.fail('Type constraints are not supported');
  if (target.element === 'node') cursor.accept('NODE');
  else if (!cursor.accept('RELATIONSHIP')) cursor.accept('REL');
  const word = cursor.oneOf('UNIQUE', 'KEY', 'PRIMARY', 'NOT');
  if (word === 'PRIMARY') cursor.expect('KEY');
  if (word !== 'NOT') return word === 'UNIQUE' ? 'unique' : 'key';
  cursor.expect('NULL');
  return 'exists';
}

/** What follows `CREATE CONSTRAINT name`. `ON … ASSERT` is the older spelling. */
export function parseConstraint(cursor: Cursor, name?: string): Constraint {
  cursor.oneOf('FOR', 'ON');
  const target = parseTarget(cursor);
  if (!cursor.accept('ASSERT')) cursor.expect('REQUIRE');
  const covered = { element: target.element, tag: target.tag, keys: parseKeys(cursor, target) };
  const rule = parseRule(cursor, target);
  return { kind: 'constraint', name: name ?? madeName(rule, covered), rule, ...covered };
}
