/** For a geodetic point, `x` is the longitude, `y` the latitude (degrees) and `z` the height in metres. */
export class Point {
  constructor(
    readonly geodetic: boolean,
    readonly x: number,
    readonly y: number,
    readonly z: number | null,
  ) {}
}
