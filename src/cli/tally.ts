import type { Receipt } from '../core/index.ts';

/** `1 frame`, `4,095 observations`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** The sum of an ingest's receipts. */
export class Tally {
  accepted = 0;
  duplicates = 0;
  rejected = 0;
  /** Of the last receipt's world. */
  seq = 0;
  readonly #startMs = performance.now();

  readonly add = ({ accepted, duplicates, rejected, seq }: Receipt): void => {
    this.seq = seq;
    this.accepted += accepted;
    this.duplicates += duplicates;
    this.rejected += rejected;
  };

  get elapsedMs(): number {
    return Math.round(performance.now() - this.#startMs);
  }

  toString(): string {
    const [accepted, rejected] = [this.accepted, this.rejected].map((n) => n.toLocaleString('en'));
    return `${accepted} accepted, ${counted(this.duplicates, 'duplicate')}, ${rejected} rejected`;
  }
}
