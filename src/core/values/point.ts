/** The radius that Neo4j uses, so that distances agree with it. */
export const EARTH_RADIUS_M = 6_378_140;
const RADIANS_PER_DEGREE = Math.PI / 180;

/** For a geodetic point, `x` is the longitude, `y` the latitude (degrees) and `z` the height in metres. */
export class Point {
  constructor(
    readonly geodetic: boolean,
    readonly x: number,
    readonly y: number,
    readonly z: number | null,
  ) {}

  /** The name of the coordinate reference system. */
  get crs(): string {
    return (this.geodetic ? 'wgs-84' : 'cartesian') + (this.z === null ? '' : '-3d');
  }

  get srid(): number {
    if (this.geodetic) return this.z === null ? 4326 : 4979;
    return this.z === null ? 7203 : 9157;
  }

  /** A map that Cypher's `point()` reads back. */
  toJSON(): Record<string, number | string> {
    const { x, y, z, crs } = this;
    if (this.geodetic) {
      return { longitude: x, latitude: y, ...(z === null ? {} : { height: z }), crs };
    }
    return { x, y, ...(z === null ? {} : { z }), crs };
  }

  toString(): string {
    const fields = Object.entries(this.toJSON()).map(
      ([name, value]) => `${name}: ${typeof value === 'string' ? `'${value}'` : value}`,
    );
    return `point({${fields.join(', ')}})`;
  }
}

/** In metres for geodetic points. Null for points of different systems. */
export function pointDistance(a: Point, b: Point): number | null {
  if (a.srid !== b.srid) return null;
  const rise = (b.z ?? 0) - (a.z ?? 0);
  if (!a.geodetic) return Math.sqrt((b.x - a.x) ** 2 + (b.y - a.y) ** 2 + rise ** 2);
  const haversine = (degrees: number) => Math.sin((degrees * RADIANS_PER_DEGREE) / 2) ** 2;
  const narrowing = Math.cos(a.y * RADIANS_PER_DEGREE) * Math.cos(b.y * RADIANS_PER_DEGREE);
  const share = Math.min(haversine(b.y - a.y) + narrowing * haversine(b.x - a.x), 1);
  const angle = 2 * Math.atan2(Math.sqrt(share), Math.sqrt(1 - share));
  const run = angle * (EARTH_RADIUS_M + ((a.z ?? 0) + (b.z ?? 0)) / 2);
  return Math.sqrt(run ** 2 + rise ** 2);
}
