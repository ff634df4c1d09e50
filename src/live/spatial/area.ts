/** Areas that are sure to hold every point that a spatial condition can accept. The condition itself decides. */
import { EARTH_RADIUS_M, numberOf, type Point, type Value } from '../../core/index.ts';

/** A box seen from above, in degrees if geodetic, cut down to a circle if it has a finite radius. */
export interface Area {
  readonly geodetic: boolean;
  readonly minX: number;
  readonly minY: number;
  readonly maxX: number;
  readonly maxY: number;
  readonly radius: number;
}

/** For a position or a region that cannot be told: it meets everything, and the condition has the last word. */
export const ANYWHERE = 'anywhere';
export type Spot = Point | typeof ANYWHERE;
export type Region = readonly Area[] | typeof ANYWHERE;

/** Deeper points would make a metre span more degrees than {@link circle} allows for. */
export const LOWEST_HEIGHT_M = -EARTH_RADIUS_M / 100;
const DEGREES_PER_RADIAN = 180 / Math.PI;
const SLACK = 1e-9;

export function holds(area: Area, { geodetic, x, y }: Point): boolean {
  if (x < area.minX || x > area.maxX || y < area.minY || y > area.maxY) return false;
  const dx = x - (area.minX + area.maxX) / 2;
  const dy = y - (area.minY + area.maxY) / 2;
  return geodetic === area.geodetic && !(dx * dx + dy * dy > area.radius * area.radius);
}

export function covers(region: Region, spot: Spot | undefined): boolean {
  if (spot === undefined) return false;
  if (region === ANYWHERE || spot === ANYWHERE) return true;
  for (let i = 0; i < region.length; i++) if (holds(region[i], spot)) return true;
  return false;
}

function box(geodetic: boolean, minX: number, minY: number, maxX: number, maxY: number): Area {
  return { geodetic, minX, minY, maxX, maxY, radius: Number.POSITIVE_INFINITY };
}

/** Longitudes may run past the date line, where the box is cut in two. */
function band(west: number, south: number, east: number, north: number): Area[] {
  if (!(east - west < 360)) return [box(true, -180, south, 180, north)];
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

export function circle({ geodetic, x, y, z }: Point, distance: number): Region {
  if (!(distance >= 0)) return [];
  if (!geodetic) {
    const radius = distance + (distance + Math.abs(x) + Math.abs(y)) * SLACK;
    return [
      { geodetic, minX: x - radius, minY: y - radius, maxX: x + radius, maxY: y + radius, radius },
    ];
  }
  if ((z ?? 0) < LOWEST_HEIGHT_M) return ANYWHERE;
  const dy = (distance / (EARTH_RADIUS_M + LOWEST_HEIGHT_M)) * DEGREES_PER_RADIAN + SLACK;
  const nearestPole = Math.abs(y) + dy;
  const dx = nearestPole < 90 ? dy / Math.cos(nearestPole / DEGREES_PER_RADIAN) : 360;
  return band(x - dx, y - dy, x + dx, y + dy);
}

export function rectangle(low: Point, high: Point): Region {
  if (!low.geodetic) return [box(false, low.x, low.y, high.x, high.y)];
  return band(low.x, low.y, low.x > high.x ? high.x + 360 : high.x, high.y);
}

/** A vertex is a point, or a pair that takes the coordinate system of what it is compared with. */
export function polygon(vertices: readonly (Point | readonly Value[])[]): Region {
  const coordinate = (axis: 0 | 1) =>
    vertices.map((vertex) => {
      if ('geodetic' in vertex) return axis === 0 ? vertex.x : vertex.y;
      return (vertex.length === 2 ? numberOf(vertex[axis]) : undefined) ?? Number.NaN;
    });
  const [xs, ys] = [coordinate(0), coordinate(1)];
  if (vertices.length < 3 || ![...xs, ...ys].every(Number.isFinite)) return ANYWHERE;
  const [south, north] = extent(ys);
  const systems = vertices.flatMap((vertex) => ('geodetic' in vertex ? vertex.geodetic : []));
  const [left, right] = extent(xs);
  const areas = systems.includes(true) ? [] : [box(false, left, south, right, north)];
  if (systems.includes(false)) return areas;
  // Each edge goes the short way round.
  for (let i = 0; i < xs.length; i++) xs[i] -= 360 * Math.round((xs[i] - (xs[i - 1] ?? 0)) / 360);
  const [west, east] = extent(xs);
  return [...areas, ...band(west, south, east, north)];
}

function extent(numbers: readonly number[]): [least: number, greatest: number] {
  return [numbers.reduce((a, b) => Math.min(a, b)), numbers.reduce((a, b) => Math.max(a, b))];
}
