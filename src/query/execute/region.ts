/** The points that one row's spatial condition accepts. */
import { isList, numberOf, Point, pointDistance, type Value } from '../../core/index.ts';
import {
  ANYWHERE,
  type Area,
  areasAround,
  areasBetween,
  areasUnder,
  holds,
  isBounded,
  type Spot,
} from '../../search/index.ts';
import { withinBox, withinPolygon } from '../functions/geometry.ts';
import { type FunctionContext, findFunction } from '../functions/index.ts';
import type { Shape } from '../plan/proximity.ts';

/** Null when only the condition itself can tell. */
export type Verdict = boolean | null;

export interface Region {
  /** They hold every point that is accepted. None are given for a region that has no known bounds. */
  readonly areas: readonly Area[] | undefined;
  /** The same values make the same region. */
  readonly definition: Value;
  judge(point: Point): Verdict;
}

const NOWHERE: Region = { areas: [], definition: false, judge: () => false };
export const UNKNOWN: Region = { areas: undefined, definition: null, judge: () => null };

export function verdictOn(region: Region, spot: Spot | undefined): Verdict {
  if (spot === undefined) return false;
  const { areas } = region;
  if (spot === ANYWHERE || areas === undefined) return null;
  for (let i = 0; i < areas.length; i++) if (holds(areas[i], spot)) return region.judge(spot);
  return false;
}

/** A class, since each moving node leaves one behind at each step, and closures weigh more. */
class Circle implements Region {
  readonly areas: readonly Area[] | undefined;

  constructor(
    private readonly centre: Point,
    private readonly radius: number,
  ) {
    this.areas = areasAround(centre, radius);
  }

  get definition(): Value {
    const { x, y, z, geodetic } = this.centre;
    return [x, y, z, geodetic, this.radius];
  }

  /** On the rim it matters whether the condition says `<` or `<=`. */
  judge(point: Point): Verdict {
    const distance = pointDistance(this.centre, point);
    return distance === this.radius ? null : distance !== null && distance < this.radius;
  }
}

function rectangle(low: Point, high: Point): Region {
  return {
    areas: areasBetween(low, high),
    definition: [low, high],
    judge: (point) => withinBox(point, low, high) === true,
  };
}

/** A vertex is a point, or a pair that takes the coordinate system of what it is compared with. */
function polygon(vertices: readonly (Point | readonly Value[])[]): Region {
  const outlineIn = (geodetic: boolean) =>
    vertices.map((vertex) => {
      if (vertex instanceof Point) return vertex;
      const [x = Number.NaN, y = Number.NaN] = vertex.length === 2 ? vertex.map(numberOf) : [];
      return new Point(geodetic, x, y, null);
    });
  const outlines = [outlineIn(false), outlineIn(true)];
  const isValid = ({ x, y }: Point) => Number.isFinite(x) && Number.isFinite(y);
  if (vertices.length < 3 || !outlines[0].every(isValid)) return UNKNOWN;
  const isOnEarth = outlines[1].every(({ x, y }) => Math.abs(x) <= 180 && Math.abs(y) <= 90);
  return {
    areas: outlines.flatMap((outline, i) =>
      outline.every(({ geodetic }) => Number(geodetic) === i) ? areasUnder(outline) : [],
    ),
    definition: vertices,
    judge: (point) =>
      point.geodetic && !isOnEarth
        ? null
        : withinPolygon(point, outlines[Number(point.geodetic)]) === true,
  };
}

/** Strict comparisons leave out the edges, so the conditions judge. */
function ranges(bounds: readonly Value[]): Region {
  const [minX, minY, maxX, maxY] = bounds.map((bound) => numberOf(bound) ?? Number.NaN);
  return { ...UNKNOWN, areas: [{ geodetic: false, minX, minY, maxX, maxY }], definition: bounds };
}

function shaped(shape: Shape, args: readonly Value[], context: FunctionContext): Region {
  const pointOf = (value: Value) => {
    const point = value instanceof Point ? value : findFunction('point')?.call([value], context);
    return point instanceof Point ? point : undefined;
  };
  const [first, second] = args;
  if (shape === 'ranges') return ranges(args);
  if (first === null) return NOWHERE;
  if (shape === 'polygon') {
    if (!isList(first)) return UNKNOWN;
    const vertices = first.map((vertex) => (isList(vertex) ? vertex : pointOf(vertex)));
    return vertices.every((vertex) => vertex !== undefined) ? polygon(vertices) : UNKNOWN;
  }
  const point = pointOf(first);
  if (shape === 'circle') return point ? new Circle(point, numberOf(second) ?? -1) : NOWHERE;
  const corner = pointOf(second);
  return point && corner ? rectangle(point, corner) : NOWHERE;
}

/** Throws where an argument is not a valid point. */
export function regionOf(shape: Shape, args: readonly Value[], context: FunctionContext): Region {
  const region = shaped(shape, args, context);
  return region.areas?.every(isBounded) ? region : UNKNOWN;
}
