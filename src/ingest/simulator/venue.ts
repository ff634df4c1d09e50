import type { Observation, Position, Value } from '../../core/index.ts';
import { distanceM, type Place, SENSORS, type Sensor, ZONES, zoneAt } from './floor-plan.ts';
import { Random } from './random.ts';
import { Walker } from './walker.ts';

export const TICK_MS = 100;
const MAX_DELAY_TICKS = 20;
/** What does not change is said again this often, so that it outlives an expiry policy. */
const REPEAT_TICKS = 20;

export interface VenueOptions {
  /** Default 1. The same options always give the same reports. */
  readonly seed?: number;
  /** Default 12. */
  readonly people?: number;
  /** Default 3. */
  readonly robots?: number;
  /** The time of the first tick; by default 2025-01-01T09:00Z. */
  readonly startMs?: number;
  /** The share of reports that arrive up to two seconds late. Default 0.05. */
  readonly late?: number;
  /** The share that arrive a second time. Default 0.02. */
  readonly duplicate?: number;
  /** The share of camera and beacon reports that never arrive. Default 0.03. */
  readonly drop?: number;
}

/** What one source says at one moment: the content of a frame. Never empty. */
export type Report = readonly Observation[];

export interface Tick {
  readonly timeUs: number;
  /** What arrives now, late and repeated reports included. */
  readonly reports: readonly Report[];
  /** Where everyone really is, as observations of the source `truth`. */
  readonly truth: Report;
}

/**
 * People and robots in a hall, as its sensors report them. Cameras and beacons observe positions,
 * `planner` predicts the robots', `zone-tracker` infers `IN` relations, and `floor-plan` gives the
 * zones with their bounds.
 */
export class Venue {
  readonly #options: Required<VenueOptions>;
  readonly #sensing: Random;
  /** Apart from the others, so that faults of delivery change nothing in what is delivered. */
  readonly #network: Random;
  readonly #walkers: Walker[];
  readonly #zones = new Map<Walker, string>();
  readonly #underWay = new Map<number, Report[]>();
  #tick = 0;

  constructor(options: VenueOptions = {}) {
    const { seed = 1, people = 12, robots = 3, startMs = Date.UTC(2025, 0, 1, 9) } = options;
    const { late = 0.05, duplicate = 0.02, drop = 0.03 } = options;
    this.#options = { seed, people, robots, startMs, late, duplicate, drop };
    const walking = new Random(3 * seed);
    this.#sensing = new Random(3 * seed + 1);
    this.#network = new Random(3 * seed + 2);
    const crowd = (label: Walker['label'], length: number) =>
      Array.from({ length }, (_, index) => {
        return new Walker(label, `${label.toLowerCase()}-${index + 1}`, walking);
      });
    this.#walkers = [...crowd('Person', people), ...crowd('Robot', robots)];
  }

  /** Lets {@link TICK_MS} pass. */
  step(): Tick {
    const tick = this.#tick;
    if (tick % REPEAT_TICKS === 0) this.#send(this.#floorPlan());
    for (const [index, sensor] of SENSORS.entries()) {
      if ((tick + index) % sensor.periodTicks !== 0) continue;
      const report = this.#sense(sensor);
      if (!this.#network.chance(this.#options.drop)) this.#send(report);
    }
    if (tick % 5 === 0) this.#send(this.#predictions());
    this.#send(this.#memberships());

    const reports = this.#underWay.get(tick) ?? [];
    this.#underWay.delete(tick);
    const truth = this.#walkers.map((each) => this.#say('truth', each, { position: at(each) }));
    const timeUs = this.#timeUs;
    for (const walker of this.#walkers) walker.move(TICK_MS / 1000);
    this.#tick++;
    return { timeUs, reports, truth };
  }

  /** Ends the simulation, giving the late reports that have yet to arrive. */
  finish(): Report[] {
    const reports = [...this.#underWay].sort(([a], [b]) => a - b).flatMap(([, due]) => due);
    this.#underWay.clear();
    return reports;
  }

  get #timeUs(): number {
    return (this.#options.startMs + this.#tick * TICK_MS) * 1000;
  }

  #send(report: Report): void {
    if (report.length === 0) return;
    const delay = () => Math.ceil(this.#network.between(0, MAX_DELAY_TICKS));
    const delays = [this.#network.chance(this.#options.late) ? delay() : 0];
    if (this.#network.chance(this.#options.duplicate)) delays.push(delay());
    for (const ticks of delays) {
      const due = this.#tick + ticks;
      this.#underWay.set(due, [...(this.#underWay.get(due) ?? []), report]);
    }
  }

  #sense(sensor: Sensor): Report {
    const report: Observation[] = [];
    for (const walker of this.#walkers) {
      const reach = distanceM(sensor, walker) / sensor.rangeM;
      if (reach > 1) continue;
      const noiseM = sensor.noiseM * (1 + reach * reach);
      const x = walker.x + this.#sensing.noise(noiseM);
      const y = walker.y + this.#sensing.noise(noiseM);
      // In inverse proportion to the variance, which is how a weighted mean is best weighted.
      const confidence = rounded(0.085 / (noiseM * noiseM));
      report.push(this.#say(sensor.id, walker, { position: at({ x, y }), confidence }));
    }
    return report;
  }

  #predictions(): Report {
    const robots = this.#walkers.filter(({ label }) => label === 'Robot');
    return robots.map((robot) => {
      const position = at(robot.ahead(TICK_MS / 1000));
      return this.#say('planner', robot, { position, confidence: 0.5, class: 'predicted' });
    });
  }

  #memberships(): Report {
    const report: Observation[] = [];
    for (const walker of this.#walkers) {
      const say = (targetId: string, retract: boolean) => {
        const relation = { type: 'IN', targetLabel: 'Zone', targetId };
        const claim = { relation, retract, confidence: 0.9, class: 'inferred' } as const;
        report.push(this.#say('zone-tracker', walker, claim));
      };
      const [before, now] = [this.#zones.get(walker), zoneAt(walker).id];
      if (before !== undefined && before !== now) say(before, true);
      if (before !== now || this.#tick % REPEAT_TICKS === 0) say(now, false);
      this.#zones.set(walker, now);
    }
    return report;
  }

  #floorPlan(): Report {
    return ZONES.map(({ id, minX, minY, maxX, maxY, restricted }) => {
      const bounds = { min_x: minX, min_y: minY, max_x: maxX, max_y: maxY, restricted };
      const properties = new Map<string, Value>(Object.entries(bounds));
      return this.#say('floor-plan', { label: 'Zone', id }, { properties });
    });
  }

  #say(
    source: string,
    subject: Pick<Observation, 'label' | 'id'>,
    claim: Partial<Observation>,
  ): Observation {
    return {
      label: subject.label,
      id: subject.id,
      relation: claim.relation ?? null,
      source,
      timeUs: this.#timeUs,
      confidence: claim.confidence ?? 1,
      class: claim.class ?? 'observed',
      position: claim.position ?? null,
      properties: claim.properties ?? null,
      retract: claim.retract ?? false,
      offset: 0,
    };
  }
}

function at({ x, y }: Place): Position {
  return { geodetic: false, x: rounded(x), y: rounded(y), z: null };
}

/** To three decimals. Adding 0 turns -0 into the 0 that JSON would make of it. */
function rounded(value: number): number {
  return Math.round(value * 1000) / 1000 + 0;
}
