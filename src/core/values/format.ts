import { Point } from './point.ts';
import { Duration, Temporal } from './temporal/index.ts';
import {
  isList,
  NodeRef,
  Path,
  RelationshipRef,
  type Value,
  type ValueMap,
  WholeFloat,
} from './value.ts';

const ESCAPES: Record<string, string> = {
  '\\': '\\\\',
  "'": "\\'",
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
};

/** A value as Cypher literal text, on one line. Elements are drawn as patterns. */
export function formatValue(value: Value): string {
  if (typeof value === 'string') return `'${value.replace(/[\\'\p{Cc}]/gu, escapeCharacter)}'`;
  if (typeof value === 'number' && !Number.isSafeInteger(value)) return formatFloat(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof WholeFloat) return formatFloat(value.value);
  if (isList(value)) return `[${value.map(formatValue).join(', ')}]`;
  if (value instanceof Temporal) return `${value.type.toLowerCase()}('${value}')`;
  if (value instanceof Duration) return `duration('${value}')`;
  if (value instanceof Point) return value.toString();
  if (value instanceof NodeRef) return `(${formatElement(value)})`;
  if (value instanceof RelationshipRef) return `[${formatElement(value)}]`;
  return value instanceof Path ? formatPath(value) : formatMap(value);
}

/** A label, type or key, in backticks if it needs them. */
export function formatName(name: string): string {
  return /^[\p{ID_Start}_]\p{ID_Continue}*$/u.test(name)
    ? name
    : `\`${name.replaceAll('`', '``')}\``;
}

function escapeCharacter(character: string): string {
  return ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

function formatFloat(value: number): string {
  if (Object.is(value, -0)) return '-0.0';
  const text = String(value).replace('e+', 'e');
  return /^-?\d+$/.test(text) ? `${text}.0` : text;
}

function formatMap(map: ValueMap): string {
  const entries = [...map].map(([key, value]) => `${formatName(key)}: ${formatValue(value)}`);
  return `{${entries.join(', ')}}`;
}

function formatElement(element: NodeRef | RelationshipRef): string {
  const { graph, id } = element;
  const elements = element instanceof NodeRef ? graph.nodes : graph.relationships;
  if (!elements.exists(id)) return '';
  const tags = elements.tags(id).map((tag) => `:${formatName(tag)}`);
  const properties = elements.properties(id);
  return `${tags.join('')} ${properties.size > 0 ? formatMap(properties) : ''}`.trim();
}

function formatPath({ nodes, relationships }: Path): string {
  const steps = relationships.map((relationship, i) => {
    const forward = relationship.graph.relationships.start(relationship.id) === nodes[i].id;
    const body = formatValue(relationship);
    return (forward ? `-${body}->` : `<-${body}-`) + formatValue(nodes[i + 1]);
  });
  return formatValue(nodes[0]) + steps.join('');
}
