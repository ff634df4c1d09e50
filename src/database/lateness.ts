import type { Observation } from '../core/index.ts';

/** A sensor that starts without a clock counts from 1970, as do seconds that are read as milliseconds. */
const UNSET_UNTIL_US = Date.UTC(1971, 0) * 1000;
const SET_FROM_US = Date.UTC(2000, 0) * 1000;

const dateOf = (timeUs: number) => new Date(timeUs / 1000).toISOString();

/** Warns, once of each kind, of valid observations whose times are probably not what was meant. */
export class Lateness {
  #toldOfExpired = false;
  #toldOfUnset = false;

  constructor(private readonly warn: (text: string) => void) {}

  /** Takes a batch that has been applied, how much of it had expired by then, and the world clock. */
  review(observations: readonly Observation[], expired: number, clockUs: number): void {
    if (!this.#toldOfExpired && expired > 0 && expired === observations.length) {
      this.#toldOfExpired = true;
      const [{ source, timeUs }] = observations;
      this.warn(
        `Observations of '${source}' from ${dateOf(timeUs)} had expired on arrival, as the world ` +
          `clock stands at ${dateOf(clockUs)}. They are logged, and only AS OF TIME shows them`,
      );
    }
    if (this.#toldOfUnset || clockUs < SET_FROM_US) return;
    for (const { source, id, timeUs } of observations) {
      if (timeUs >= UNSET_UNTIL_US) continue;
      this.#toldOfUnset = true;
      this.warn(
        `'${source}' reports '${id}' at ${dateOf(timeUs)}, while the world clock stands at ` +
          `${dateOf(clockUs)}. Check that source's clock, and the unit of its times`,
      );
      return;
    }
  }
}
