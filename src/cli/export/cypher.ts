import type { GraphExport } from '../../database/index.ts';
import { elementText } from '../cell.ts';
import { printable } from '../terminal.ts';

/** One statement that creates the graph. */
export function* cypher({ nodes, relationships }: GraphExport): Generator<string> {
  for (const { id, labels, properties } of nodes) {
    yield `CREATE (n${id}${printable(elementText(labels, properties))})\n`;
  }
  for (const { start, type, end, properties } of relationships) {
    yield `CREATE (n${start})-[${printable(elementText([type], properties))}]->(n${end})\n`;
  }
}
