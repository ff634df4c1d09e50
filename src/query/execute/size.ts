import {
  isList,
  isMap,
  NodeRef,
  OrreryError,
  Path,
  RelationshipRef,
  type Value,
  type ValueList,
  type ValueMap,
} from '../../core/index.ts';

/** Comparing, keying and printing a value all recurse into it. */
export const MAX_VALUE_DEPTH = 500;

const SLOT_BYTES = 16;
const OBJECT_BYTES = 64;
const MAP_BYTES = 160;
/** Far more than a reference, since one that is returned becomes an object with all its properties. */
const ELEMENT_BYTES = 256;
const REMEMBER_FROM_BYTES = 4096;

interface Extent {
  readonly bytes: number;
  readonly depth: number;
}

/** Keeps the cost linear for a value that holds one large part many times over. */
const remembered = new WeakMap<ValueList | ValueMap, Extent>();

function extentOf(container: ValueList | ValueMap): Extent {
  const known = remembered.get(container);
  if (known) return known;
  let bytes = isList(container) ? OBJECT_BYTES : MAP_BYTES + container.size * SLOT_BYTES;
  let depth = 1;
  for (const item of container.values()) {
    if (typeof item === 'object' && (isList(item) || isMap(item))) {
      const inner = extentOf(item);
      bytes += inner.bytes;
      depth = Math.max(depth, inner.depth + 1);
    } else bytes += sizeOf(item);
  }
  if (depth > MAX_VALUE_DEPTH) {
    throw new OrreryError('LIMIT_EXCEEDED', `Values nest at most ${MAX_VALUE_DEPTH} deep`, {
      suggestion: 'Build a flat list instead.',
    });
  }
  const extent = { bytes, depth };
  if (bytes >= REMEMBER_FROM_BYTES) remembered.set(container, extent);
  return extent;
}

/** An estimate in bytes, as if no part were shared. Refuses a value that is nested too deeply. */
export function sizeOf(value: Value): number {
  if (typeof value === 'string') return SLOT_BYTES * 2 + value.length;
  if (typeof value !== 'object' || value === null) return SLOT_BYTES;
  if (value instanceof NodeRef || value instanceof RelationshipRef) return ELEMENT_BYTES;
  if (isList(value) || isMap(value)) return extentOf(value).bytes;
  return value instanceof Path ? value.nodes.length * 2 * ELEMENT_BYTES : OBJECT_BYTES;
}

/** The cost of keeping a value within the query, where an element stays a reference. */
export function sizeOfHeld(value: Value): number {
  return value instanceof NodeRef || value instanceof RelationshipRef
    ? OBJECT_BYTES
    : sizeOf(value);
}

/** The cost of keeping a row. What it shares with the one kept before it is free. */
export function sizeOfRow(row: ValueList, previous?: ValueList): number {
  let bytes = OBJECT_BYTES;
  for (let i = 0; i < row.length; i++) {
    bytes += previous !== undefined && row[i] === previous[i] ? SLOT_BYTES : sizeOfHeld(row[i]);
  }
  return bytes;
}
