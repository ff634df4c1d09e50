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

/** As many pieces as one operation, which cannot pause, handles in some tens of milliseconds. */
const MAX_PIECES = 500_000;

/** Call before taking a value apart. `doing` begins the message. */
export function checkPieces(count: number, doing: string): void {
  if (count <= MAX_PIECES) return;
  const message = `${doing} would take more than ${MAX_PIECES} pieces in one step.`;
  throw new OrreryError('LIMIT_EXCEEDED', message, { suggestion: SMALLER });
}

/** As {@link checkPieces}, for all that a list or map holds. */
export function checkContents(value: Value, doing: string): void {
  if (isContainer(value)) checkPieces(extentOf(value).pieces, doing);
}

const MAX_VALUE_BYTES = 512 * 1024 * 1024;
const MAX_VALUE_DEPTH = 500;
const LIST_BYTES = 48;
/** Smaller values are quicker to measure again than to remember. */
const REMEMBERED_BYTES = 2048;

interface Extent {
  readonly bytes: number;
  readonly depth: number;
  /** Its items, and theirs. */
  readonly pieces: number;
}

const extents = new WeakMap<object, Extent>();

function isContainer(value: Value): value is ValueList | ValueMap {
  return typeof value === 'object' && (isList(value) || isMap(value));
}

function extentOf(container: ValueList | ValueMap): Extent {
  const known = extents.get(container);
  if (known) return known;
  let bytes = isList(container) ? LIST_BYTES : 96 + 24 * container.size;
  let depth = 0;
  let pieces = isList(container) ? container.length : container.size;
  for (const item of isList(container) ? container : container.values()) {
    if (isContainer(item)) {
      const inner = extentOf(item);
      bytes += inner.bytes;
      pieces += inner.pieces;
      depth = Math.max(depth, inner.depth);
    } else bytes += estimateBytes(item);
  }
  const extent = { bytes, depth: depth + 1, pieces };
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
  return withExtent(container, extentOf(container));
}

/** As {@link checkNested} of `a.concat(b)`, without measuring a long list again. */
export function joinLists(a: ValueList, b: ValueList, limits: SizeLimits): ValueList {
  checkListLength(a.length + b.length, limits);
  const [first, second] = [extentOf(a), extentOf(b)];
  const bytes = first.bytes + second.bytes - LIST_BYTES;
  const depth = Math.max(first.depth, second.depth);
  return withExtent(a.concat(b), { bytes, depth, pieces: first.pieces + second.pieces });
}

/** A list that is measured as it grows, so that finishing a long one is no long step. */
export class GrowingList {
  readonly #items: Value[] = [];
  #bytes = LIST_BYTES;
  #depth = 1;
  #innerPieces = 0;

  constructor(private readonly limits: SizeLimits) {}

  /** Returns the estimated size so far. */
  push(item: Value): number {
    checkListLength(this.#items.push(item), this.limits);
    if (isContainer(item)) {
      const { bytes, depth, pieces } = extentOf(item);
      this.#innerPieces += pieces;
      this.#bytes += bytes;
      this.#depth = Math.max(this.#depth, depth + 1);
    } else this.#bytes += estimateBytes(item);
    return this.#bytes;
  }

  finish(): ValueList {
    const pieces = this.#items.length + this.#innerPieces;
    return withExtent(this.#items, { bytes: this.#bytes, depth: this.#depth, pieces });
  }
}

function withExtent<T extends ValueList | ValueMap>(container: T, extent: Extent): T {
  const { bytes, depth } = extent;
  if (bytes > REMEMBERED_BYTES) extents.set(container, extent);
  if (bytes <= MAX_VALUE_BYTES && depth <= MAX_VALUE_DEPTH) return container;
  const limit =
    depth > MAX_VALUE_DEPTH ? `${MAX_VALUE_DEPTH} levels` : `${MAX_VALUE_BYTES / 2 ** 20} MiB`;
  throw new OrreryError('LIMIT_EXCEEDED', `A list or map is past the limit of ${limit}.`, {
    suggestion: SMALLER,
  });
}
