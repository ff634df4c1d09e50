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
