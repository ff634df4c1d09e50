/** The simulated venue: an exhibition hall, measured in metres. */
export const HALL = { width: 60, depth: 30 };

export interface Place {
  readonly x: number;
  readonly y: number;
}

export interface Zone {
  readonly id: string;
  readonly minX: number;
  readonly minY: number;
  readonly maxX: number;
  readonly maxY: number;
  /** Robots work there; people seldom stray in. */
  readonly restricted: boolean;
}

/** They cover the hall and do not overlap. */
export const ZONES: readonly Zone[] = [
  { id: 'lobby', minX: 0, minY: 0, maxX: 15, maxY: 30, restricted: false },
  { id: 'gallery', minX: 15, minY: 15, maxX: 45, maxY: 30, restricted: false },
  { id: 'cafe', minX: 15, minY: 0, maxX: 30, maxY: 15, restricted: false },
  { id: 'stage', minX: 30, minY: 0, maxX: 45, maxY: 15, restricted: false },
  { id: 'dock', minX: 45, minY: 0, maxX: 60, maxY: 30, restricted: true },
];

export function zoneAt({ x, y }: Place): Zone {
  const holds = (zone: Zone) => x >= zone.minX && x < zone.maxX && y >= zone.minY && y < zone.maxY;
  return ZONES.find(holds) ?? ZONES[0];
}

export interface Sensor extends Place {
  readonly id: string;
  readonly rangeM: number;
  /** The deviation of its error on each axis, close by. It doubles towards the edge of its range. */
  readonly noiseM: number;
  /** It reports once in this many ticks. */
  readonly periodTicks: number;
}

const CAMERA = { rangeM: 27, noiseM: 0.3, periodTicks: 1 };
const BEACON = { rangeM: 24, noiseM: 0.6, periodTicks: 2 };

export const SENSORS: readonly Sensor[] = [
  { id: 'cam-1', x: 8, y: 0, ...CAMERA },
  { id: 'cam-2', x: 30, y: 0, ...CAMERA },
  { id: 'cam-3', x: 52, y: 0, ...CAMERA },
  { id: 'cam-4', x: 8, y: 30, ...CAMERA },
  { id: 'cam-5', x: 30, y: 30, ...CAMERA },
  { id: 'cam-6', x: 52, y: 30, ...CAMERA },
  { id: 'beacon-1', x: 15, y: 15, ...BEACON },
  { id: 'beacon-2', x: 45, y: 15, ...BEACON },
];

export function distanceM(a: Place, b: Place): number {
  return Math.sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
}
