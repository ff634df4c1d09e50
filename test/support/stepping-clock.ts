import { onTestFinished } from 'vitest';

/** Longer than any time slice. */
const STEP_MS = 5;

/**
 * For the rest of the current test each look at the clock ends a slice, so that long work pauses at
 * the same places on any machine.
 */
export function useSteppingClock(): void {
  const { now } = performance;
  let nowMs = 0;
  performance.now = () => {
    nowMs += STEP_MS;
    return nowMs;
  };
  onTestFinished(() => {
    performance.now = now;
  });
}
