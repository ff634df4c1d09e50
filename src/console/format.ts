import { stringifyJson } from '../core/index.ts';
import type { Moment } from './state/place.ts';

const MAX_CELL_LENGTH = 400;
const YEAR_MS = 365.25 * 86_400_000;
const COUNT = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const SHORT = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 });

export const count = (value: number) => COUNT.format(value);
export const short = (value: number) => SHORT.format(value);
export const counted = (n: number, noun: string) => `${count(n)} ${noun}${n === 1 ? '' : 's'}`;

/** A clock that stands in the first year after the epoch is a simulation's, or counts a file's frames. */
export const isElapsed = (ms: number) => Math.abs(ms) < YEAR_MS;

/** The day, or nothing, and the time of day. In UTC, so that colleagues in two zones read the same. */
export function clockParts(ms: number, decimals = 3): [day: string, time: string] {
  const date = new Date(ms);
  if (isElapsed(ms) || Number.isNaN(date.getTime()))
    return ['', `${(ms / 1000).toFixed(decimals)} s`];
  const [day, time] = date.toISOString().split('T');
  return [day, time.slice(0, 9 + decimals)];
}

export const dateTime = (ms: number) => clockParts(ms).join(' ').trim();
export const timeOfDay = (ms: number) => clockParts(ms)[1];

export function momentName(given: Moment | undefined): string {
  if (given === undefined) return 'now';
  return given.axis === 'seq' ? `seq ${count(given.at)}` : dateTime(given.at);
}

const DURATION_UNITS = [
  [YEAR_MS, 'years'],
  [86_400_000, 'days'],
  [3_600_000, 'h'],
  [60_000, 'min'],
  [1000, 's'],
] as const;

export function duration(ms: number): string {
  const [size, unit] = DURATION_UNITS.find(([each]) => Math.abs(ms) >= each) ?? [1, 'ms'];
  return `${short(ms / size)} ${unit}`;
}

export const metres = (m: number) => (m >= 1000 ? `${short(m / 1000)} km` : `${short(m)} m`);

export function clipped(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

/** A value in full, as the command line prints it. */
export function exact(value: unknown): string {
  return clipped(typeof value === 'string' ? value : stringifyJson(value), MAX_CELL_LENGTH);
}

/** A value at a glance: a float has at most three decimals, or three digits if it is small. */
export function brief(value: unknown): string {
  if (typeof value !== 'number') return exact(value);
  return String(Number(Math.abs(value) < 0.1 ? value.toPrecision(3) : value.toFixed(3)));
}
