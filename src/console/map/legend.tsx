import { computed } from '@preact/signals';
import { OBSERVATION_CLASSES } from '../../core/index.ts';
import { Check } from '../controls.tsx';
import { clipped, count, counted } from '../format.ts';
import { shown } from '../state/feed.ts';
import { colourOf, palette } from '../theme.ts';
import { FloorPlanSettings } from './floor-plan.tsx';
import * as layers from './layers.ts';
import { SHAPES } from './markers.ts';

const MAX_LABELS = 40;
const MAX_FRAMES = 200;

const census = computed(() => shown.value?.scene.census);

/** A marker as the map draws it. */
export function Glyph({
  rank = 0,
  label,
  opacity,
}: {
  rank?: number;
  label?: string;
  opacity?: number;
}) {
  const fill = label === undefined ? 'currentColor' : colourOf(label, palette.value);
  return (
    <svg class="glyph" viewBox="-1.4 -1.4 2.8 2.8" aria-hidden="true">
      <path d={SHAPES[rank]} fill={fill} opacity={opacity} />
    </svg>
  );
}

export function LabelFilters() {
  const labels = [...(census.value ?? [])].sort(([a], [b]) => (a < b ? -1 : 1));
  return (
    <fieldset class="filters" aria-label="Labels shown">
      {labels.slice(0, MAX_LABELS).map(([label, total]) => (
        <button
          key={label}
          type="button"
          class="chip"
          aria-pressed={!layers.hiddenLabels.value.has(label)}
          onClick={() => layers.toggleLabel(label)}
        >
          <Glyph label={label} />
          <span>{label}</span> <span class="quiet">{count(total)}</span>
        </button>
      ))}
    </fieldset>
  );
}

/** Positions are drawn as they were reported, so those of two frames do not belong on one plane. */
export function FramePicker() {
  const { frame, frames } = layers;
  if (frames.value === undefined) return null;
  const names = [...new Set([...frames.value, frame.value])].filter(Boolean).sort();
  return (
    <select
      aria-label="Frame"
      title="Each frame has its own origin, and the map does not transform between them"
      value={frame.value}
      onChange={(event) => {
        frame.value = event.currentTarget.value;
      }}
    >
      <option value="">{`${counted(names.length, 'frame')}, overlaid`}</option>
      {names.slice(0, MAX_FRAMES).map((name) => (
        <option key={name} value={name}>{`Frame ${clipped(name, 30)}`}</option>
      ))}
    </select>
  );
}

export function LayerMenu() {
  return (
    <details class="layers">
      <summary class="button">Layers</summary>
      <div class="card">
        <Check of={layers.names}>Names</Check>
        <Check of={layers.relations}>Relations</Check>
        <Check of={layers.trails}>Trails</Check>
        {layers.mapSpace.value && <Check of={layers.byRelations}>Lay out by relations</Check>}
        <FloorPlanSettings />
      </div>
    </details>
  );
}

export function Legend() {
  return (
    <p class="legend card">
      {OBSERVATION_CLASSES.map((name, rank) => (
        <span key={name}>
          <Glyph rank={rank} /> {name}
        </span>
      ))}
      <span>
        {[0.2, 0.55, 1].map((opacity) => (
          <Glyph key={opacity} opacity={opacity} />
        ))}{' '}
        confidence
      </span>
    </p>
  );
}
