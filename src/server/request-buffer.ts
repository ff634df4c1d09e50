import { isUtf8 } from 'node:buffer';
import { OrreryError } from '../core/index.ts';
import { type Capacity, tooLarge } from './limits.ts';

const EMPTY = Buffer.alloc(0);

/** Gathers one request from its pieces, within the limit on its size and the memory all clients share. */
export class RequestBuffer {
  #bytes = EMPTY;
  #length = 0;

  constructor(private readonly capacity: Capacity) {}

  get length(): number {
    return this.#length;
  }

  add(piece: Buffer): void {
    const { maxLineBytes } = this.capacity.limits;
    const length = this.#length + piece.length;
    if (length > maxLineBytes) throw tooLarge(maxLineBytes);
    if (length > this.#bytes.length) {
      const size = Math.min(maxLineBytes, Math.max(length, this.#bytes.length * 2));
      this.capacity.resize(this.#bytes.length, size);
      const larger = Buffer.allocUnsafe(size);
      this.#bytes.copy(larger, 0, 0, this.#length);
      this.#bytes = larger;
    }
    piece.copy(this.#bytes, this.#length);
    this.#length = length;
  }

  /** Hands over what was gathered, and starts afresh. */
  take(): Buffer {
    const request = this.#bytes.subarray(0, this.#length);
    this.capacity.resize(this.#bytes.length, 0);
    this.#bytes = EMPTY;
    this.#length = 0;
    return request;
  }
}

/** Decodes UTF-8, less any byte order mark. Other bytes are refused rather than silently replaced. */
export function textOf(request: Buffer): string {
  const text = request.toString();
  if (text.includes('\uFFFD') && !isUtf8(request)) {
    throw new OrreryError('INVALID_JSON', 'The request is not valid UTF-8');
  }
  return text.startsWith('\uFEFF') ? text.slice(1) : text;
}
