import { encodeValue, type Interner, order, type Value } from '../core/index.ts';

/**
 * A claim is a row of numbers. `rank` is its class, 0 for the best; a coordinate that it lacks is NaN;
 * `seq`, `stream` and `offset` say where it came from.
 */
export const CLAIM = {
  source: 0,
  timeUs: 1,
  rank: 2,
  confidence: 3,
  geodetic: 4,
  x: 5,
  y: 6,
  z: 7,
  seq: 8,
  stream: 9,
  offset: 10,
} as const;
export const CLAIM_SLOTS = 11;

function compareValues(a: Value, b: Value): number {
  const byOrder = order(a, b);
  if (byOrder !== 0) return byOrder;
  // Values that sort alike, such as 1 and 1.0, still need a winner that arrival does not choose.
  const [left, right] = [a, b].map((value) => JSON.stringify(encodeValue(value)));
  return left === right ? 0 : left < right ? -1 : 1;
}

/** The claims on one field of a subject: each source's newest, in source-name order. */
export class Field {
  constructor(
    /** Rows of {@link CLAIM_SLOTS} numbers, side by side so that a vote reads one run of memory. */
    public rows: number[] = [],
    /** For a property, each claim's value. */
    readonly values: Value[] | null = null,
  ) {}

  get isEmpty(): boolean {
    return this.rows.length === 0;
  }

  /** Where a source's row starts, or -1. */
  find(source: number): number {
    const { rows } = this;
    for (let at = 0; at < rows.length; at += CLAIM_SLOTS) if (rows[at] === source) return at;
    return -1;
  }

  /** Reads one number from each cache line of the rows. */
  touch(): number {
    const { rows } = this;
    let sum = 0;
    for (let at = 0; at < rows.length; at += 8) sum += rows[at];
    return sum;
  }

  value(at: number): Value {
    return this.values ? this.values[at / CLAIM_SLOTS] : null;
  }

  /** Keeps a claim if it beats the one that its source has made, and says whether it did. */
  offer(claim: Float64Array, value: Value, sources: Interner): boolean {
    let at = this.find(claim[CLAIM.source]);
    if (at < 0) at = this.#insert(claim[CLAIM.source], sources);
    else if (!this.#beats(claim, value, at)) return false;
    const { rows } = this;
    for (let slot = 0; slot < CLAIM_SLOTS; slot++) rows[at + slot] = claim[slot];
    if (this.values) this.values[at / CLAIM_SLOTS] = value;
    return true;
  }

  /** Drops the claims up to and including a time, of one source or of all, and says if there were any. */
  dropThrough(timeUs: number, source?: number): boolean {
    const { rows } = this;
    const before = rows.length;
    for (let at = before - CLAIM_SLOTS; at >= 0; at -= CLAIM_SLOTS) {
      if (rows[at + CLAIM.timeUs] > timeUs || (source !== undefined && rows[at] !== source))
        continue;
      rows.splice(at, CLAIM_SLOTS);
      this.values?.splice(at / CLAIM_SLOTS, 1);
    }
    return rows.length < before;
  }

  oldestUs(): number {
    let oldest = Number.POSITIVE_INFINITY;
    for (let at = CLAIM.timeUs; at < this.rows.length; at += CLAIM_SLOTS) {
      oldest = Math.min(oldest, this.rows[at]);
    }
    return oldest;
  }

  copy(): Field {
    return new Field(this.rows.slice(), this.values?.slice());
  }

  #insert(source: number, sources: Interner): number {
    // Concatenating leaves no spare capacity, and the NaNs make it an array of unboxed doubles.
    const rows = this.rows.concat(BLANK_ROW);
    const name = sources.name(source);
    let at = this.rows.length;
    while (at > 0 && sources.name(rows[at - CLAIM_SLOTS]) > name) at -= CLAIM_SLOTS;
    for (let slot = this.rows.length - 1; slot >= at; slot--) rows[slot + CLAIM_SLOTS] = rows[slot];
    this.rows = rows;
    this.values?.splice(at / CLAIM_SLOTS, 0, null);
    return at;
  }

  /** Newer wins; then the better class, the greater confidence, the greater value. */
  #beats(claim: Float64Array, value: Value, at: number): boolean {
    const { rows } = this;
    const newerBy = claim[CLAIM.timeUs] - rows[at + CLAIM.timeUs];
    if (newerBy !== 0) return newerBy > 0;
    const byGrade =
      rows[at + CLAIM.rank] - claim[CLAIM.rank] ||
      claim[CLAIM.confidence] - rows[at + CLAIM.confidence];
    if (byGrade !== 0) return byGrade > 0;
    if (this.values) return compareValues(value, this.value(at)) > 0;
    for (let slot = CLAIM.geodetic; slot <= CLAIM.z; slot++) {
      const held = rows[at + slot];
      if (!Object.is(claim[slot], held)) return claim[slot] > held || Number.isNaN(held);
    }
    return false;
  }
}

const BLANK_ROW = Array.from({ length: CLAIM_SLOTS }, () => Number.NaN);
