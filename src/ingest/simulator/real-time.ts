import { setTimeout as sleep } from 'node:timers/promises';
import { TICK_MS } from './venue.ts';

/**
 * Counts ticks from 0, each when its moment has come, until the signal aborts. A consumer that has
 * fallen behind gets the ticks that it missed without delay.
 */
export async function* realTimeTicks(signal?: AbortSignal): AsyncGenerator<number> {
  const startMs = performance.now();
  for (let tick = 0; ; tick++) {
    const waitMs = Math.max(startMs + tick * TICK_MS - performance.now(), 0);
    await sleep(waitMs, undefined, { signal }).catch(() => {});
    if (signal?.aborted) return;
    yield tick;
  }
}
