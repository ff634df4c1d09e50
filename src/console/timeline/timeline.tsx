import { computed } from '@preact/signals';
import type { TargetedKeyboardEvent, TargetedPointerEvent } from 'preact';
import { IconButton, Segments } from '../controls.tsx';
import { clockParts, count, dateTime, timeOfDay } from '../format.ts';
import { playing, sceneRefusal, shown } from '../state/feed.ts';
import { axis, baseline, isLive, moment, tab } from '../state/place.ts';
import * as transport from './transport.ts';

const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 4, 16, 64];
const SPANS = {
  Fit: '',
  All: Number.MAX_SAFE_INTEGER,
  '1 hour': 3_600_000,
  '10 min': 600_000,
  '1 min': 60_000,
};
const TICKS = [0, 0.25, 0.5, 0.75, 1];
/** Fewer bins are each drawn as several bars. */
const MIN_BARS = 100;
const DAY_MS = 86_400_000;

const { position, range, timeline } = transport;
const bins = computed(() => timeline.value?.value?.[axis.value]?.bins ?? []);

function percentOf(at: number): string {
  const { from, to } = range.value;
  return `${to > from ? 100 * Math.min(Math.max((at - from) / (to - from), 0), 1) : 100}%`;
}

function Histogram() {
  const repeats = Math.ceil(MIN_BARS / bins.value.length);
  const rates = bins.value.flatMap((rate) => new Array<number>(repeats).fill(rate));
  const sorted = [...rates].sort((a, b) => a - b);
  // One burst must not flatten all the rest.
  const top = Math.min(sorted.at(-1) ?? 0, 3 * sorted[Math.floor(sorted.length * 0.9)]) || 1;
  const bar = (rate: number, at: number) => `M${at + 0.1} 1v${-Math.min(rate / top, 1)}h.8V1z`;
  return (
    <svg viewBox={`0 0 ${sorted.length || 1} 1`} preserveAspectRatio="none" aria-hidden="true">
      <path d={rates.map(bar).join('')} />
    </svg>
  );
}

function scrub(event: TargetedPointerEvent<HTMLElement>): void {
  const track = event.currentTarget;
  if (event.type === 'pointerdown') track.setPointerCapture(event.pointerId);
  else if (!track.hasPointerCapture(event.pointerId)) return;
  const { left, width } = track.getBoundingClientRect();
  const { from, to } = range.value;
  const at = from + ((event.clientX - left) / width) * (to - from);
  transport.seek(to - from > 1000 ? Math.round(at) : at);
}

function press(event: TargetedKeyboardEvent<HTMLElement>): void {
  const { from, to } = range.value;
  const leap = (share: number) => () => transport.seek(position.value + share * (to - from));
  const actions: Partial<Record<string, () => void>> = {
    ArrowLeft: event.shiftKey ? leap(-0.01) : () => transport.step('back'),
    ArrowRight: event.shiftKey ? leap(0.01) : () => transport.step('on'),
    PageDown: leap(-0.1),
    PageUp: leap(0.1),
    Home: () => transport.seek(from),
    End: () => transport.seek(to),
  };
  const action = actions[event.key];
  if (action) event.preventDefault();
  action?.();
}

function Track() {
  const { from, to } = range.value;
  const onSeq = axis.value === 'seq';
  const tick = (at: number) => {
    if (onSeq) return count(at);
    const [day, time] = clockParts(at, 1);
    return day && to - from > DAY_MS ? `${day} ${time.slice(0, 5)}` : time;
  };
  const mark = baseline.value?.axis === axis.value ? baseline.value.at : undefined;
  return (
    <div
      class="track"
      role="slider"
      tabIndex={0}
      aria-label="Moment"
      aria-valuemin={from}
      aria-valuemax={to}
      aria-valuenow={position.value}
      aria-valuetext={onSeq ? `seq ${position.value}` : dateTime(position.value)}
      onPointerDown={scrub}
      onPointerMove={scrub}
      onKeyDown={press}
    >
      <Histogram />
      <div class="ahead" style={{ left: percentOf(position.value) }} />
      {mark !== undefined && <div class="playhead baseline" style={{ left: percentOf(mark) }} />}
      <div class="playhead" style={{ left: percentOf(position.value) }} />
      <div class="ticks" aria-hidden="true">
        {(to - from < 20 ? [0, 1] : TICKS).map((share) => (
          <span key={share}>{tick(from + share * (to - from))}</span>
        ))}
      </div>
    </div>
  );
}

/** An old moment is replayed from the log, and meanwhile the page still shows the last. */
const isWaiting = computed(
  () =>
    !isLive.value &&
    playing.value === undefined &&
    !sceneRefusal.value &&
    shown.value?.moment !== moment.value,
);

function Readout() {
  const { scene, moment: seen } = shown.value ?? {};
  const timeMs = seen?.axis === 'time' ? seen.at : scene?.clockMs;
  return (
    <p class="readout">
      {scene && seen?.axis !== 'time' && (
        <span>
          seq <b data-seq={scene.seq}>{count(scene.seq)}</b>
        </span>
      )}
      {typeof timeMs === 'number' && (
        <span title="The world clock, in UTC">
          {`${clockParts(timeMs)[0]} `}
          <b>{timeOfDay(timeMs)}</b>
        </span>
      )}
      {isWaiting.value && <span class="waiting">winding…</span>}
      {timeline.value?.value?.partial && <span>reading the log…</span>}
    </p>
  );
}

export function toggleComparison(): void {
  baseline.value = baseline.value ? undefined : { axis: axis.value, at: position.value };
  if (baseline.value) tab.value = 'compare';
}

const hasTime = computed(() => timeline.value?.value?.time !== null);

export function Timeline() {
  const moves = isLive.value || playing.value !== undefined;
  return (
    <section class="timeline" aria-label="Timeline">
      <div class="toolbar">
        <IconButton icon="back" label="Step back" hint="," onClick={() => transport.step('back')} />
        <IconButton
          icon={moves ? 'pause' : 'play'}
          label={moves ? 'Pause' : 'Play'}
          hint="Space"
          class="primary"
          onClick={transport.togglePlay}
        />
        <IconButton icon="on" label="Step forward" hint="." onClick={() => transport.step('on')} />
        <select
          aria-label="Speed"
          value={transport.speed.value}
          onChange={(event) => transport.setSpeed(Number(event.currentTarget.value))}
        >
          {SPEEDS.map((each) => (
            <option key={each} value={each}>{`${each}×`}</option>
          ))}
        </select>
        <button type="button" class="live" aria-pressed={isLive.value} onClick={transport.goLive}>
          Live
        </button>
        <Readout />
        <button type="button" aria-pressed={Boolean(baseline.value)} onClick={toggleComparison}>
          Compare
        </button>
        <Segments
          label="Axis"
          options={hasTime.value ? { seq: 'Seq', time: 'Event time' } : { seq: 'Seq' }}
          value={axis.value}
          onChange={transport.setAxis}
        />
        <select
          aria-label="Span"
          onChange={(event) => {
            transport.spanMs.value = Number(event.currentTarget.value) || undefined;
          }}
        >
          {Object.entries(SPANS).map(([name, ms]) => (
            <option key={name} value={ms}>
              {name}
            </option>
          ))}
        </select>
      </div>
      <Track />
    </section>
  );
}
