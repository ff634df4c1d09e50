/** What the viewer has chosen to see on the map. */
import { computed, signal } from '@preact/signals';
import { shown } from '../state/feed.ts';
import { CARTESIAN, naturalSpace } from './space.ts';

export const names = signal(true);
export const relations = signal(true);
export const trails = signal(true);
export const follows = signal(false);
export const byRelations = signal(false);
/** Empty for all of them. */
export const frame = signal('');
export const hiddenLabels = signal<ReadonlySet<string>>(new Set());

/** Undefined for a graph without positions. */
export const mapSpace = computed(() => {
  const scene = shown.value?.scene;
  return scene?.entities.size ? naturalSpace(scene) : CARTESIAN;
});

/** The frames to choose from; none unless there is a choice. */
export const frames = computed(() => {
  const known = shown.value?.scene.frames;
  return known && (known.size > 1 || frame.value) ? known : undefined;
});

export function toggleLabel(label: string): void {
  const hidden = new Set(hiddenLabels.value);
  if (!hidden.delete(label)) hidden.add(label);
  hiddenLabels.value = hidden;
}
