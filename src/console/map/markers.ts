import { colourOf } from '../theme.ts';
import type { Frame, Mark } from './picture.ts';

/** By class, within a radius of 1: a disc is observed, a diamond inferred, a triangle predicted. */
export const SHAPES = [
  'M1 0A1 1 0 1 0-1 0A1 1 0 1 0 1 0z',
  'M0-1.25L1.25 0 0 1.25-1.25 0z',
  'M0-1.25L1.2 .9H-1.2z',
];
/** From this many marks on, they are stamped into pixels, which a canvas cannot do as fast. */
const CROWD = 1200;

export function radiusFor(marks: number): number {
  if (marks >= CROWD) return 2.5;
  return marks > 200 ? 4 : 6;
}

let paths: Path2D[] | undefined;

export function shapeAt(rank: number, x: number, y: number, radius: number): Path2D {
  paths ??= SHAPES.map((shape) => new Path2D(shape));
  const path = new Path2D();
  path.addPath(paths[rank], { a: radius, d: radius, e: x, f: y });
  return path;
}

function contextOf(width: number, height: number): OffscreenCanvasRenderingContext2D {
  const options = { willReadFrequently: true };
  return new OffscreenCanvas(width, height).getContext('2d', options) as ReturnType<
    typeof contextOf
  >;
}

/** A shape's pixels, as pairs of an offset from its middle in an image this wide, and a coverage. */
function stampOf(rank: number, radius: number, imageWidth: number): Int32Array {
  const reach = Math.ceil(radius * 1.25);
  const side = 2 * reach + 1;
  const context = contextOf(side, side);
  context.fill(shapeAt(rank, reach + 0.5, reach + 0.5, radius));
  const { data } = context.getImageData(0, 0, side, side);
  const pairs: number[] = [];
  for (let at = 0; at < side * side; at++) {
    const offset = (Math.floor(at / side) - reach) * imageWidth + (at % side) - reach;
    if (data[4 * at + 3] > 0) pairs.push(offset, data[4 * at + 3]);
  }
  return Int32Array.from(pairs);
}

/** `#rrggbb` as the low three bytes of a little-endian pixel. */
function pixelColour(hex: string): number {
  const rgb = Number.parseInt(hex.slice(1), 16);
  return ((rgb & 0xff) << 16) | (rgb & 0xff00) | (rgb >> 16);
}

/** A layer of pixels the size of the canvas. Where marks overlap, the most confident shows. */
class Crowd {
  readonly #context: OffscreenCanvasRenderingContext2D;
  readonly #image: ImageData;
  readonly #stamps: Int32Array[];

  constructor(
    readonly width: number,
    readonly height: number,
    private readonly ratio: number,
  ) {
    this.#context = contextOf(width, height);
    this.#image = new ImageData(width, height);
    this.#stamps = SHAPES.map((_, rank) => stampOf(rank, radiusFor(CROWD) * ratio, width));
  }

  draw({ context, camera, palette, scene }: Frame, marks: readonly Mark[]): void {
    const { width, height, ratio } = this;
    const pixels = new Uint32Array(this.#image.data.buffer).fill(0);
    const labels = [...scene.census.keys()];
    const colours = new Map(labels.map((each) => [each, pixelColour(colourOf(each, palette))]));
    const edge = Math.ceil(radiusFor(CROWD) * ratio * 1.25);
    for (const { entity, x, y, opacity } of marks) {
      const column = Math.round(x * ratio);
      const row = Math.round(y * ratio);
      if (column < edge || row < edge || column >= width - edge || row >= height - edge) continue;
      const stamp = this.#stamps[entity.rank];
      const colour = colours.get(entity.label) ?? 0;
      for (let at = 0; at < stamp.length; at += 2) {
        const pixel = row * width + column + stamp[at];
        const alpha = (stamp[at + 1] * opacity) | 0;
        if (alpha > pixels[pixel] >>> 24) pixels[pixel] = (alpha << 24) | colour;
      }
    }
    this.#context.putImageData(this.#image, 0, 0);
    context.drawImage(this.#context.canvas, 0, 0, camera.width, camera.height);
  }
}

const crowds = new WeakMap<HTMLCanvasElement, Crowd>();

export function drawMarkers(frame: Frame, marks: readonly Mark[]): void {
  const { context, camera, palette } = frame;
  if (marks.length >= CROWD) {
    const { width, height } = context.canvas;
    let crowd = crowds.get(context.canvas);
    if (crowd?.width !== width || crowd.height !== height) {
      crowd = new Crowd(width, height, width / camera.width);
      crowds.set(context.canvas, crowd);
    }
    crowd.draw(frame, marks);
    return;
  }
  const radius = radiusFor(marks.length);
  context.strokeStyle = palette.ground;
  context.lineWidth = 3;
  for (const { entity, x, y, opacity } of marks) {
    const shape = shapeAt(entity.rank, x, y, radius);
    context.globalAlpha = opacity;
    context.fillStyle = colourOf(entity.label, palette);
    context.stroke(shape);
    context.fill(shape);
  }
}
