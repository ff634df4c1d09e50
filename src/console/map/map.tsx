import { computed } from '@preact/signals';
import { count } from '../format.ts';
import { highlighted } from '../query/run.ts';
import { inspect, positionClaims, report } from '../state/entity.ts';
import { baselineScene, shown } from '../state/feed.ts';
import { type Selection, selection } from '../state/place.ts';
import { Scene } from '../state/scene.ts';
import { palette } from '../theme.ts';
import { floorPlan } from './floor-plan.tsx';
import * as layers from './layers.ts';
import { ForceLayout, MAX_LAID_OUT } from './layout.ts';
import { FramePicker, LabelFilters, LayerMenu, Legend } from './legend.tsx';
import type { Picture } from './picture.ts';
import { inFrame } from './space.ts';
import { Stage } from './stage.tsx';

const NOTHING = new Scene();
const layout = new ForceLayout();
const space = computed(() => {
  const natural = layers.byRelations.value ? undefined : layers.mapSpace.value;
  return natural && layers.frame.value ? inFrame(natural, layers.frame.value) : natural;
});

function picture(): Picture {
  const scene = shown.value?.scene ?? NOTHING;
  const selected = scene.find(selection.value);
  void layout.steps.value;
  return {
    scene,
    selected,
    space: space.value ?? layout.arrange(scene),
    palette: palette.value,
    names: layers.names.value,
    relations: layers.relations.value,
    trails: layers.trails.value,
    follows: layers.follows.value && selected !== undefined,
    hiddenLabels: layers.hiddenLabels.value,
    track: report.value?.value?.track,
    claims: selected ? positionClaims.value : [],
    highlighted: highlighted.value,
    baseline: baselineScene.value,
    floorPlan: floorPlan.value,
  };
}

/** Says what the map leaves out. */
const omission = computed(() => {
  const { entities, nodeCount } = shown.value?.scene ?? NOTHING;
  const drawn = space.value ? entities.size : Math.min(entities.size, MAX_LAID_OUT);
  if (drawn < nodeCount) return `Showing the first ${count(drawn)} of ${count(nodeCount)} nodes`;
  let unplaced = 0;
  for (const entity of entities.values()) if (Number.isNaN(space.value?.uOf(entity))) unplaced++;
  return unplaced > 0 ? `${count(unplaced)} without a position here` : '';
});

function pick(chosen: Selection | undefined): void {
  if (chosen) inspect(chosen);
  else selection.value = undefined;
}

function Omission() {
  return omission.value ? <p class="omission card">{omission.value}</p> : null;
}

export function WorldMap() {
  return (
    <>
      <Stage label="Map" picture={picture} onPick={pick} />
      <div class="map-top">
        <LabelFilters />
        <FramePicker />
        <LayerMenu />
      </div>
      <div class="map-bottom">
        <Legend />
        <Omission />
      </div>
    </>
  );
}
