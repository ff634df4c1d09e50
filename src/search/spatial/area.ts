/** Boxes that are sure to hold every point of a shape. */
import { EARTH_RADIUS_M, type Point } from '../../core/index.ts';

/** Seen from above. */
export interface Box {
  readonly minX: number;
  readonly minY: number;
  readonly maxX: number;
  readonly maxY: number;
}

/** In degrees if geodetic. */
export interface Area extends Box {
  readonly geodetic: boolean;
}

/** For a position that cannot be indexed: it meets every region, and the condition has the last word. */
export const ANYWHERE = 'anywhere';
export type Spot = Point | typeof ANYWHERE;

/** Deeper points would make a metre span more degrees than {@link areasAround} allows for. */
const LOWEST_HEIGHT_M = -EARTH_RADIUS_M / 100;
const DEGREES_PER_RADIAN = 180 / Math.PI;
const SLACK = 1e-9;
/** Sums of larger coordinates could overflow. */
const LARGEST_COORDINATE = 1e150;

export function spotAt(point: Point): Spot {
  return point.geodetic && (point.z ?? 0) < LOWEST_HEIGHT_M ? ANYWHERE : point;
}

export function holds(area: Area, { geodetic, x, y }: Point): boolean {
  return (
    x >= area.minX &&
    x <= area.maxX &&
    y >= area.minY &&
    y <= area.maxY &&
    geodetic === area.geodetic
  );
}

export function isBounded({ minX, minY, maxX, maxY }: Box): boolean {
  return Math.max(-minX, -minY, maxX, maxY) < LARGEST_COORDINATE;
}

/** A box that holds both ends of a move. */
export function spanOf(from: Spot | undefined, to: Spot | undefined): Box {
  const a = from ?? to ?? ANYWHERE;
  const b = to ?? from ?? ANYWHERE;
  if (a === ANYWHERE || b === ANYWHERE) return box(false, -Infinity, -Infinity, Infinity, Infinity);
  return box(false, Math.min(a.x, b.x), Math.min(a.y, b.y), Math.max(a.x, b.x), Math.max(a.y, b.y));
}

function box(geodetic: boolean, minX: number, minY: number, maxX: number, maxY: number): Area {
  return { geodetic, minX, minY, maxX, maxY };
}

/** Longitudes may run past the date line, where the box is cut in two. */
function band(west: number, south: number, east: number, north: number): Area[] {
  if (!(east - west < 359)) return [box(true, -180, south, 180, north)];
  return [0, 360, -360]
    .map((turn) =>
      box(
        true,
        Math.max(west + turn - SLACK, -180),
        south,
        Math.min(east + turn + SLACK, 180),
        north,
      ),
    )
    .filter(({ minX, maxX }) => minX <= maxX);
}

export function areasAround(centre: Point, distance: number): Area[] | undefined {
  const { geodetic, x, y } = centre;
  if (!(distance >= 0)) return [];
  if (!geodetic) {
    const reach = distance + (distance + Math.abs(x) + Math.abs(y)) * SLACK;
    return [box(false, x - reach, y - reach, x + reach, y + reach)];
  }
  if (spotAt(centre) === ANYWHERE) return undefined;
  const dy = (distance / (EARTH_RADIUS_M + LOWEST_HEIGHT_M)) * DEGREES_PER_RADIAN + SLACK;
  const nearestPole = Math.abs(y) + dy;
  const dx = nearestPole < 90 ? dy / Math.cos(nearestPole / DEGREES_PER_RADIAN) : 360;
  return band(x - dx, y - dy, x + dx, y + dy);
}

export function areasBetween(low: Point, high: Point): Area[] {
  if (!low.geodetic) return [box(false, low.x, low.y, high.x, high.y)];
  return band(low.x, low.y, low.x > high.x ? high.x + 360 : high.x, high.y);
}

/** The vertices are of one coordinate system. */
export function areasUnder(vertices: readonly Point[]): Area[] {
  const xs = vertices.map(({ x }) => x);
  const [south, north] = extent(vertices.map(({ y }) => y));
  const { geodetic } = vertices[0];
  // Each geodetic edge goes the short way round.
  for (let i = 0; geodetic && i < xs.length; i++)
    xs[i] -= 360 * Math.round((xs[i] - (xs[i - 1] ?? 0)) / 360);
  const [west, east] = extent(xs);
  return geodetic ? band(west, south, east, north) : [box(false, west, south, east, north)];
}

function extent(numbers: readonly number[]): [least: number, greatest: number] {
  return [numbers.reduce((a, b) => Math.min(a, b)), numbers.reduce((a, b) => Math.max(a, b))];
}
