import {
  isList,
  isMap,
  NodeRef,
  Path,
  RelationshipRef,
  type Value,
  type ValueList,
} from '../../core/index.ts';
import { estimateBytes } from '../functions/index.ts';

const SLOT_BYTES = 8;
const ROW_BYTES = 80;
/** An element that is returned becomes an object with all its properties. */
const RETURNED_ELEMENT_BYTES = 400;

/** The cost of keeping a row within the query. What it shares with the one kept before it is free. */
export function sizeOfRow(row: ValueList, previous?: ValueList): number {
  let bytes = ROW_BYTES;
  for (let i = 0; i < row.length; i++) {
    const shared = previous !== undefined && row[i] === previous[i];
    bytes += SLOT_BYTES + (shared ? 0 : estimateBytes(row[i]));
  }
  return bytes;
}

function elementsIn(value: Value): number {
  if (typeof value !== 'object' || value === null) return 0;
  if (value instanceof NodeRef || value instanceof RelationshipRef) return 1;
  if (value instanceof Path) return value.nodes.length + value.relationships.length;
  let count = 0;
  if (isList(value) || isMap(value)) for (const item of value.values()) count += elementsIn(item);
  return count;
}

/** The cost of a row to the caller, who keeps it and converts it. */
export function sizeOfResult(row: ValueList): number {
  let bytes = sizeOfRow(row) + ROW_BYTES;
  for (let i = 0; i < row.length; i++) bytes += elementsIn(row[i]) * RETURNED_ELEMENT_BYTES;
  return bytes;
}
