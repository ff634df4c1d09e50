import { integer } from '../../core/index.ts';
import { BYTES, FIXED32, FIXED64, VARINT } from './tags.ts';
import { cachedId, cachedText } from './text-cache.ts';

/** Bytes that cannot be read. Not an `Error`: a stack trace would cost more than the decoding. */
export class Malformed {
  constructor(readonly reason: string) {}
}

/**
 * Protobuf primitives. Every read takes the `end` of the message that it lies in, and throws
 * {@link Malformed} rather than pass it.
 */
export class WireReader {
  at = 0;
  /** Bits 32 to 63 of the last varint read. */
  #high = 0;
  /** A number is put together here, since a view of each frame would cost more than reading it. */
  readonly #scratch = new DataView(new ArrayBuffer(8));

  constructor(public bytes: Uint8Array) {}

  /** The low 32 bits of a varint, unsigned. */
  varint(end: number): number {
    const first = this.bytes[this.at];
    if (first < 0x80 && this.at < end) {
      this.at++;
      this.#high = 0;
      return first;
    }
    return this.#longVarint(end);
  }

  #longVarint(end: number): number {
    let low = 0;
    let high = 0;
    for (let shift = 0; shift < 70; shift += 7) {
      const byte = this.bytes[this.#take(1, end)];
      const bits = byte & 0x7f;
      if (shift < 32) low |= bits << shift;
      if (shift === 28) high = bits >>> 4;
      else if (shift > 28) high |= bits << (shift - 32);
      if (byte < 0x80) {
        this.#high = high;
        return low >>> 0;
      }
    }
    throw new Malformed('a varint is longer than 10 bytes');
  }

  bool(end: number): boolean {
    return this.varint(end) !== 0 || this.#high !== 0;
  }

  /** An `int64`, to the nearest double. */
  int64(end: number): number {
    const low = this.varint(end);
    return this.#high * 0x1_0000_0000 + low;
  }

  /** A `sint64`, exactly. */
  sint64(end: number): number | bigint {
    const low = this.varint(end);
    const high = this.#high >>> 0;
    if (high === 0) return (low >>> 1) ^ -(low & 1);
    if (high < 1 << 21) {
      const half = high * 0x8000_0000 + (low >>> 1);
      return low & 1 ? -half - 1 : half;
    }
    const zigzag = (BigInt(high) << 32n) | BigInt(low);
    return integer((zigzag >> 1n) ^ -(zigzag & 1n));
  }

  double(end: number): number {
    const at = this.#take(8, end);
    this.#scratch.setInt32(0, word(this.bytes, at), true);
    this.#scratch.setInt32(4, word(this.bytes, at + 4), true);
    return this.#scratch.getFloat64(0, true);
  }

  float(end: number): number {
    this.#scratch.setInt32(0, word(this.bytes, this.#take(4, end)), true);
    return this.#scratch.getFloat32(0, true);
  }

  /** Reads a length, and gives the end of the field that starts after it. */
  enter(end: number): number {
    const length = this.varint(end);
    if (length > end - this.at || this.#high !== 0) throw new Malformed('a field is cut short');
    return this.at + length;
  }

  text(end: number): string {
    const textEnd = this.enter(end);
    return this.#passText(cachedText(this.bytes, this.at, textEnd), textEnd);
  }

  /** Text that is an entity's id. */
  id(end: number): string {
    const textEnd = this.enter(end);
    return this.#passText(cachedId(this.bytes, this.at, textEnd), textEnd);
  }

  #passText(text: string | undefined, end: number): string {
    if (text === undefined) throw new Malformed('a string is not UTF-8');
    this.at = end;
    return text;
  }

  /** Passes over a field that this version does not know. */
  skip(tag: number, end: number): void {
    if (tag < 8) throw new Malformed('a field has the number 0');
    const wireType = tag & 7;
    if (wireType === VARINT) this.varint(end);
    else if (wireType === FIXED64) this.#take(8, end);
    else if (wireType === BYTES) this.at = this.enter(end);
    else if (wireType === FIXED32) this.#take(4, end);
    else throw new Malformed(`a field has wire type ${wireType}`);
  }

  #take(count: number, end: number): number {
    const start = this.at;
    if (count > end - start) throw new Malformed('a field is cut short');
    this.at = start + count;
    return start;
  }
}

function word(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}
