import { setTimeout } from 'node:timers/promises';

/** How long a pipe may pause before what has come so far must do as a sample. */
const QUIET_MS = 100;

/** Chunks whose beginning can be looked at before they are read. */
export class Lookahead implements AsyncIterable<Buffer> {
  head: Buffer = Buffer.alloc(0);
  ended = false;
  private readonly source: AsyncIterator<Buffer>;
  private pending: Promise<IteratorResult<Buffer>> | undefined;

  /** A `live` source may fall silent at any point, so it is never waited on for a full sample. */
  constructor(
    chunks: AsyncIterable<Buffer>,
    private readonly live: boolean,
  ) {
    this.source = chunks[Symbol.asyncIterator]();
  }

  /** Waits until the head has this many bytes, or the input has ended. */
  async require(bytes: number): Promise<void> {
    while (this.head.length < bytes && !this.ended) this.append(await this.next());
  }

  /** As `require`, but content with less once a live source pauses. */
  async sample(bytes: number): Promise<void> {
    if (!this.live) return this.require(bytes);
    const timer = new AbortController();
    const quiet = setTimeout(QUIET_MS, null, timer).catch(() => null);
    try {
      while (this.head.length < bytes && !this.ended) {
        const result = await Promise.race([this.next(), quiet]);
        if (result === null) return;
        this.append(result);
      }
    } finally {
      timer.abort();
    }
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    for (;;) {
      const { head } = this;
      this.head = Buffer.alloc(0);
      if (head.length > 0) yield head;
      if (this.ended) return;
      this.append(await this.next());
    }
  }

  private next(): Promise<IteratorResult<Buffer>> {
    this.pending ??= this.source.next();
    return this.pending;
  }

  private append(result: IteratorResult<Buffer>): void {
    this.pending = undefined;
    if (result.done) this.ended = true;
    else this.head = joined(this.head, result.value);
  }
}

/** The two in a row, copied only if both have bytes. */
export function joined(first: Buffer, second: Buffer): Buffer {
  return first.length === 0 ? second : Buffer.concat([first, second]);
}
