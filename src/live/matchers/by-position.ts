import { isList, numberOf, Point, type Value } from '../../core/index.ts';
import { type Evaluator, evaluateAll, type Frame, findFunction } from '../../query/index.ts';
import type { Matcher, Pairing, Seeker } from '../operators/join.ts';
import { isDataError, type Runtime } from '../operators/runtime.ts';
import {
  ANYWHERE,
  type Area,
  circle,
  covers,
  polygon,
  type Region,
  rectangle,
  type Spot,
} from '../spatial/area.ts';
import { Grid, levelOf } from '../spatial/grid.ts';
import type { Positions } from '../spatial/positions.ts';
import type { Step } from '../step.ts';

/** Its arguments are a centre and a distance, two corners, or a list of vertices. */
export type Shape = 'circle' | 'rectangle' | 'polygon';

type Row = Seeker<Region>;

/** Up to this many rows, trying each beats looking in the grids. */
const FEW_ROWS = 8;
/** Sums of larger coordinates could overflow. */
const LARGEST_COORDINATE = 1e150;

function isBounded({ minX, minY, maxX, maxY }: Area): boolean {
  return Math.max(-minX, -minY, maxX, maxY) < LARGEST_COORDINATE;
}

function isSameArea(a: Area, b: Area): boolean {
  const sameBox = a.minX === b.minX && a.minY === b.minY && a.maxX === b.maxX && a.maxY === b.maxY;
  return sameBox && a.geodetic === b.geodetic;
}

/** Finds the nodes in a region that each row describes, and the rows whose region a node enters or leaves. */
export class PositionMatcher implements Matcher<Region> {
  readonly #rows = new Set<Row>();
  readonly #unbounded = new Set<Row>();
  /** By level. A row is in the cell of each area's lowest corner. */
  readonly #grids = new Map<number, Grid<Row>>();
  readonly #point = findFunction('point');

  constructor(
    private readonly runtime: Runtime,
    private readonly positions: Positions,
    private readonly shape: Shape,
    private readonly args: readonly Evaluator[],
  ) {}

  want(frame: Frame): Region {
    try {
      const region = this.#regionOf(evaluateAll(this.args, frame, this.runtime.run));
      return region === ANYWHERE || region.every(isBounded) ? region : ANYWHERE;
    } catch (error) {
      if (isDataError(error)) return ANYWHERE;
      throw error;
    }
  }

  isSame(a: Region, b: Region): boolean {
    if (a === ANYWHERE || b === ANYWHERE) return a === b;
    return a.length === b.length && a.every((area, i) => isSameArea(area, b[i]));
  }

  find(region: Region): readonly number[] {
    return this.positions.within(region, this.runtime);
  }

  watch(row: Row): void {
    this.#rows.add(row);
    if (row.want === ANYWHERE) this.#unbounded.add(row);
    else {
      for (const area of row.want) {
        const level = levelOf(area);
        const grid = this.#grids.get(level) ?? new Grid(level);
        this.#grids.set(level, grid);
        grid.add(area.minX, area.minY, row);
      }
    }
  }

  unwatch(row: Row): void {
    this.#rows.delete(row);
    if (row.want === ANYWHERE) this.#unbounded.delete(row);
    else {
      for (const area of row.want) {
        const grid = this.#grids.get(levelOf(area));
        grid?.delete(area.minX, area.minY, row);
        if (grid?.isEmpty) this.#grids.delete(levelOf(area));
      }
    }
  }

  changes(_: Step, pair: Pairing<Region>): void {
    const few = this.#rows.size <= FEW_ROWS ? [...this.#rows] : undefined;
    for (const { id, from, to } of this.positions.moves) {
      const check = (row: Row) => {
        this.runtime.work++;
        const matches = covers(row.want, to);
        if (matches !== covers(row.want, from)) pair(row, id, matches);
      };
      if (few) few.forEach(check);
      else {
        this.#near(from, check);
        this.#near(to, check);
      }
    }
  }

  #near(spot: Spot | undefined, visit: (row: Row) => void): void {
    if (spot === ANYWHERE) this.#rows.forEach(visit);
    else if (spot) {
      if (this.#unbounded.size > 0) this.#unbounded.forEach(visit);
      for (const grid of this.#grids.values()) grid.visit(spot.x, spot.y, -1, visit);
    }
  }

  #pointOf(value: Value): Point | undefined {
    const point = value instanceof Point ? value : this.#point?.call([value], this.runtime.run);
    return point instanceof Point ? point : undefined;
  }

  #regionOf([first, second]: readonly Value[]): Region {
    if (first === null) return [];
    if (this.shape === 'polygon') {
      if (!isList(first)) return ANYWHERE;
      const vertices = first.map((vertex) => (isList(vertex) ? vertex : this.#pointOf(vertex)));
      return vertices.every((vertex) => vertex !== undefined) ? polygon(vertices) : ANYWHERE;
    }
    const point = this.#pointOf(first);
    if (this.shape === 'circle') return point ? circle(point, numberOf(second) ?? -1) : [];
    const corner = this.#pointOf(second);
    return point && corner ? rectangle(point, corner) : [];
  }
}
