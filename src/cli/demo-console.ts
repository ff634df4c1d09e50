import { DEFAULT_WORLD, OrreryError } from '../core/index.ts';
import { decodeFrames, type FrameRecords, realTimeTicks, TICK_MS, Venue } from '../ingest/index.ts';
import { decay, mergeInto, paced } from '../projector/index.ts';
import type { Invocation } from './command.ts';
import { type CONSOLE_OPTIONS, serveConsole } from './console-server.ts';
import { DEMO, demoFrames, openDemoWorld } from './demo-run.ts';

/** The venue has been running this long when the page opens, so there is a past to wind back to. */
const HEAD_START_MS = 30_000;
/** Its log is in memory, and it may be left running. */
const RETAINED_BYTES = 64 << 20;

/** Runs the venue in real time behind the console, until told to stop. */
export async function showDemo(
  seed: number,
  invocation: Invocation<typeof CONSOLE_OPTIONS>,
): Promise<void> {
  const signal = invocation.stopSignal();
  const database = openDemoWorld({ maxBytes: RETAINED_BYTES });
  invocation.defer(() => database.close());
  const startedMs = Date.now();
  const venue = new Venue({ ...DEMO, seed, startMs: startedMs - HEAD_START_MS });
  let offset = 0;
  const read = (): FrameRecords => ({
    position: null,
    records: demoFrames(venue.step()).map((value) => ({ offset: offset++, value })),
  });
  function resolve(name: string) {
    if (name === DEFAULT_WORLD) return database;
    throw new OrreryError('WORLD_NOT_FOUND', `The demo has no world '${name}'`);
  }

  async function* reads(): AsyncGenerator<FrameRecords> {
    for (let elapsedMs = 0; elapsedMs < HEAD_START_MS; elapsedMs += TICK_MS) yield read();
    const worlds = { names: () => [DEFAULT_WORLD], resolve };
    await serveConsole(worlds, DEFAULT_WORLD, invocation.options, invocation);
    // Starting up took time, which the venue makes good so that its clock is the wall's.
    for (let at = 1; at < (Date.now() - startedMs) / TICK_MS; at++) yield read();
    for await (const _ of realTimeTicks(signal)) yield read();
  }

  await paced(reads(), database)
    .pipe(decodeFrames(), decay(), mergeInto(database))
    .forEach(() => {});
}
