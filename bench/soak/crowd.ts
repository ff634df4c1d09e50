/** People who walk in circles and are replaced, so that entities, claims and view rows come and go. */
import type { Observation } from '../../src/core/index.ts';
import { encodeFrame, type OutgoingRecord } from '../../src/ingest/index.ts';
import { sighting } from '../../test/support/kafka-frames.ts';
import { scale } from '../measure.ts';

const FRAME_SIZE = 100;
const CAMERAS = 3;
const STAY_SWEEPS = 300;
/** Gives each person 25 square metres. */
const SIDE_M = Math.sqrt(2000 * scale) * 5;

export const PEOPLE = Math.ceil((2000 * scale) / FRAME_SIZE) * FRAME_SIZE;
export const SWEEPS_PER_S = 5;
export const FRAMES_PER_S = (SWEEPS_PER_S * PEOPLE) / FRAME_SIZE;

export const VIEWS = {
  occupancy: `MATCH (z:Zone), (p:Person) WHERE point.withinPolygon(p, z.polygon)
    RETURN z.id AS zone, count(p) AS people`,
  close: `MATCH (r:Robot), (p:Person) WHERE distance(r, p) < 10
    RETURN r.id AS robot, p.id AS id, p.x AS x, p.y AS y`,
  fading: 'MATCH (p:Person) WHERE p._confidence < 0.5 RETURN p.id AS id',
};

/** The daemon keeps 8 MiB of a followed view's deltas, and this one fills them within a minute. */
export const FOLLOWED_VIEW = 'close';

export const FIXTURES = `UNWIND range(0, 15) AS n
  WITH n, ${SIDE_M / 4} AS side
  WITH n, side, (n % 4) * side AS x, (n / 4) * side AS y
  CREATE (:Robot {id: 'r' + n, x: x + side / 2, y: y + side / 2}),
    (:Zone {id: 'z' + n, polygon: [point({x: x, y: y}), point({x: x + side, y: y}),
      point({x: x + side, y: y + side}), point({x: x, y: y + side})]})`;

/** Whoever holds a place at a sweep. Each stays a minute, and they leave at an even pace. */
export function personAt(place: number, sweep: number): string {
  return `p${place}-${Math.floor(sweep / STAY_SWEEPS + place / PEOPLE)}`;
}

function observe(place: number, sweep: number, timeUs: number): Observation {
  const angle = place + sweep / 25;
  const x = ((place * 0.754_877_666) % 1) * SIDE_M + 5 * Math.cos(angle);
  const y = ((place * 0.569_840_291) % 1) * SIDE_M + 5 * Math.sin(angle);
  return sighting(personAt(place, sweep), {
    label: 'Person',
    source: `cam-${sweep % CAMERAS}`,
    timeUs,
    confidence: 0.9,
    position: { geodetic: false, x, y, z: null },
  });
}

/** One camera's sight of everyone. */
export function framesOf(sweep: number): OutgoingRecord[] {
  const timeUs = Date.now() * 1000;
  return Array.from({ length: PEOPLE / FRAME_SIZE }, (_, frame) => {
    const places = Array.from({ length: FRAME_SIZE }, (_, at) => frame * FRAME_SIZE + at);
    const value = encodeFrame(places.map((place) => observe(place, sweep, timeUs)));
    return { key: `frame-${frame}`, value };
  });
}
