import type { GraphExport } from '../../database/index.ts';
import { csvLine } from '../rows.ts';
import { keysOf, propertyOf } from './properties.ts';

/** One table: the nodes, then the relationships, with a column for each property key. */
export function* csv({ nodes, relationships }: GraphExport): Generator<string> {
  const keys = keysOf([...nodes, ...relationships]);
  yield csvLine([':ID', ':LABEL', ':START_ID', ':TYPE', ':END_ID', ...keys]);
  for (const node of nodes) {
    const cells = keys.map((key) => propertyOf(node, key));
    yield csvLine([node.id, node.labels.join(';') || null, null, null, null, ...cells]);
  }
  for (const edge of relationships) {
    const cells = keys.map((key) => propertyOf(edge, key));
    yield csvLine([null, null, edge.start, edge.type, edge.end, ...cells]);
  }
}
