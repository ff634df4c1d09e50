import type { Bounds } from './space.ts';

const MIN_SCALE = 1e-7;
const MAX_SCALE = 1e5;
/** What a lone entity is shown with around it. */
const LONE_EXTENT = 10;

/** Which part of the plane the canvas shows. Pixels are those of CSS. */
export class Camera {
  u = 0;
  v = 0;
  /** Pixels for a unit of the plane. */
  scale = 10;
  width = 1;
  height = 1;

  x(u: number): number {
    return (u - this.u) * this.scale + this.width / 2;
  }

  y(v: number): number {
    return (this.v - v) * this.scale + this.height / 2;
  }

  uAt(x: number): number {
    return (x - this.width / 2) / this.scale + this.u;
  }

  vAt(y: number): number {
    return this.v - (y - this.height / 2) / this.scale;
  }

  pan(dx: number, dy: number): void {
    this.u -= dx / this.scale;
    this.v += dy / this.scale;
  }

  /** What lies under the pixel stays there. */
  zoom(factor: number, x = this.width / 2, y = this.height / 2): void {
    const [u, v] = [this.uAt(x), this.vAt(y)];
    this.scale = Math.min(Math.max(this.scale * factor, MIN_SCALE), MAX_SCALE);
    this.pan(x - this.x(u), y - this.y(v));
  }

  fit({ left, right, bottom, top }: Bounds, maxScale = MAX_SCALE): void {
    const margin = Math.min(64, this.width / 8, this.height / 8);
    const least = right === left && top === bottom ? LONE_EXTENT : 0;
    const across = (this.width - 2 * margin) / Math.max(right - left, least);
    const up = (this.height - 2 * margin) / Math.max(top - bottom, least);
    this.scale = Math.max(Math.min(across, up, maxScale), MIN_SCALE);
    this.u = (left + right) / 2;
    this.v = (bottom + top) / 2;
  }

  shows({ left, right, bottom, top }: Bounds): boolean {
    const isAcross = this.x(left) >= 0 && this.x(right) <= this.width;
    return isAcross && this.y(top) >= 0 && this.y(bottom) <= this.height;
  }
}

/** The greatest of 1, 2, 5, 10, 20… that is no more than the limit. */
export function roundStep(limit: number): number {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * ([5, 2].find((each) => each * power <= limit) ?? 1);
}
