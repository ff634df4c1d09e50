export { flatRow } from './flat-row.ts';
export { distanceM, HALL, type Place, SENSORS, ZONES } from './floor-plan.ts';
export { realTimeTicks } from './real-time.ts';
export { type Score, Scorecard } from './scorecard.ts';
export { type Report, TICK_MS, type Tick, Venue, type VenueOptions } from './venue.ts';
