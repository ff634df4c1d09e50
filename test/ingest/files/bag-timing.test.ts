import { expect, test } from 'vitest';
import { Timing } from '../../../src/ingest/files/ros/timing.ts';

const RECORDED_NS = 1_778_234_353_000_000_000n;

/** The times of messages recorded 10 ns apart. */
function timesOf(...stamps) {
  const timing = new Timing();
  const ready = stamps.flatMap((time, offset) =>
    timing.take({ offset, logTimeNs: RECORDED_NS + 10n * BigInt(offset), reports: [{ time }] }),
  );
  return [...ready, ...timing.flush()].map(({ reports }) => reports[0].time);
}

test("reports without a stamp go on a simulator's clock, also before its first stamp", () => {
  expect(timesOf(undefined, 500n, undefined)).toEqual([490n, 500n, 510n]);
});

test('they keep their time of recording where stamps are real times, or there are none', () => {
  expect(timesOf(RECORDED_NS - 7n, undefined)).toEqual([RECORDED_NS - 7n, RECORDED_NS + 10n]);
  expect(timesOf(undefined, undefined)).toEqual([RECORDED_NS, RECORDED_NS + 10n]);
});
