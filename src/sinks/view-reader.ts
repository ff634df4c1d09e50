import type { ViewEntry, ViewLog } from './view-log.ts';

export interface ViewUpdate extends ViewEntry {
  /** `added` holds all rows, which replace those that the receiver has. */
  readonly reset: boolean;
  /** Changes before this reset were missed. */
  readonly gap: boolean;
}

/** A reader takes about this much at once, so that what waits for its receiver is bounded. */
const TAKE_BYTES = 256 << 10;

/** A place in a view's log. It starts with all rows, and does so again whenever it has lost its place. */
export class ViewReader {
  #ordinal: number | undefined;
  #gap = false;

  /** With the cursor of an earlier update, it goes on from there if it can. */
  constructor(
    readonly log: ViewLog,
    cursor?: string,
  ) {
    if (cursor === undefined) return;
    const [, epoch, ordinal] = /^(\w+)-(\d+)$/.exec(cursor) ?? [];
    if (epoch === log.epoch) this.#ordinal = Number(ordinal);
    else this.#gap = true;
  }

  get isBehind(): boolean {
    return this.#ordinal !== this.log.head;
  }

  cursorOf({ ordinal }: ViewEntry): string {
    return `${this.log.epoch}-${ordinal}`;
  }

  /** Up to `count` updates, which must not be shown before the log is durable. */
  take(count = Number.POSITIVE_INFINITY, maxBytes = TAKE_BYTES): ViewUpdate[] {
    const { log } = this;
    if (this.#ordinal === undefined || !log.holdsAllAfter(this.#ordinal)) {
      const gap = this.#gap || this.#ordinal !== undefined;
      this.#ordinal = log.head;
      this.#gap = false;
      return [{ ...log.snapshot(), reset: true, gap }];
    }
    const updates: ViewUpdate[] = [];
    let bytes = 0;
    for (const entry of log.after(this.#ordinal)) {
      updates.push({ ...entry, reset: false, gap: false });
      this.#ordinal = entry.ordinal;
      bytes += entry.bytes;
      if (updates.length >= count || bytes >= maxBytes) break;
    }
    return updates;
  }

  /** Makes the next update a reset. */
  restart({ gap }: { readonly gap: boolean }): void {
    this.#ordinal = undefined;
    this.#gap ||= gap;
  }
}

/** The members of an update's JSON object that every transport shares. */
export function updateFields({ seq, reset, gap, added, removed }: ViewUpdate): string {
  return `"seq":${seq},"reset":${reset},"gap":${gap},"added":[${added}],"removed":[${removed}]`;
}
