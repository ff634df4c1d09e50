import { identical, isList, numberOf, Point, type Value } from '../../core/index.ts';
import { type Evaluator, evaluateAll, type Frame, findFunction } from '../../query/index.ts';
import type { Matcher, Pairing, Seeker } from '../operators/join.ts';
import { isDataError, type Runtime } from '../operators/runtime.ts';
import { ANYWHERE, type Area, overlap } from '../spatial/area.ts';
import { Grid, levelOf } from '../spatial/grid.ts';
import type { Move, Positions } from '../spatial/positions.ts';
import {
  circle,
  NOWHERE,
  polygon,
  type Region,
  rectangle,
  UNKNOWN,
  verdictOn,
} from '../spatial/region.ts';
import type { Step } from '../step.ts';

/** Its arguments are a centre and a distance, two corners, or a list of vertices. */
export type Shape = 'circle' | 'rectangle' | 'polygon';

type Row = Seeker<Region>;

/** Up to this many rows, trying each beats looking in the grids. */
const FEW_ROWS = 2;
/** Sums of larger coordinates could overflow. */
const LARGEST_COORDINATE = 1e150;

function isBounded({ minX, minY, maxX, maxY }: Area): boolean {
  return Math.max(-minX, -minY, maxX, maxY) < LARGEST_COORDINATE;
}

/** Finds the nodes in a region that each row describes, and the rows whose region a node enters or leaves. */
export class PositionMatcher implements Matcher<Region> {
  readonly #rows = new Set<Row>();
  readonly #unbounded = new Set<Row>();
  /** By level. A row is in every cell that its areas touch. */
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
      return region.areas?.every(isBounded) ? region : UNKNOWN;
    } catch (error) {
      if (isDataError(error)) return UNKNOWN;
      throw error;
    }
  }

  isSame(a: Region, b: Region): boolean {
    return identical(a.definition, b.definition);
  }

  find(row: Row, pair: Pairing<Region>): void {
    this.positions.near(row.want.areas, (id, spot) => {
      const verdict = verdictOn(row.want, spot);
      if (verdict === false) this.runtime.work++;
      else pair(row, id, verdict);
    });
  }

  watch(row: Row, before: Region | undefined, now: Region | undefined): void {
    if (before && now && this.#touchSameCells(before, now)) return;
    if (!now) this.#rows.delete(row);
    else if (!before) this.#rows.add(row);
    if (before && !before.areas) this.#unbounded.delete(row);
    if (now && !now.areas) this.#unbounded.add(row);
    for (const area of before?.areas ?? []) {
      const grid = this.#gridFor(area);
      for (const cell of grid.cellsOf(area)) grid.delete(cell, row);
      if (grid.size === 0) this.#grids.delete(levelOf(area));
    }
    for (const area of now?.areas ?? []) {
      const grid = this.#gridFor(area);
      for (const cell of grid.cellsOf(area)) grid.add(cell, row);
    }
  }

  changes(_: Step, pair: Pairing<Region>): void {
    const { moves } = this.positions;
    if (this.#rows.size <= FEW_ROWS) {
      for (const row of this.#rows) for (const move of moves) this.#review(row, move, pair);
      return;
    }
    for (const move of moves) {
      const { from, to } = move;
      if (from === ANYWHERE || to === ANYWHERE) {
        this.#reviewEach(this.#rows, move, pair);
        continue;
      }
      if (this.#unbounded.size > 0) this.#reviewEach(this.#unbounded, move, pair);
      for (const grid of this.#grids.values()) {
        const left = from && grid.cellOf(from.x, from.y);
        const reached = to && grid.cellOf(to.x, to.y);
        if (left !== undefined) this.#reviewEach(grid.get(left), move, pair);
        if (reached !== undefined && reached !== left)
          this.#reviewEach(grid.get(reached), move, pair);
      }
    }
  }

  #reviewEach(rows: ReadonlySet<Row> | undefined, move: Move, pair: Pairing<Region>): void {
    if (rows) for (const row of rows) this.#review(row, move, pair);
  }

  /** A row whose region has just changed has seen the move already, and is none the worse for this. */
  #review(row: Row, move: Move, pair: Pairing<Region>): void {
    const region = row.want;
    this.runtime.work++;
    if (region.areas?.length === 1 && !overlap(region.areas[0], move.span)) return;
    const verdict = verdictOn(region, move.to);
    if (verdict !== verdictOn(region, move.from)) pair(row, move.id, verdict);
  }

  #gridFor(area: Area): Grid<Row> {
    const level = levelOf(area);
    let grid = this.#grids.get(level);
    if (grid === undefined) {
      grid = new Grid(level);
      this.#grids.set(level, grid);
    }
    return grid;
  }

  #touchSameCells({ areas: before }: Region, { areas: now }: Region): boolean {
    if (before?.length !== 1 || now?.length !== 1) return false;
    const [a, b] = [before[0], now[0]];
    const grid = this.#gridFor(a);
    return (
      levelOf(a) === levelOf(b) &&
      grid.cellOf(a.minX, a.minY) === grid.cellOf(b.minX, b.minY) &&
      grid.cellOf(a.maxX, a.maxY) === grid.cellOf(b.maxX, b.maxY)
    );
  }

  #pointOf(value: Value): Point | undefined {
    const point = value instanceof Point ? value : this.#point?.call([value], this.runtime.run);
    return point instanceof Point ? point : undefined;
  }

  #regionOf([first, second]: readonly Value[]): Region {
    if (first === null) return NOWHERE;
    if (this.shape === 'polygon') {
      if (!isList(first)) return UNKNOWN;
      const vertices = first.map((vertex) => (isList(vertex) ? vertex : this.#pointOf(vertex)));
      return vertices.every((vertex) => vertex !== undefined) ? polygon(vertices) : UNKNOWN;
    }
    const point = this.#pointOf(first);
    if (this.shape === 'circle') return point ? circle(point, numberOf(second) ?? -1) : NOWHERE;
    const corner = this.#pointOf(second);
    return point && corner ? rectangle(point, corner) : NOWHERE;
  }
}
