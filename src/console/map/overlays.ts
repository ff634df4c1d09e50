/** What is drawn about the entities: relations, trails, claims and an earlier moment. */
import { clipped } from '../format.ts';
import type { Entity } from '../state/scene.ts';
import { colourOf } from '../theme.ts';
import { radiusFor, shapeAt } from './markers.ts';
import {
  FONT,
  type Frame,
  leftOf,
  line,
  type Mark,
  opacityOf,
  pixelOf,
  trace,
  write,
} from './picture.ts';

const MAX_DRAWN_LINKS = 6000;
const MAX_DETAILED_LINKS = 150;
const MAX_RINGED = 250;
const MAX_GHOSTS = 2000;
const TRAIL_PARTS = 4;

function placeOf({ camera, space, hiddenLabels }: Frame, entity: Entity | undefined) {
  if (entity === undefined || hiddenLabels?.has(entity.label)) return undefined;
  const [x, y] = [camera.x(space.uOf(entity)), camera.y(space.vOf(entity))];
  return Number.isNaN(x + y) ? undefined : { x, y };
}

function arrowhead(frame: Frame, from: { x: number; y: number }, to: typeof from): void {
  const angle = Math.atan2(to.y - from.y, to.x - from.x);
  const [x, y] = [to.x - 9 * Math.cos(angle), to.y - 9 * Math.sin(angle)];
  for (const side of [angle - 0.45, angle + 0.45]) {
    line(frame, x - 7 * Math.cos(side), y - 7 * Math.sin(side), x, y);
  }
}

/** Of very many, an even sample is drawn, and all of the selected entity's. */
export function drawRelations(frame: Frame): void {
  const { context, scene, palette, selected, space } = frame;
  const isDetailed = scene.links.size <= MAX_DETAILED_LINKS;
  const stride = Math.ceil(scene.links.size / MAX_DRAWN_LINKS);
  context.font = FONT;
  context.textAlign = 'center';
  let index = 0;
  for (const { start, end, type, confidence, timeMs, fading } of scene.links.values()) {
    const isSelected = start === selected?.identity.node || end === selected?.identity.node;
    if (index++ % stride !== 0 && !isSelected) continue;
    const [from, to] = [start, end].map((node) => placeOf(frame, scene.entities.get(node)));
    if (from === undefined || to === undefined) continue;
    const strength = isSelected ? 0.9 : isDetailed ? 0.6 : 0.2;
    context.globalAlpha = strength * opacityOf(scene.faded(confidence, timeMs, fading));
    context.strokeStyle = palette.quiet;
    context.lineWidth = 1;
    // An arrow to the bare middle of a zone would read as a heading.
    const endsInZone = space.kind !== 'layout' && scene.entities.get(end)?.identity.outline;
    context.setLineDash(endsInZone ? [1, 3] : []);
    context.beginPath();
    line(frame, from.x, from.y, to.x, to.y);
    if (start === end) context.arc(from.x, from.y - 10, 10, Math.PI / 2, 2.5 * Math.PI);
    const length = Math.hypot(to.x - from.x, to.y - from.y);
    if (isDetailed && length > 24 && !endsInZone) arrowhead(frame, from, to);
    context.stroke();
    context.fillStyle = palette.quiet;
    if (endsInZone) context.fillRect(to.x - 2, to.y - 2, 4, 4);
    if (isDetailed && length > 60 && frame.names && (isSelected || space.kind === 'layout')) {
      context.globalAlpha = 1;
      write(frame, clipped(type, 16), (from.x + to.x) / 2, (from.y + to.y) / 2);
    }
  }
}

/** A trail is drawn in parts, each fainter than the one after it. */
export function drawTrails(frame: Frame, marks: readonly Mark[]): void {
  const { context, palette, selected, track } = frame;
  context.lineWidth = 1.5;
  for (const { entity, opacity } of marks) {
    const fromServer = entity === selected && track !== undefined;
    if (!fromServer && entity.trail.length === 0) continue;
    const past = fromServer
      ? track.flatMap(([, , x, y]) => (x === null || y === null ? [] : [x, y]))
      : entity.trail;
    const positions = [...past, entity.x, entity.y];
    const partLength = 2 * Math.ceil(positions.length / 2 / TRAIL_PARTS);
    context.strokeStyle = colourOf(entity.label, palette);
    for (let from = 0; from < positions.length - 2; from += partLength) {
      context.globalAlpha = 0.6 * opacity * Math.min((from + partLength) / positions.length, 1);
      context.beginPath();
      trace(frame, positions.slice(from, from + partLength + 2));
      context.stroke();
    }
  }
}

/** Outlines where entities were at the baseline, with a dashed line to where they are. */
export function drawBaseline(frame: Frame): void {
  const { context, baseline, scene, palette } = frame;
  context.lineWidth = 1.25;
  for (const ghost of [...(baseline?.entities.values() ?? [])].slice(0, MAX_GHOSTS)) {
    const from = placeOf(frame, ghost);
    if (from === undefined || ghost.identity.outline) continue;
    context.strokeStyle = colourOf(ghost.label, palette);
    context.setLineDash([]);
    context.stroke(shapeAt(ghost.rank, from.x, from.y, radiusFor(scene.entities.size) - 1));
    const to = placeOf(frame, scene.entities.get(ghost.identity.node));
    if (to === undefined) continue;
    context.setLineDash([3, 4]);
    context.beginPath();
    line(frame, from.x, from.y, to.x, to.y);
    context.stroke();
  }
}

export function drawRings(frame: Frame, marks: readonly Mark[]): void {
  const { context, palette, selected, highlighted } = frame;
  const ringsAll = highlighted !== undefined && highlighted.size <= MAX_RINGED;
  for (const { entity, x, y } of marks) {
    if (entity !== selected && !(ringsAll && highlighted.has(entity.identity.node))) continue;
    context.strokeStyle = entity === selected ? palette.ink : palette.accent;
    context.lineWidth = entity === selected ? 1.5 : 2;
    context.stroke(shapeAt(0, x, y, 11));
  }
}

/** A claim that voted is a square on a solid line. One that did not is a cross on a dashed line. */
export function drawClaims(frame: Frame): void {
  const { context, claims = [], palette } = frame;
  context.font = FONT;
  // While time runs the claims are a little behind the marker, so their own fused position is shown.
  context.fillStyle = palette.ink;
  for (const { fused } of claims.slice(0, 1)) {
    context.fill(shapeAt(0, ...pixelOf(frame, fused.x, fused.y), 2.5));
  }
  for (const { spot, fused, source, voted } of claims) {
    const [x, y] = pixelOf(frame, spot.x, spot.y);
    const [fusedX, fusedY] = pixelOf(frame, fused.x, fused.y);
    context.fillStyle = voted ? palette.ink : palette.wrong;
    context.strokeStyle = context.fillStyle;
    context.globalAlpha = 0.5;
    context.lineWidth = 1;
    context.setLineDash(voted ? [] : [2, 4]);
    context.beginPath();
    line(frame, fusedX, fusedY, x, y);
    context.stroke();
    context.setLineDash([]);
    context.globalAlpha = 1;
    context.lineWidth = 1.5;
    context.beginPath();
    if (voted) context.rect(x - 2.5, y - 2.5, 5, 5);
    else for (const side of [-4, 4]) line(frame, x - 4, y - side, x + 4, y + side);
    context.stroke();
    if (Math.hypot(x - fusedX, y - fusedY) < 32) continue;
    const name = clipped(source, 24);
    write(frame, name, leftOf(frame, name, x, 8, x < fusedX), y);
  }
}
