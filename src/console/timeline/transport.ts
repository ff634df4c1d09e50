/** Moving through time: pausing, playing, stepping and going live. */
import { batch, computed, effect, signal } from '@preact/signals';
import type { ConsoleProtocol as Protocol } from '../../server/index.ts';
import { playing, shown } from '../state/feed.ts';
import { follow } from '../state/follower.ts';
import { type AxisName, axis, isLive, moment, momentParams, world } from '../state/place.ts';
import { ask, type Outcome, token } from '../state/server.ts';

/** The pace of a world without a clock, whose seqs are Cypher writes. */
const TIMELESS_SEQS_PER_MS = 0.005;

export const timeline = signal<Outcome<Protocol.Timeline> | undefined>(undefined);
/** How much of the past the timeline spans; undefined for all but stray early times. */
export const spanMs = signal<number | undefined>(undefined);
export const speed = signal(1);

/** Where the page stands on the chosen axis. */
export const position = computed(() => {
  const scene = shown.value?.scene;
  if (moment.value?.axis === axis.value) return moment.value.at;
  return (axis.value === 'seq' ? scene?.seq : scene?.clockMs) ?? 0;
});

/** The chosen axis. While live, its end keeps up with the scene between two polls. */
export const range = computed((): Protocol.Axis => {
  const known = timeline.value?.value?.[axis.value] ?? { from: 0, to: 0, bins: [] };
  return isLive.value ? { ...known, to: Math.max(known.to, position.value) } : known;
});

function moveTo(at: number): void {
  const { from, to } = range.value;
  const rounded = axis.value === 'seq' ? Math.round(at) : Math.round(at * 1000) / 1000;
  const within = Math.min(Math.max(rounded, from), to);
  if (moment.value?.at !== within) moment.value = { axis: axis.value, at: within };
}

export function seek(at: number): void {
  playing.value = undefined;
  moveTo(at);
}

export function goLive(): void {
  batch(() => {
    playing.value = undefined;
    moment.value = undefined;
  });
}

export function pause(): void {
  batch(() => {
    playing.value = undefined;
    moment.value ??= { axis: axis.value, at: position.value };
  });
}

/** Playing from the end starts again from the beginning. */
export function togglePlay(): void {
  if (isLive.value || playing.value !== undefined) {
    pause();
    return;
  }
  if (position.value >= range.value.to) moveTo(range.value.from);
  playing.value = speed.value;
}

export function setSpeed(chosen: number): void {
  speed.value = chosen;
  if (playing.value !== undefined) playing.value = chosen;
}

let stepping = Promise.resolve();

/** Each press counts, however quickly they come. */
export function step(direction: 'back' | 'on'): void {
  pause();
  stepping = stepping.then(async () => {
    const from = moment.value;
    const { value } = await ask<number>('step', { ...momentParams(from), direction });
    if (from && value !== undefined && moment.value === from) moment.value = { ...from, at: value };
  });
}

export function setAxis(name: AxisName): void {
  const scene = shown.value?.scene;
  const { seq, time } = timeline.value?.value ?? {};
  batch(() => {
    playing.value = undefined;
    if (moment.value && moment.value.axis !== name && scene && seq && time) {
      // An event time has no seq of its own, so it keeps its place along the bar.
      const share = (moment.value.at - time.from) / (time.to - time.from || 1);
      const near = Math.round(seq.from + Math.min(Math.max(share, 0), 1) * (seq.to - seq.from));
      moment.value = { axis: name, at: name === 'time' ? (scene.clockMs ?? time.from) : near };
    }
    axis.value = name;
  });
}

/** On the seq axis, real time is the world's mean pace. */
function unitsPerMs(): number {
  const { seq, time } = timeline.value?.value ?? {};
  if (axis.value === 'time') return 1;
  const isTimed = seq && time && time.to > time.from;
  return isTimed ? (seq.to - seq.from) / (time.to - time.from) : TIMELESS_SEQS_PER_MS;
}

function play(pace: number): () => void {
  let at = position.peek();
  let lastMs = performance.now();
  let frame = requestAnimationFrame(function advance() {
    const nowMs = performance.now();
    at += (nowMs - lastMs) * pace * unitsPerMs();
    lastMs = nowMs;
    frame = requestAnimationFrame(advance);
    if (at >= range.value.to) goLive();
    else moveTo(at);
  });
  return () => cancelAnimationFrame(frame);
}

export function startTransport(): void {
  follow(timeline, {
    question() {
      void [world.value, token.value];
      const params = { span_ms: spanMs.value };
      return async (signal) => {
        let outcome: Outcome<Protocol.Timeline>;
        do {
          outcome = await ask('timeline', params, { signal });
          if (outcome.value?.partial && !signal.aborted) timeline.value = outcome;
        } while (outcome.value?.partial);
        return outcome;
      };
    },
    restMs: 500,
    polls: () => true,
  });
  effect(() => (playing.value === undefined ? undefined : play(playing.value)));
}
