import { float, Interner, type Names, OBSERVATION_CLASSES, type Value } from '../core/index.ts';

/**
 * A belief is the fused position and presence of an element. Nearly every observation changes all
 * of it, so it is kept and versioned as one row of doubles instead of as separate properties. It
 * shadows the ordinary properties whose keys it provides.
 */
export const BELIEF = { x: 0, y: 1, z: 2, confidence: 3, timeUs: 4, packed: 5 } as const;
export const BELIEF_SLOTS = 6;

/** Interned first, in this order, so that a key's id is also its bit in a belief's mask. */
export const KEY = {
  x: 0,
  y: 1,
  z: 2,
  longitude: 3,
  latitude: 4,
  height: 5,
  _confidence: 6,
  _timestamp_ms: 7,
  _source: 8,
  _source_count: 9,
  _observation_class: 10,
  _base_confidence: 11,
  id: 12,
} as const;

/** Keys below this can come from a belief. */
export const BELIEF_KEYS = 11;
export const POSITION_MASK = 0b111111;
export const PRESENCE_MASK = 0b11111000000;

const CLASS_SHIFT = BELIEF_KEYS;
const COUNT_SHIFT = CLASS_SHIFT + 2;
const MAX_COUNT = 0x1ffff;
const SOURCE_SCALE = 0x40000000;

export function createNames(): Names {
  return { tags: new Interner(), keys: new Interner(Object.keys(KEY)), sources: new Interner() };
}

export function positionMask(geodetic: boolean, hasZ: boolean): number {
  return (hasZ ? 0b111 : 0b11) << (geodetic ? KEY.longitude : KEY.x);
}

/** The slot that holds the mask of provided keys, the class, the number of voters and the source. */
export function pack(mask: number, rank: number, count: number, source: number): number {
  const flags = mask | (rank << CLASS_SHIFT) | (Math.min(count, MAX_COUNT) << COUNT_SHIFT);
  return source * SOURCE_SCALE + flags;
}

export const maskOf = (packed: number): number => packed & (POSITION_MASK | PRESENCE_MASK);
export const rankOf = (packed: number): number => (packed >> CLASS_SHIFT) & 3;
export const countOf = (packed: number): number => (packed >> COUNT_SHIFT) & MAX_COUNT;
export const sourceOf = (packed: number): number => Math.floor(packed / SOURCE_SCALE);

/** The names of the keys that a belief with this mask answers for. */
export function keysOfMask(mask: number): string[] {
  const provided = Object.keys(KEY).filter((_, key) => mask & (1 << key));
  return provided.includes('_confidence') ? [...provided, '_base_confidence'] : provided;
}

/** What the belief at `row[at]` gives for a key, or undefined if it does not provide it. */
export function beliefValue(
  row: Float64Array,
  at: number,
  key: number,
  sources: Interner,
): Value | undefined {
  const packed = row[at + BELIEF.packed];
  if ((packed & (1 << key)) === 0) return undefined;
  if (key < KEY._confidence) return float(row[at + (key % 3)]);
  if (key === KEY._confidence) return float(row[at + BELIEF.confidence]);
  if (key === KEY._timestamp_ms) return row[at + BELIEF.timeUs] / 1000;
  if (key === KEY._source) return sources.name(sourceOf(packed));
  return key === KEY._source_count ? countOf(packed) : OBSERVATION_CLASSES[rankOf(packed)];
}

/** As {@link beliefValue} up to `_timestamp_ms`, but allocates nothing: NaN unless that is a plain number. */
export function beliefNumber(row: Float64Array, at: number, key: number): number {
  if ((row[at + BELIEF.packed] & (1 << key)) === 0) return Number.NaN;
  if (key === KEY._timestamp_ms) return row[at + BELIEF.timeUs] / 1000;
  return fractionOrNaN(row[at + (key === KEY._confidence ? BELIEF.confidence : key % 3)]);
}

/** A whole float is no plain number, since that would be an integer. */
export function fractionOrNaN(value: number): number {
  return Math.floor(value) < value ? value : Number.NaN;
}
