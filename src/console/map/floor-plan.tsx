import { effect, signal } from '@preact/signals';
import { shown } from '../state/feed.ts';
import { world } from '../state/place.ts';
import { recall, remember } from '../state/storage.ts';
import type { FloorPlan } from './picture.ts';
import { boundsOf, CARTESIAN, GEODETIC, latitudeAt, longitudeAt, naturalSpace } from './space.ts';

const MAX_BYTES = 20 << 20;
const EDGES = ['Left', 'Bottom', 'Right', 'Top'];

export const floorPlan = signal<FloorPlan | undefined>(undefined);
const notice = signal('');
const storageKey = () => `floor-plan.${world.value ?? ''}`;

function keep(plan: FloorPlan | undefined): void {
  floorPlan.value = plan;
  const isKept = remember(storageKey(), plan && { url: plan.image.src, edges: plan.edges });
  notice.value = isKept ? '' : 'The browser cannot keep it, so it lasts until you reload.';
}

async function imageAt(url: string): Promise<HTMLImageElement> {
  const image = new Image();
  image.src = url;
  await image.decode();
  return image;
}

/** At first it covers all that is on the map. */
function edgesOfScene(): number[] {
  const scene = shown.value?.scene;
  const space = (scene && naturalSpace(scene)) ?? CARTESIAN;
  const { left, bottom, right, top } = boundsOf(scene?.entities.values() ?? [], space);
  if (!(left < right && bottom < top)) return [0, 0, 10, 10];
  const edges =
    space === GEODETIC
      ? [longitudeAt(left), latitudeAt(bottom), longitudeAt(right), latitudeAt(top)]
      : [left, bottom, right, top];
  return edges.map((edge) => Number(edge.toFixed(space === GEODETIC ? 6 : 1)));
}

function choose(file: File | undefined): void {
  if (file === undefined) return;
  const refuse = () => {
    notice.value = `Choose a PNG, JPEG, WebP or SVG image of at most ${MAX_BYTES >> 20} MiB.`;
  };
  const reader = new FileReader();
  reader.onerror = refuse;
  reader.onload = () =>
    imageAt(reader.result as string).then(
      (image) => keep({ image, edges: edgesOfScene() }),
      refuse,
    );
  if (file.size > MAX_BYTES) refuse();
  else reader.readAsDataURL(file);
}

/** Each world has its own, which stays in this browser. */
export function followFloorPlan(): void {
  effect(() => {
    const key = storageKey();
    const kept = recall<{ url: string; edges: number[] }>(key);
    floorPlan.value = undefined;
    if (kept === undefined) return;
    imageAt(kept.url).then(
      (image) => {
        if (key === storageKey()) floorPlan.value = { image, edges: kept.edges };
      },
      () => remember(key, undefined),
    );
  });
}

export function FloorPlanSettings() {
  const plan = floorPlan.value;
  return (
    <div class="floor-plan">
      {plan ? (
        <>
          {EDGES.map((name, at) => (
            <label key={name}>
              {name}
              <input
                type="number"
                step="any"
                value={plan.edges[at]}
                onChange={({ currentTarget: { valueAsNumber: edge } }) =>
                  keep({ ...plan, edges: plan.edges.with(at, edge || 0) })
                }
              />
            </label>
          ))}
          <button type="button" onClick={() => keep(undefined)}>
            Remove floor plan
          </button>
        </>
      ) : (
        <label class="button">
          Add a floor plan…
          <input
            type="file"
            accept="image/*"
            class="unseen"
            onChange={(event) => choose(event.currentTarget.files?.[0])}
          />
        </label>
      )}
      {notice.value && <p role="alert">{notice.value}</p>}
    </div>
  );
}
