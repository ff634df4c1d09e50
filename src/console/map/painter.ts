import { drawFloorPlan, drawGrid, drawScaleBar, drawZones } from './ground.ts';
import { drawMarkers } from './markers.ts';
import { drawNames } from './names.ts';
import { drawBaseline, drawClaims, drawRelations, drawRings, drawTrails } from './overlays.ts';
import { type Frame, type Mark, opacityOf } from './picture.ts';

/** A mark just outside may still reach in with its name or trail. */
const OVERHANG_PX = 40;
const RECEDED = 0.25;

/** From the bottom up, the selected entity last. */
function marksOf({ scene, space, camera, hiddenLabels, highlighted, selected }: Frame): Mark[] {
  const marks: Mark[] = [];
  const [right, bottom] = [camera.width + OVERHANG_PX, camera.height + OVERHANG_PX];
  for (const entity of scene.entities.values()) {
    const isZone = entity.identity.outline && Number.isNaN(entity.x) && space.kind !== 'layout';
    if (isZone || hiddenLabels?.has(entity.label)) continue;
    const x = camera.x(space.uOf(entity));
    const y = camera.y(space.vOf(entity));
    if (!(x > -OVERHANG_PX && x < right && y > -OVERHANG_PX && y < bottom)) continue;
    const recedes = highlighted !== undefined && !highlighted.has(entity.identity.node);
    const opacity = opacityOf(scene.confidenceOf(entity)) * (recedes ? RECEDED : 1);
    marks.push({ entity, x, y, opacity });
  }
  const at = marks.findIndex(({ entity }) => entity === selected);
  if (at >= 0) marks.push(...marks.splice(at, 1));
  return marks;
}

/** Draws a frame, from the ground up. Returns the marks, for finding what a pointer is on. */
export function paint(frame: Frame): Mark[] {
  const { context, camera, palette } = frame;
  const ratio = context.canvas.width / camera.width;
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.fillStyle = palette.ground;
  context.fillRect(0, 0, camera.width, camera.height);
  context.textBaseline = 'middle';
  context.lineJoin = 'round';

  const marks = marksOf(frame);
  const isMap = frame.space.kind !== 'layout';
  const layers = [
    isMap && drawFloorPlan,
    isMap && drawGrid,
    isMap && drawZones,
    frame.relations && drawRelations,
    isMap && frame.trails && drawTrails,
    isMap && drawBaseline,
    drawMarkers,
    drawRings,
    isMap && drawClaims,
    drawNames,
    isMap && drawScaleBar,
  ];
  for (const layer of layers) {
    if (!layer) continue;
    context.save();
    layer(frame, marks);
    context.restore();
  }
  return marks;
}
