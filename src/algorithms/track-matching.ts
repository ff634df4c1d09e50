import { Pace, type Task } from '../algebra/index.ts';
import { OrreryError, type Point } from '../core/index.ts';
import { Proximity, separation } from './proximity.ts';

const MAX_CANDIDATES = 1_000_000;

/** Where each track was last seen as of one moment, and when. */
export interface Sightings {
  readonly points: readonly (Point | undefined)[];
  /** NaN for what stands still for all time, such as a node that no source reports. */
  readonly timesMs: Float64Array;
}

export interface MatchOptions {
  readonly radius: number;
  /** Two sightings further apart in time say nothing about each other. */
  readonly toleranceMs: number;
}

export interface TrackMatch {
  readonly one: number;
  readonly other: number;
  /** The share of the samples in which the two were within the radius. */
  readonly similarity: number;
  readonly meanDistance: number;
  /** The moments at which they could be compared. */
  readonly samples: number;
}

/** Compares, over all moments, each pair of tracks that came within the radius at any. */
export function* matchTracks(moments: Sightings[], options: MatchOptions): Task<TrackMatch[]> {
  const size = moments[0].points.length;
  const candidates = new Set<number>();
  const pace = new Pace();
  for (const { points, timesMs } of moments) {
    const proximity = new Proximity(points, options.radius);
    for (let one = 0; one < size; one++) {
      const near = proximity.around(one);
      for (const other of near) {
        if (other <= one || apart(timesMs[one], timesMs[other], options)) continue;
        candidates.add(one * size + other);
      }
      if (candidates.size > MAX_CANDIDATES) throw tooMany();
      if (pace.due(1000 + 50 * near.length)) yield;
    }
  }
  const matches: TrackMatch[] = [];
  for (const pair of candidates) {
    matches.push(compare(moments, Math.floor(pair / size), pair % size, options));
    if (pace.due(50 * moments.length)) yield;
  }
  return matches;
}

function apart(oneMs: number, otherMs: number, { toleranceMs }: MatchOptions): boolean {
  return Math.abs(oneMs - otherMs) > toleranceMs;
}

function compare(moments: Sightings[], one: number, other: number, options: MatchOptions) {
  const distances: number[] = [];
  let latestMs = Number.NEGATIVE_INFINITY;
  for (const { points, timesMs } of moments) {
    const [here, there] = [points[one], points[other]];
    if (!here || !there || apart(timesMs[one], timesMs[other], options)) continue;
    // Tracks that have ended stay where they were, which is no further evidence.
    const timeMs = Math.max(timesMs[one] || 0, timesMs[other] || 0);
    if (timeMs !== latestMs) distances.push(separation(here, there));
    latestMs = timeMs;
  }
  const samples = distances.length;
  const similarity = distances.filter((distance) => distance <= options.radius).length / samples;
  const meanDistance = distances.reduce((sum, distance) => sum + distance, 0) / samples;
  return { one, other, similarity, meanDistance, samples };
}

function tooMany(): OrreryError {
  const message = `More than ${MAX_CANDIDATES} pairs of tracks come within the radius`;
  const suggestion = 'Choose a smaller radius, or fewer labels.';
  return new OrreryError('LIMIT_EXCEEDED', message, { field: 'radius', suggestion });
}
