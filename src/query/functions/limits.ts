import {
  isList,
  isMap,
  OrreryError,
  Path,
  type Value,
  type ValueList,
  type ValueMap,
} from '../../core/index.ts';
import type { SizeLimits } from './definition.ts';

export const DEFAULT_SIZE_LIMITS: SizeLimits = {
  maxListLength: 10_000_000,
  maxStringLength: 50_000_000,
};

const SMALLER = 'Build a smaller value, or return its parts as rows.';

/** Call before building the list. */
export function checkListLength(length: number, { maxListLength }: SizeLimits): void {
  if (length <= maxListLength) return;
  const message = `A list of ${length} items is past the limit of ${maxListLength}.`;
  throw new OrreryError('LIMIT_EXCEEDED', message, { suggestion: SMALLER });
}

/** Call before building the string. */
export function checkStringLength(length: number, { maxStringLength }: SizeLimits): void {
  if (length <= maxStringLength) return;
  const message = `A string of ${length} characters is past the limit of ${maxStringLength}.`;
  throw new OrreryError('LIMIT_EXCEEDED', message, { suggestion: SMALLER });
}

const MAX_VALUE_BYTES = 512 * 1024 * 1024;
const MAX_VALUE_DEPTH = 500;
/** Smaller values are quicker to measure again than to remember. */
const REMEMBERED_BYTES = 2048;

interface Extent {
  readonly bytes: number;
  readonly depth: number;
}

const extents = new WeakMap<object, Extent>();

function isContainer(value: Value): value is ValueList | ValueMap {
  return typeof value === 'object' && (isList(value) || isMap(value));
}

function extentOf(container: ValueList | ValueMap): Extent {
  const known = extents.get(container);
  if (known) return known;
  let bytes = isList(container) ? 48 : 96 + 24 * container.size;
  let depth = 0;
  for (const item of isList(container) ? container : container.values()) {
    if (isContainer(item)) {
      const inner = extentOf(item);
      bytes += inner.bytes;
      depth = Math.max(depth, inner.depth);
    } else bytes += estimateBytes(item);
  }
  const extent = { bytes, depth: depth + 1 };
  if (bytes > REMEMBERED_BYTES) extents.set(container, extent);
  return extent;
}

/** Roughly what a value would take if none of its parts were shared. */
export function estimateBytes(value: Value): number {
  if (typeof value === 'string') return 16 + value.length;
  if (typeof value !== 'object' || value === null) return 8;
  if (isContainer(value)) return extentOf(value).bytes;
  return value instanceof Path ? 96 * value.nodes.length : 40;
}

/**
 * Passes on a list or map that was just built from other values. Parts can be shared, so sixty steps
 * of `[a, a]` cost nothing to build, yet comparing or printing the result would never end.
 */
export function checkNested<T extends ValueList | ValueMap>(container: T): T {
  const { bytes, depth } = extentOf(container);
  if (bytes <= MAX_VALUE_BYTES && depth <= MAX_VALUE_DEPTH) return container;
  const limit =
    depth > MAX_VALUE_DEPTH ? `${MAX_VALUE_DEPTH} levels` : `${MAX_VALUE_BYTES / 2 ** 20} MiB`;
  throw new OrreryError('LIMIT_EXCEEDED', `A list or map is past the limit of ${limit}.`, {
    suggestion: SMALLER,
  });
}
