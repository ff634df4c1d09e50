import { EARTH_RADIUS_M } from '../../core/index.ts';
import type { Entity, Scene } from '../state/scene.ts';

const RADIANS = Math.PI / 180;
const MAX_LATITUDE = 85;

/** How a scene is laid on a plane, whose coordinates are u to the right and v upwards. */
export interface Space {
  readonly kind: 'cartesian' | 'geodetic' | 'layout';
  /** NaN for an entity that has no place here. */
  uOf(entity: Entity): number;
  vOf(entity: Entity): number;
  /** A position on the plane. A layout has none. */
  u(x: number): number;
  v(y: number): number;
  metresPerUnit(v: number): number;
}

/** A zone without a position is at the mean of its corners. */
function coordinate(entity: Entity, geodetic: boolean, offset: 0 | 1): number {
  const own = offset === 0 ? entity.x : entity.y;
  if (!Number.isNaN(own)) return entity.geodetic === geodetic ? own : Number.NaN;
  const { outline } = entity.identity;
  if (outline === undefined) return Number.NaN;
  let sum = 0;
  for (let at = offset; at < outline.length; at += 2) sum += outline[at];
  return sum / (outline.length / 2);
}

export const CARTESIAN: Space = {
  kind: 'cartesian',
  uOf: (entity) => coordinate(entity, false, 0),
  vOf: (entity) => coordinate(entity, false, 1),
  u: (x) => x,
  v: (y) => y,
  metresPerUnit: () => 1,
};

/** Mercator's, which keeps shapes, in metres at the equator. */
export const GEODETIC: Space = {
  kind: 'geodetic',
  uOf: (entity) => GEODETIC.u(coordinate(entity, true, 0)),
  vOf: (entity) => GEODETIC.v(coordinate(entity, true, 1)),
  u: (longitude) => longitude * RADIANS * EARTH_RADIUS_M,
  v(latitude) {
    const within = Math.min(Math.max(latitude, -MAX_LATITUDE), MAX_LATITUDE);
    return Math.asinh(Math.tan(within * RADIANS)) * EARTH_RADIUS_M;
  },
  metresPerUnit: (v) => 1 / Math.cosh(v / EARTH_RADIUS_M),
};

/** Leaves out what is in another frame. What names none stays. */
export function inFrame(space: Space, frame: string): Space {
  const isHere = ({ identity }: Entity) => (identity.frame ?? frame) === frame;
  return {
    ...space,
    uOf: (entity) => (isHere(entity) ? space.uOf(entity) : Number.NaN),
    vOf: (entity) => (isHere(entity) ? space.vOf(entity) : Number.NaN),
  };
}

export const longitudeAt = (u: number) => u / EARTH_RADIUS_M / RADIANS;
export const latitudeAt = (v: number) => Math.atan(Math.sinh(v / EARTH_RADIUS_M)) / RADIANS;

/** The system that most of the scene is in. Undefined if nothing has a position. */
export function naturalSpace({ entities }: Scene): Space | undefined {
  let [cartesian, geodetic, zones] = [0, 0, 0];
  for (const entity of entities.values()) {
    if (Number.isNaN(entity.x)) zones += entity.identity.outline ? 1 : 0;
    else if (entity.geodetic) geodetic++;
    else cartesian++;
  }
  if (geodetic > cartesian) return GEODETIC;
  return cartesian + zones > 0 ? CARTESIAN : undefined;
}

export class Bounds {
  left = Infinity;
  right = -Infinity;
  bottom = Infinity;
  top = -Infinity;

  add(u: number, v: number): this {
    if (u < this.left) this.left = u;
    if (u > this.right) this.right = u;
    if (v < this.bottom) this.bottom = v;
    if (v > this.top) this.top = v;
    return this;
  }

  get isEmpty(): boolean {
    return this.left > this.right;
  }
}

export function boundsOf(entities: Iterable<Entity>, space: Space): Bounds {
  const bounds = new Bounds();
  for (const entity of entities) {
    bounds.add(space.uOf(entity), space.vOf(entity));
    const { outline } = entity.identity;
    for (let at = 0; outline && at < outline.length; at += 2) {
      bounds.add(space.u(outline[at]), space.v(outline[at + 1]));
    }
  }
  return bounds;
}
