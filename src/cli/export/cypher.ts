import { formatName, formatValue, fromJs } from '../../core/index.ts';
import type { GraphExport, StoredProperties } from '../../database/index.ts';
import { printable } from '../terminal.ts';

function filler(tags: readonly string[], properties: StoredProperties): string {
  const map = Object.keys(properties).length > 0 ? ` ${formatValue(fromJs(properties))}` : '';
  return printable(tags.map((tag) => `:${formatName(tag)}`).join('') + map);
}

/** One statement that creates the graph. */
export function* cypher({ nodes, relationships }: GraphExport): Generator<string> {
  for (const { id, labels, properties } of nodes) {
    yield `CREATE (n${id}${filler(labels, properties)})\n`;
  }
  for (const { start, type, end, properties } of relationships) {
    yield `CREATE (n${start})-[${filler([type], properties)}]->(n${end})\n`;
  }
}
