/** What lies beneath the entities, and the scale bar. */
import { clipped, metres } from '../format.ts';
import { colourOf } from '../theme.ts';
import { roundStep } from './camera.ts';
import { BOLD_FONT, FONT, type Frame, line, pixelOf, trace, write } from './picture.ts';
import { latitudeAt, longitudeAt } from './space.ts';

const GRID_PX = 170;
const MAX_GRID_LINES = 60;
const SCALE_BAR_PX = 130;

function* multiples(from: number, to: number, step: number): Generator<number> {
  const first = Math.ceil(from / step);
  for (let at = 0; at < MAX_GRID_LINES && (first + at) * step <= to; at++) {
    yield Number(((first + at) * step).toPrecision(12));
  }
}

export function drawGrid(frame: Frame): void {
  const { context, camera, space, palette } = frame;
  const { width, height } = camera;
  const isGeodetic = space.kind === 'geodetic';
  const xAt = (x: number) => (isGeodetic ? longitudeAt(camera.uAt(x)) : camera.uAt(x));
  const yAt = (y: number) => (isGeodetic ? latitudeAt(camera.vAt(y)) : camera.vAt(y));
  const step = roundStep(xAt(GRID_PX) - xAt(0));
  const unit = isGeodetic ? '°' : '';
  context.font = FONT;
  context.fillStyle = palette.quiet;
  context.strokeStyle = palette.grid;
  context.beginPath();
  for (const value of multiples(xAt(0), xAt(width), step)) {
    const x = Math.round(camera.x(space.u(value))) + 0.5;
    line(frame, x, 0, x, height);
    if (x > 30) context.fillText(`${value}${unit}`, x + 4, height - 9);
  }
  for (const value of multiples(yAt(height), yAt(0), step)) {
    const y = Math.round(camera.y(space.v(value))) + 0.5;
    line(frame, 0, y, width, y);
    if (y < height - 24 && y > 70) context.fillText(`${value}${unit}`, 6, y - 8);
  }
  context.stroke();
}

export function drawFloorPlan(frame: Frame): void {
  if (frame.floorPlan === undefined) return;
  const { image, edges } = frame.floorPlan;
  const [left, bottom] = pixelOf(frame, edges[0], edges[1]);
  const [right, top] = pixelOf(frame, edges[2], edges[3]);
  frame.context.globalAlpha = 0.55;
  frame.context.drawImage(image, left, top, right - left, bottom - top);
}

export function drawZones(frame: Frame): void {
  const { context, scene, palette, hiddenLabels, highlighted, selected } = frame;
  context.font = BOLD_FONT;
  for (const entity of scene.entities.values()) {
    const { outline, name, node } = entity.identity;
    if (outline === undefined || hiddenLabels?.has(entity.label)) continue;
    const standsOut = entity === selected || highlighted?.has(node);
    context.fillStyle = colourOf(entity.label, palette);
    context.strokeStyle = context.fillStyle;
    context.lineWidth = standsOut ? 2 : 1;
    context.beginPath();
    trace(frame, outline);
    context.closePath();
    context.globalAlpha = standsOut ? 0.13 : 0.045;
    context.fill();
    context.globalAlpha = standsOut ? 1 : 0.3 + 0.25 * scene.confidenceOf(entity);
    context.stroke();

    const [xs, ys] = [0, 1].map((offset) => outline.filter((_, at) => at % 2 === offset));
    const [left, top] = pixelOf(frame, Math.min(...xs), Math.max(...ys));
    const [right] = pixelOf(frame, Math.max(...xs), 0);
    const text = clipped(name, 30);
    context.globalAlpha = 1;
    if (frame.names && context.measureText(text).width + 16 < right - left) {
      context.fillText(text, left + 8, top + 14);
    }
  }
}

export function drawScaleBar(frame: Frame): void {
  const { context, camera, space, palette } = frame;
  const metresPerPixel = space.metresPerUnit(camera.v) / camera.scale;
  const length = roundStep(SCALE_BAR_PX * metresPerPixel);
  const [right, y] = [camera.width - 16.5, camera.height - 30.5];
  const left = Math.round(right - length / metresPerPixel) + 0.5;
  context.strokeStyle = palette.ink;
  context.beginPath();
  line(frame, left, y - 5, left, y);
  context.lineTo(right, y);
  context.lineTo(right, y - 5);
  context.stroke();
  context.font = FONT;
  context.textAlign = 'center';
  context.fillStyle = palette.ink;
  write(frame, metres(length), (left + right) / 2, y - 9);
}
