import { EARTH_RADIUS_M, Point, pointDistance } from '../core/index.ts';

/** As Cypher's distance, but height is left out when only one point has it. Infinity between systems. */
export function separation(a: Point, b: Point): number {
  const level = ({ geodetic, x, y }: Point) => new Point(geodetic, x, y, null);
  return pointDistance(a, b) ?? pointDistance(level(a), level(b)) ?? Number.POSITIVE_INFINITY;
}

/** Coordinates in which no two points lie farther apart than they are. */
function embed({ geodetic, x, y }: Point): number[] {
  if (!geodetic) return [x, y, 0];
  const [longitude, latitude] = [x, y].map((degrees) => (degrees * Math.PI) / 180);
  // A smaller globe, since distances shrink below sea level.
  const radius = 0.99 * EARTH_RADIUS_M;
  const ring = radius * Math.cos(latitude);
  return [ring * Math.cos(longitude), ring * Math.sin(longitude), radius * Math.sin(latitude)];
}

function cellKey(x: number, y: number, z: number): number {
  return (Math.imul(x, 73856093) + Math.imul(y, 19349663) + Math.imul(z, 83492791)) >> 1;
}

/** Finds the points within a fixed radius of one another, through a hash of cells of that size. */
export class Proximity {
  readonly #cells = new Map<number, number[]>();

  constructor(
    readonly points: readonly (Point | undefined)[],
    readonly radius: number,
  ) {
    points.forEach((point, index) => {
      if (!point) return;
      const [x, y, z] = this.#cellOf(point);
      const cell = this.#cells.get(cellKey(x, y, z));
      if (cell) cell.push(index);
      else this.#cells.set(cellKey(x, y, z), [index]);
    });
  }

  /** The indices of the points near one, itself included. */
  around(index: number): number[] {
    const point = this.points[index];
    if (!point) return [];
    const [x, y, z] = this.#cellOf(point);
    const keys = new Set<number>();
    for (const up of point.geodetic ? [-1, 0, 1] : [0]) {
      for (const across of [-1, 0, 1]) {
        for (const along of [-1, 0, 1]) keys.add(cellKey(x + along, y + across, z + up));
      }
    }
    const near: number[] = [];
    for (const key of keys) {
      for (const other of this.#cells.get(key) ?? []) {
        if (separation(point, this.points[other] as Point) <= this.radius) near.push(other);
      }
    }
    return near;
  }

  #cellOf(point: Point): number[] {
    return embed(point).map((coordinate) => Math.floor(coordinate / (this.radius || 1)));
  }
}
