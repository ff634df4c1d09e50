import { type Capacity, tooLarge } from '../limits.ts';
import { RequestBuffer } from '../request-buffer.ts';

const LINE_FEED = 0x0a;

/** Splits a stream into lines as they are asked for, and refuses a long one before it has all come. */
export class LineReader {
  readonly #chunks: Buffer[] = [];
  /** How much of the first chunk has been read. */
  #position = 0;
  readonly #partial: RequestBuffer;
  #ended = false;

  constructor(private readonly capacity: Capacity) {
    this.#partial = new RequestBuffer(capacity);
  }

  /** Whether input waits that `next` has not looked at. */
  get hasUnread(): boolean {
    return this.#chunks.length > 0 || (this.#ended && this.#partial.length > 0);
  }

  push(chunk: Buffer): void {
    this.#chunks.push(chunk);
  }

  /** No more will come, so a last line needs no line feed. */
  end(): void {
    this.#ended = true;
  }

  /** The next line, without its line feed. After an error the stream cannot be read further. */
  next(): Buffer | undefined {
    while (this.#chunks.length > 0) {
      const chunk = this.#chunks[0];
      const end = chunk.indexOf(LINE_FEED, this.#position);
      const piece = chunk.subarray(this.#position, end < 0 ? chunk.length : end);
      this.#position = end + 1;
      if (end < 0 || this.#position === chunk.length) {
        this.#chunks.shift();
        this.#position = 0;
      }
      if (end >= 0 && this.#partial.length === 0) {
        const { maxLineBytes } = this.capacity.limits;
        if (piece.length > maxLineBytes) throw tooLarge(maxLineBytes);
        return piece;
      }
      this.#partial.add(piece);
      if (end >= 0) return this.#partial.take();
    }
    return this.hasUnread ? this.#partial.take() : undefined;
  }

  discard(): void {
    this.#chunks.length = 0;
    this.#position = 0;
    this.#partial.take();
  }
}
