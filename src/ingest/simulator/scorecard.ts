import type { Observation } from '../../core/index.ts';
import { distanceM, type Place, SENSORS } from './floor-plan.ts';
import type { Tick } from './venue.ts';

/** A sensor alone is judged only while its newest report is this fresh: the default fusion window. */
const FRESH_US = 250_000;

export interface Score {
  readonly name: string;
  /** The root mean square of the distance from the truth. */
  readonly errorM: number;
  /** The share of all people and robots, over all ticks, that it had a position for. */
  readonly coverage: number;
}

/** Compares the truth, at every tick, with the fused positions and with each sensor's own. */
export class Scorecard {
  readonly #newest = new Map(SENSORS.map(({ id }) => [id, new Map<string, Observation>()]));
  readonly #sums = new Map<string, { squares: number; count: number }>();
  #chances = 0;

  /** `fused` holds the positions, by id, once the tick's reports have been ingested. */
  add({ timeUs, reports, truth }: Tick, fused: ReadonlyMap<string, Place>): void {
    for (const observation of reports.flat()) {
      const newest = this.#newest.get(observation.source);
      const held = newest?.get(observation.id);
      if (!held || held.timeUs < observation.timeUs) newest?.set(observation.id, observation);
    }
    for (const { id, position } of truth) {
      this.#chances++;
      this.#judge('fused', fused.get(id), position);
      for (const [sensor, newest] of this.#newest) {
        const held = newest.get(id);
        if (held && timeUs - held.timeUs <= FRESH_US) this.#judge(sensor, held.position, position);
      }
    }
  }

  get fused(): Score {
    return this.#score('fused');
  }

  /** The most accurate first. */
  get sensors(): Score[] {
    const scores = SENSORS.filter(({ id }) => this.#sums.has(id)).map(({ id }) => this.#score(id));
    return scores.sort((a, b) => a.errorM - b.errorM);
  }

  #judge(name: string, estimate: Place | null | undefined, real: Place | null): void {
    if (!estimate || !real) return;
    const { squares, count } = this.#sums.get(name) ?? { squares: 0, count: 0 };
    this.#sums.set(name, { squares: squares + distanceM(estimate, real) ** 2, count: count + 1 });
  }

  #score(name: string): Score {
    const { squares, count } = this.#sums.get(name) ?? { squares: 0, count: 0 };
    return { name, errorM: Math.sqrt(squares / count), coverage: count / this.#chances };
  }
}
