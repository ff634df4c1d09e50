import type { Receipt } from '../core/index.ts';

/** `1 frame`, `4,095 observations`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

const MAX_REASONS = 1000;

/** The sum of an ingest's receipts. */
export class Tally {
  accepted = 0;
  duplicates = 0;
  rejected = 0;
  /** Of the last receipt's world. */
  seq = 0;
  /** By a reason without its values: how often it came, and its first wording. */
  readonly #reasons = new Map<string, { count: number; reason: string }>();
  readonly #startMs = performance.now();

  readonly add = ({ accepted, duplicates, rejected, rejections, seq }: Receipt): void => {
    this.seq = seq;
    this.accepted += accepted;
    this.duplicates += duplicates;
    this.rejected += rejected;
    for (const { reason } of rejections) {
      const kind = reason.replace(/'[^']*'|\d[\d.:TZ-]*/g, '');
      const known = this.#reasons.get(kind);
      if (known) known.count++;
      else if (this.#reasons.size < MAX_REASONS) this.#reasons.set(kind, { count: 1, reason });
    }
  };

  commonestReasons(most: number): { count: number; reason: string }[] {
    return [...this.#reasons.values()].sort((a, b) => b.count - a.count).slice(0, most);
  }

  get elapsedMs(): number {
    return Math.round(performance.now() - this.#startMs);
  }

  toString(): string {
    const [accepted, rejected] = [this.accepted, this.rejected].map((n) => n.toLocaleString('en'));
    return `${accepted} accepted, ${counted(this.duplicates, 'duplicate')}, ${rejected} rejected`;
  }
}
