import { float, numberOf, Point, type Value } from '../../core/index.ts';
import { argumentError, aType } from './errors.ts';
import { floatOrNull } from './numbers.ts';

/** The same angle, from -180 to 180. */
function wrapDegrees(degrees: number): number {
  return Math.abs(degrees) <= 180 ? degrees : degrees - 360 * Math.round(degrees / 360);
}

/** The point that some keys describe, or null if a coordinate is missing. */
export function readPoint(get: (key: string) => Value): Point | null {
  const coordinate = (key: string) => {
    const value = get(key);
    if (value === null) return null;
    const number = numberOf(value);
    // Adding zero drops the sign of -0, which storage would not keep.
    if (number !== undefined && Number.isFinite(number)) return number + 0;
    throw argumentError(`'${key}' must be a finite number, but is ${number ?? aType(value)}.`);
  };
  const byDegrees = get('x') === null;
  const x = coordinate(byDegrees ? 'longitude' : 'x');
  const y = coordinate(byDegrees ? 'latitude' : 'y');
  if (x === null || y === null) return null;
  const z = byDegrees ? (coordinate('height') ?? coordinate('z')) : coordinate('z');

  const crs = get('crs');
  const system = typeof crs === 'string' ? crs.toLowerCase() : (crs ?? get('srid'));
  if (system === null && !byDegrees) return new Point(false, x, y, z);
  const point = (byDegrees ? [true] : [false, true])
    .map((geodetic) => new Point(geodetic, geodetic ? wrapDegrees(x) : x, y, z))
    .find(({ crs, srid }) => system === null || system === crs || system === srid);
  if (!point) {
    const known = 'cartesian, cartesian-3d, wgs-84 or wgs-84-3d';
    throw argumentError(`The coordinate system must be ${known}, and fit the coordinates given.`);
  }
  if (point.geodetic && Math.abs(y) > 90) {
    throw argumentError(`A latitude must be from -90 to 90, but is ${y}.`);
  }
  return point;
}

export function pointField(point: Point, name: string): Value {
  const field = name.toLowerCase();
  if (field === 'x' || (point.geodetic && field === 'longitude')) return float(point.x);
  if (field === 'y' || (point.geodetic && field === 'latitude')) return float(point.y);
  if (field === 'z' || (point.geodetic && field === 'height')) return floatOrNull(point.z);
  if (field === 'crs' || field === 'srid') return point[field];
  throw argumentError(`A ${point.crs} point has no field '${name}'.`);
}

/** Edges count as inside. A geodetic box whose west is east of its east crosses the date line. */
export function withinBox(point: Point, low: Point, high: Point): boolean | null {
  if (point.srid !== low.srid || point.srid !== high.srid) return null;
  const within = (axis: 'x' | 'y' | 'z') =>
    (point[axis] ?? 0) >= (low[axis] ?? 0) && (point[axis] ?? 0) <= (high[axis] ?? 0);
  const wraps = point.geodetic && low.x > high.x;
  return (
    (wraps ? point.x >= low.x || point.x <= high.x : within('x')) && within('y') && within('z')
  );
}

/**
 * By the even-odd rule, seen from above, with edges counting as inside. Geodetic edges are straight
 * in longitude and latitude and go the short way round, so a polygon may cross the date line.
 */
export function withinPolygon(point: Point, vertices: readonly Point[]): boolean | null {
  for (const vertex of vertices) if (vertex.geodetic !== point.geodetic) return null;
  if (!point.geodetic) return encloses(vertices, point.x, point.y);
  const xs = vertices.map((vertex) => vertex.x);
  for (let i = 1; i < xs.length; i++) xs[i] -= 360 * Math.round((xs[i] - xs[i - 1]) / 360);
  return [0, 360, -360].some((turn) => encloses(vertices, point.x + turn, point.y, xs));
}

/** `xs`, if given, stand in for the vertices' own. */
function encloses(vertices: readonly Point[], x: number, y: number, xs?: readonly number[]) {
  let inside = false;
  for (let i = 0, j = vertices.length - 1; i < vertices.length; j = i++) {
    // The ends of the edge, as seen from the point.
    const ax = (xs ? xs[j] : vertices[j].x) - x;
    const ay = vertices[j].y - y;
    const bx = (xs ? xs[i] : vertices[i].x) - x;
    const by = vertices[i].y - y;
    const cross = ax * by - ay * bx;
    if (cross === 0 && ax * bx + ay * by <= 0) return true;
    if (ay > 0 !== by > 0 && cross > 0 === by > ay) inside = !inside;
  }
  return inside;
}
