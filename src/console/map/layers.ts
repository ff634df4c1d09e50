/** What the viewer has chosen to see on the map. */
import { computed, signal } from '@preact/signals';
import { shown } from '../state/feed.ts';
import { CARTESIAN, naturalSpace } from './space.ts';

export const names = signal(true);
export const relations = signal(true);
export const trails = signal(true);
export const follows = signal(false);
export const byRelations = signal(false);
export const hiddenLabels = signal<ReadonlySet<string>>(new Set());

/** Undefined for a graph without positions. */
export const mapSpace = computed(() => {
  const scene = shown.value?.scene;
  return scene?.entities.size ? naturalSpace(scene) : CARTESIAN;
});

export function toggleLabel(label: string): void {
  const hidden = new Set(hiddenLabels.value);
  if (!hidden.delete(label)) hidden.add(label);
  hiddenLabels.value = hidden;
}
