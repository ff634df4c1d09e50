/** Keeps the scene at the chosen moment, with one request under way at a time: the latest wish wins. */
import { batch, computed, effect, signal } from '@preact/signals';
import type { ConsoleProtocol as Protocol } from '../../server/index.ts';
import { orderColours } from '../theme.ts';
import { baseline, type Moment, moment, momentParams, world } from './place.ts';
import { Scene } from './scene.ts';
import { ask, connection, isOutage, type Refusal, sleep, token } from './server.ts';

const RETRY_MS = 1000;
const FRAME_MS = 25;

export interface Shown {
  /** The same object from frame to frame, until the world changes. */
  readonly scene: Scene;
  readonly moment: Moment | undefined;
}

/** Undefined until the first scene of a world has come. */
export const shown = signal<Shown | undefined>(undefined);
export const baselineScene = signal<Scene | undefined>(undefined);
/** Why the chosen world or moment cannot be shown. */
export const sceneRefusal = signal<Refusal | undefined>(undefined);
/** Seconds of the world for each second of the viewer; undefined unless playing. */
export const playing = signal<number | undefined>(undefined);

/**
 * What the panels ask about. An event time is by all that is known, which grows, so they ask about
 * the very one that the map shows.
 */
export const askedMoment = computed((): { seq?: number; time?: number } => {
  if (moment.value?.axis !== 'time' || shown.value?.moment?.axis !== 'time') {
    return momentParams(moment.value);
  }
  return { time: shown.value.moment.at, seq: shown.value.scene.seq };
});

function askScene(at: Moment | undefined, held: string, signal?: AbortSignal) {
  const params = { ...momentParams(at), held };
  return ask<Protocol.SceneDelta>('scene', params, { signal, parse: JSON.parse });
}

/** A hidden tab gets no animation frames, and so asks for nothing. */
const nextFrame = () => new Promise(requestAnimationFrame);

async function feed(scene: Scene, stop: AbortSignal): Promise<void> {
  let wake = () => {};
  let waiting: AbortController | undefined;
  const interrupt = () => {
    waiting?.abort();
    wake();
  };
  const unwatch = moment.subscribe(interrupt);
  stop.addEventListener('abort', interrupt);
  const untilWoken = () =>
    new Promise<void>((resolve) => {
      wake = resolve;
    });

  while (!stop.aborted) {
    const wanted = moment.peek();
    const startMs = performance.now();
    waiting = wanted ? undefined : new AbortController();
    const { value, refusal } = await askScene(wanted, scene.token, waiting?.signal);
    if (stop.aborted) break;
    if (refusal) {
      if (waiting?.signal.aborted) continue;
      sceneRefusal.value = isOutage(refusal) ? undefined : refusal;
      if (moment.peek() === wanted) await Promise.race([sleep(RETRY_MS), untilWoken()]);
      continue;
    }
    if (value.labels) orderColours(value.labels);
    const wasLive = shown.peek()?.moment === undefined;
    const isPause = wasLive && wanted !== undefined && value.seq === scene.seq;
    scene.apply(value, wanted ? playing.peek() !== undefined || isPause : wasLive);
    batch(() => {
      sceneRefusal.value = undefined;
      shown.value = { scene, moment: wanted };
    });
    if (wanted === undefined) {
      await Promise.all([nextFrame(), sleep(startMs + FRAME_MS - performance.now())]);
    } else if (moment.peek() === wanted) {
      await untilWoken();
    }
  }
  unwatch();
}

export function startFeed(): void {
  effect(() => {
    void [world.value, token.value];
    const stop = new AbortController();
    shown.value = undefined;
    void feed(new Scene(), stop.signal);
    return () => stop.abort();
  });
  effect(() => {
    void world.value;
    baselineScene.value = undefined;
    if (baseline.value === undefined || connection.value !== 'connected') return undefined;
    const stop = new AbortController();
    void askScene(baseline.value, '', stop.signal).then(({ value }) => {
      if (value === undefined || stop.signal.aborted) return;
      const scene = new Scene();
      scene.apply(value, false);
      baselineScene.value = scene;
    });
    return () => stop.abort();
  });
}
