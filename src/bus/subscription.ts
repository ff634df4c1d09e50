import type { EventText } from './event.ts';

/** Events of one topic, in ascending order. */
export interface Delivery {
  readonly topic: string;
  readonly events: readonly EventText[];
}

/** The most that one `take` hands over. Each costs an fsync where taking acknowledges. */
export const DELIVERY_LIMIT = { events: 2048, bytes: 256 * 1024 } as const;

export interface Feed {
  /** Undefined when there is nothing now. Throws when there never will be: the reader is gone. */
  take(): Delivery | undefined;
  stop(): void;
}

/**
 * A stream of deliveries that is pulled, and that sleeps until a publish wakes it. Call `take`
 * only when able to pass the events on, and await the bus's `durable()` before doing so.
 */
export class Subscription {
  readonly #feed: Feed;
  #wake: (() => void) | undefined;
  #closed = false;

  constructor(start: (wake: () => void) => Feed) {
    this.#feed = start(() => this.#wake?.());
  }

  take(): Delivery | undefined {
    return this.#closed ? undefined : this.#feed.take();
  }

  /** Resolves when `take` is worth calling again. Call it straight after a `take` that gave nothing. */
  changed(): Promise<void> {
    if (this.#closed) return Promise.resolve();
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#feed.stop();
    this.#wake?.();
  }
}
