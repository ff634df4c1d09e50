import type { ConsoleProtocol as Protocol } from '../../server/index.ts';
import type { Spot } from '../state/entity.ts';
import type { Entity, Scene } from '../state/scene.ts';
import type { Palette } from '../theme.ts';
import type { Camera } from './camera.ts';
import type { Space } from './space.ts';

export interface FloorPlan {
  readonly image: HTMLImageElement;
  /** Where its edges lie, in the world's coordinates: left, bottom, right, top. */
  readonly edges: readonly number[];
}

export interface Claim {
  readonly source: string;
  readonly spot: Spot;
  readonly fused: Spot;
  readonly voted: boolean;
}

/** All that one frame shows. */
export interface Picture {
  readonly scene: Scene;
  readonly space: Space;
  readonly palette: Palette;
  readonly names: boolean;
  readonly relations: boolean;
  readonly trails?: boolean;
  readonly hiddenLabels?: ReadonlySet<string>;
  readonly selected?: Entity | undefined;
  /** Keeps the selected entity in the middle. */
  readonly follows?: boolean;
  readonly track?: readonly Protocol.TrackPoint[] | undefined;
  readonly claims?: readonly Claim[];
  /** The nodes that a query returned. The others recede. */
  readonly highlighted?: ReadonlySet<number> | undefined;
  readonly baseline?: Scene | undefined;
  readonly floorPlan?: FloorPlan | undefined;
}

/** A picture on its way to a canvas. */
export interface Frame extends Picture {
  readonly context: CanvasRenderingContext2D;
  readonly camera: Camera;
}

/** An entity in view, at its pixel. */
export interface Mark {
  readonly entity: Entity;
  readonly x: number;
  readonly y: number;
  readonly opacity: number;
}

/** Whether one marker hides the other. */
export const isStacked = (a: Mark, b: Mark) => Math.abs(a.x - b.x) < 3 && Math.abs(a.y - b.y) < 3;

export const FONT = '11px system-ui, sans-serif';
export const BOLD_FONT = `600 ${FONT}`;

/** Even what has faded to nothing can still be found. */
export const opacityOf = (confidence: number) => 0.14 + 0.86 * Math.min(Math.max(confidence, 0), 1);

/** Text with a rim in the colour of the ground, so that it reads over anything. */
export function write({ context, palette }: Frame, text: string, x: number, y: number): void {
  context.strokeStyle = palette.ground;
  context.lineWidth = 3;
  context.strokeText(text, x, y);
  context.fillText(text, x, y);
}

/** Where text starts that stands beside a point: on the side wanted, unless the canvas ends there. */
export function leftOf(frame: Frame, text: string, x: number, gap: number, before = false): number {
  const { width } = frame.context.measureText(text);
  const isBefore = before ? x - gap - width >= 0 : x + gap + width > frame.camera.width;
  return isBefore ? x - gap - width : x + gap;
}

export function line({ context }: Frame, x1: number, y1: number, x2: number, y2: number): void {
  context.moveTo(x1, y1);
  context.lineTo(x2, y2);
}

/** A position's pixel. */
export function pixelOf({ camera, space }: Frame, x: number, y: number): [number, number] {
  return [camera.x(space.u(x)), camera.y(space.v(y))];
}

/** Adds the path through positions given as x, y, x, y… */
export function trace(frame: Frame, positions: readonly number[]): void {
  for (let at = 0; at < positions.length; at += 2) {
    frame.context[at === 0 ? 'moveTo' : 'lineTo'](
      ...pixelOf(frame, positions[at], positions[at + 1]),
    );
  }
}
