import type { ConsoleProtocol as Protocol } from '../../server/index.ts';
import { brief, timeOfDay } from '../format.ts';

const WIDTH = 300;
const HEIGHT = 40;

interface PlotProps {
  readonly name: string;
  readonly track: readonly Protocol.TrackPoint[];
  /** Which of a point's values it shows. */
  readonly slot: 1 | 2 | 3;
  readonly range?: readonly [number, number];
}

function Plot({ name, track, slot, range }: PlotProps) {
  const points = track.flatMap(({ 0: timeMs, [slot]: value }) =>
    value === null ? [] : { timeMs, value },
  );
  if (points.length < 2) return null;
  const values = points.map(({ value }) => value);
  const [low, high] = range ?? [Math.min(...values), Math.max(...values)];
  const [fromMs, toMs] = [track[0][0], track[track.length - 1][0]];
  const xOf = (timeMs: number) => (WIDTH * (timeMs - fromMs)) / (toMs - fromMs);
  const yOf = (value: number) =>
    2 + (HEIGHT - 4) * (high > low ? (high - value) / (high - low) : 0.5);
  const path = points.map(({ timeMs, value }) => `${xOf(timeMs)} ${yOf(value)}`).join('L');
  const decimals = Math.min(Math.max(Math.ceil(2 - Math.log10(high - low || 1)), 0), 5);
  const [first, last] = [points[0], points[points.length - 1]];
  return (
    <div class="plot">
      <span>{name}</span>
      <svg
        viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`${name} over time, from ${brief(first.value)} to ${brief(last.value)}`}
      >
        <path class="area" d={`M${path}V${HEIGHT}H${xOf(first.timeMs)}z`} />
        <path class="curve" d={`M${path}`} />
      </svg>
      <span class="limits">
        <span>{high.toFixed(decimals)}</span>
        <span>{low.toFixed(decimals)}</span>
      </span>
    </div>
  );
}

export function Plots({ track, geodetic }: { track: PlotProps['track']; geodetic: boolean }) {
  if (track.length < 2) return null;
  return (
    <section>
      <h3>Over time</h3>
      <Plot name="confidence" track={track} slot={1} range={[0, 1]} />
      <Plot name={geodetic ? 'longitude' : 'x'} track={track} slot={2} />
      <Plot name={geodetic ? 'latitude' : 'y'} track={track} slot={3} />
      <p class="plot-times">
        <span>{timeOfDay(track[0][0])}</span>
        <span>{timeOfDay(track[track.length - 1][0])}</span>
      </p>
    </section>
  );
}
