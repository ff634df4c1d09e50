/** What the benchmarks share. Only ratios within one run mean anything, so contenders take turns. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** 1 is the usual size. */
export const scale = Number(process.env.BENCH_SCALE ?? 1);
/** Whether to take fewer rounds or samples, so that a run still ends within minutes. */
export const large = scale > 2;

export const python = process.env.PYTHON ?? 'python3';

export interface Spread {
  readonly median: number;
  readonly min: number;
  readonly max: number;
  readonly count: number;
}

/** `fraction` runs from 0 to 1. */
export function percentile(samples: readonly number[], fraction: number): number {
  const sorted = [...samples].sort((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * fraction))];
}

export function spread(samples: readonly number[]): Spread {
  const [min, median, max] = [0, 0.5, 1].map((fraction) => percentile(samples, fraction));
  return { median, min, max, count: samples.length };
}

/** Wall-clock milliseconds. */
export async function timeMs(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Runs each contender in turn, round after round. A contender sets itself up and returns its figure. */
export async function interleave<Name extends string>(
  contenders: Record<Name, () => number | Promise<number>>,
  { rounds = 5, warmUps = 1 } = {},
): Promise<Record<Name, Spread>> {
  const names = Object.keys(contenders) as Name[];
  const samples = names.map((): number[] => []);
  for (let round = -warmUps; round < rounds; round++) {
    for (const [at, name] of names.entries()) {
      const figure = await contenders[name]();
      if (round >= 0) samples[at].push(figure);
    }
  }
  const spreads = names.map((name, at) => [name, spread(samples[at])]);
  return Object.fromEntries(spreads);
}

/** Starts calls on a fixed schedule, whether or not earlier ones have ended, and gives their latencies. */
export async function onSchedule(
  perSecond: number,
  seconds: number,
  call: (n: number) => Promise<unknown>,
): Promise<number[]> {
  const latencies: Promise<number>[] = [];
  const startMs = performance.now();
  let failed = false;
  for (let n = 0; n < perSecond * seconds && !failed; n++) {
    const dueMs = startMs + (n * 1000) / perSecond;
    if (dueMs > performance.now()) await sleep(dueMs - performance.now());
    const fromMs = Math.min(dueMs, performance.now());
    latencies.push(call(n).then(() => performance.now() - fromMs));
    latencies[n].catch(() => {
      failed = true;
    });
  }
  return Promise.all(latencies);
}

export function format(figure: number): string {
  return figure.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}

function rangeOf({ min, max, count }: Spread): string {
  return count === 1 ? 'one sample' : `${format(min)} to ${format(max)}, of ${count}`;
}

/** Prints a heading and a line for each figure. */
export function report(
  title: string,
  unit: string,
  figures: Record<string, Spread | number>,
): void {
  console.log(`\n${title}`);
  for (const [name, figure] of Object.entries(figures)) {
    const value = typeof figure === 'number' ? figure : figure.median;
    const range = typeof figure === 'number' ? '' : ` (${rangeOf(figure)})`;
    console.log(`  ${name.padEnd(40)} ${format(value).padStart(12)} ${unit}${range}`);
  }
}

/** Prints a figure beside its target. A miss is reported, and is not an error. */
export function target(
  what: string,
  figure: number,
  goal: { atLeast: number } | { atMost: number },
) {
  const met = 'atLeast' in goal ? figure >= goal.atLeast : figure <= goal.atMost;
  const wanted = 'atLeast' in goal ? `at least ${goal.atLeast}` : `at most ${goal.atMost}`;
  console.log(`  => ${what}: ${format(figure)} (target ${wanted}: ${met ? 'met' : 'MISSED'})`);
}

/** The bytes held on the heap and in array buffers, after a full collection. */
export async function heldBytes(): Promise<number> {
  for (let pass = 0; pass < 2; pass++) {
    globalThis.gc?.();
    await sleep(20);
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Runs `work` in an empty folder, which is removed afterwards. */
export async function inScratch<T>(work: (folder: string) => T | Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'orrery-bench-'));
  const remove = () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  process.once('exit', remove);
  try {
    return await work(folder);
  } finally {
    process.off('exit', remove);
    remove();
  }
}

/** A signal would skip the `exit` listeners, which end servers and remove folders. */
export function exitOnSignals(): void {
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(130));
}
