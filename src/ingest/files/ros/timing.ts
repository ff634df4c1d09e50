import type { Report } from './messages.ts';

/** Stamps this far from the time of recording are on another clock, such as a simulator's. */
const OTHER_CLOCK_NS = 365n * 86_400n * 1_000_000_000n;
const MAX_WAITING = 10_000;

export interface Recorded {
  readonly offset: number;
  readonly logTimeNs: bigint;
  readonly reports: readonly Report[];
}

/**
 * Gives reports without a stamp a time on the clock of those that have one. In a simulation, one
 * static transform at its time of recording would move the world clock decades past everything else.
 */
export class Timing {
  private aheadNs: bigint | undefined;
  private readonly waiting: Recorded[] = [];

  /** The messages whose times are now known, in order. Those before the first stamp wait for it. */
  take(message: Recorded): Recorded[] {
    const stampNs = message.reports
      .map(({ time }) => time)
      .find((time) => typeof time === 'bigint');
    if (stampNs !== undefined) {
      const aheadNs = message.logTimeNs - stampNs;
      this.aheadNs = aheadNs > OTHER_CLOCK_NS || -aheadNs > OTHER_CLOCK_NS ? aheadNs : 0n;
    }
    if (this.waiting.push(message) >= MAX_WAITING) this.aheadNs ??= 0n;
    return this.aheadNs === undefined ? [] : this.flush();
  }

  flush(): Recorded[] {
    return this.waiting.splice(0).map((message) => {
      const time = message.logTimeNs - (this.aheadNs ?? 0n);
      const reports = message.reports.map((report) => ({ ...report, time: report.time ?? time }));
      return { ...message, reports };
    });
  }
}
