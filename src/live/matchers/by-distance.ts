/**
 * Pairs of nodes within a fixed distance of each other. A move is judged from its two ends alone, so
 * one that makes and breaks no pair touches no row. Each step is taken in two halves: the sought
 * nodes move while the centres stand still, and then the centres do.
 */
import { type NodeRef, numberOf, Point, pointDistance } from '../../core/index.ts';
import type { Evaluator, Frame } from '../../query/index.ts';
import {
  ANYWHERE,
  type Area,
  areasAround,
  isBounded,
  type Placed,
  Places,
  type Spot,
} from '../../search/index.ts';
import { Multimap } from '../multimap.ts';
import type { Matcher, Pairing, Seeker } from '../operators/join.ts';
import type { Runtime } from '../operators/runtime.ts';
import type { Move, Positions } from '../positions.ts';
import type { Step } from '../step.ts';

type Place = Spot | undefined;

/** A row wants the id of the node at its centre. */
export class DistanceMatcher implements Matcher<number> {
  readonly #rows = new Multimap<number, Seeker<number>>();
  /** The centres that have rows, where those rows last saw them. */
  readonly #seen = new Places();
  #radius = -1;

  /** `slot` holds a node that `centres` covers. `radius` is the same for every row. */
  constructor(
    private readonly runtime: Runtime,
    private readonly centres: Positions,
    private readonly sought: Positions,
    private readonly slot: number,
    private readonly radius: Evaluator,
  ) {}

  want(frame: Frame): number {
    this.#radius = numberOf(this.radius(frame, this.runtime.run)) ?? -1;
    return (frame[this.slot] as NodeRef).id;
  }

  isSame(a: number, b: number): boolean {
    return a === b;
  }

  find(row: Seeker<number>, pair: Pairing<number>): void {
    const centre = this.#seen.spot(row.want);
    for (const { id, spot } of this.#near(this.sought.places, centre, centre)) {
      const verdict = this.#verdict(centre, spot);
      if (verdict !== false) pair(row, id, verdict);
    }
  }

  watch(row: Seeker<number>, before: number | undefined, now: number | undefined): void {
    if (before !== undefined) {
      this.#rows.delete(before, row);
      if (!this.#rows.get(before)) this.#seen.move(before, undefined);
    }
    if (now !== undefined) {
      if (!this.#rows.get(now)) this.#seen.move(now, this.centres.places.spot(now));
      this.#rows.add(now, row);
    }
  }

  changes(_: Step, pair: Pairing<number>): void {
    if (this.#rows.size === 0) return;
    for (const move of this.sought.moves) this.#moveSought(move, pair);
    for (const move of this.centres.moves) this.#moveCentre(move, pair);
  }

  #moveSought({ id, from, to }: Move, pair: Pairing<number>): void {
    // A position that is not valid meets even the centres that have none.
    const centres =
      from === ANYWHERE || to === ANYWHERE
        ? Array.from(this.#rows.keys(), (each) => ({ id: each, spot: this.#seen.spot(each) }))
        : this.#near(this.#seen, from, to);
    for (const centre of centres) {
      const verdict = this.#verdict(centre.spot, to);
      if (verdict !== this.#verdict(centre.spot, from)) this.#tell(centre.id, id, verdict, pair);
    }
  }

  #moveCentre({ id: centre, to }: Move, pair: Pairing<number>): void {
    if (!this.#seen.has(centre) && !this.#rows.get(centre)) return;
    const from = this.#seen.move(centre, to);
    if (from === to) return;
    for (const { id, spot } of this.#near(this.sought.places, from, to)) {
      const verdict = this.#verdict(to, spot);
      if (verdict !== this.#verdict(from, spot)) this.#tell(centre, id, verdict, pair);
    }
  }

  #tell(centre: number, id: number, verdict: boolean | null, pair: Pairing<number>): void {
    for (const row of this.#rows.get(centre) ?? []) pair(row, id, verdict);
  }

  /** Null on the rim, where it matters whether the condition says `<` or `<=`. */
  #verdict(centre: Place, spot: Place): boolean | null {
    if (centre instanceof Point && spot instanceof Point) {
      const distance = pointDistance(centre, spot);
      return distance === this.#radius ? null : distance !== null && distance < this.#radius;
    }
    return spot === ANYWHERE || (spot !== undefined && centre === ANYWHERE) ? null : false;
  }

  /** Those that may be within the radius of either end of a move. Some may come twice. */
  #near(places: Places, from: Place, to: Place): Placed[] {
    const found: Placed[] = [];
    const areas = this.#areasAlong(from, to);
    this.runtime.work += 1 + places.search(areas?.every(isBounded) ? areas : undefined, found);
    return found;
  }

  #areasAlong(from: Place, to: Place): Area[] | undefined {
    if (from instanceof Point && to instanceof Point && !from.geodetic && !to.geodetic) {
      // Most moves are short, and then one area serves for both ends.
      const step = Math.max(Math.abs(to.x - from.x), Math.abs(to.y - from.y));
      if (step <= this.#radius / 2) return areasAround(to, this.#radius + step);
    }
    if (from === ANYWHERE || to === ANYWHERE) return undefined;
    const [first, second] = [from, to === from ? undefined : to].map((end) =>
      end ? areasAround(end, this.#radius) : [],
    );
    return first && second && [...first, ...second];
  }
}
