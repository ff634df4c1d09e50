import { distanceM, type Place, ZONES } from './floor-plan.ts';
import type { Random } from './random.ts';

const STRAY_CHANCE = 0.08;
const WALL_CLEARANCE_M = 1;

/** A person or robot, who heads for a spot in some zone, lingers, and chooses another. */
export class Walker implements Place {
  x: number;
  y: number;
  readonly #speedMps: number;
  #goal: Place;
  #restS = 0;

  constructor(
    readonly label: 'Person' | 'Robot',
    readonly id: string,
    private readonly random: Random,
  ) {
    ({ x: this.x, y: this.y } = this.#somewhere());
    this.#goal = this.#somewhere();
    this.#speedMps = label === 'Robot' ? 1 : random.between(0.9, 1.6);
  }

  /** Where it will be after some seconds, unless it sets off anew. */
  ahead(seconds: number): Place {
    const left = distanceM(this, this.#goal);
    if (this.#restS > 0 || left === 0) return { x: this.x, y: this.y };
    const part = Math.min((this.#speedMps * seconds) / left, 1);
    return {
      x: this.x + (this.#goal.x - this.x) * part,
      y: this.y + (this.#goal.y - this.y) * part,
    };
  }

  move(seconds: number): void {
    ({ x: this.x, y: this.y } = this.ahead(seconds));
    this.#restS -= seconds;
    if (distanceM(this, this.#goal) > 0.01) return;
    this.#restS = this.random.between(1, 8);
    this.#goal = this.#somewhere();
  }

  #somewhere(): Place {
    const anywhere = this.label === 'Robot' || this.random.chance(STRAY_CHANCE);
    const zone = this.random.pick(ZONES.filter(({ restricted }) => anywhere || !restricted));
    return {
      x: this.random.between(zone.minX + WALL_CLEARANCE_M, zone.maxX - WALL_CLEARANCE_M),
      y: this.random.between(zone.minY + WALL_CLEARANCE_M, zone.maxY - WALL_CLEARANCE_M),
    };
  }
}
