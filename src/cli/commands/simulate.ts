import { closeSync, openSync, writeFileSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  encodeFrame,
  flatRow,
  openPublisher,
  type PublisherOptions,
  type Report,
  realTimeTicks,
  TICK_MS,
  Venue,
} from '../../ingest/index.ts';
import { type Context, defineCommand } from '../command.ts';
import { PUBLISH_OPTIONS, publisherOptionsOf } from '../kafka-options.ts';
import { invalidOption } from '../options.ts';

const DEFAULT_DURATION_MS = 60_000;
/** Outside real time, reports are written once this many observations have gathered. */
const WRITE_OBSERVATIONS = 5000;

const share = (description: string, fraction: number) =>
  ({ type: 'number', min: 0, max: 1, default: fraction, value: 'SHARE', description }) as const;

interface Delivery {
  readonly world: string;
  readonly report: Report;
}

type Write = (deliveries: readonly Delivery[]) => Promise<void> | void;

export default defineCommand({
  details:
    'People and robots walk through five zones, seen by overlapping noisy cameras and beacons. ' +
    'The same seed always gives the same reports.',
  arguments: [
    { name: 'FILE', optional: true, description: 'Where to write JSON Lines; by default stdout' },
  ],
  options: {
    durationMs: {
      type: 'duration',
      min: TICK_MS,
      description: 'How much time to simulate; by default 1m, or without end under --real-time',
    },
    realTime: { type: 'flag', description: 'Start now, and report at the pace of the clock' },
    seed: { type: 'integer', default: 1, description: 'Chooses the walks and the noise' },
    people: { type: 'integer', min: 0, max: 5000, default: 12, description: 'How many people' },
    robots: { type: 'integer', min: 0, max: 1000, default: 3, description: 'How many robots' },
    late: share('The share of reports that arrive up to 2 s late', 0.05),
    duplicate: share('The share of reports that arrive twice', 0.02),
    drop: share('The share of sensor reports that never arrive', 0.03),
    truth: { type: 'text', value: 'FILE', description: 'Also write the true positions here' },
    worlds: {
      type: 'integer',
      min: 1,
      max: 1000,
      description: 'Simulate this many venues, as the worlds venue-1, venue-2, … (Kafka only)',
    },
    ...PUBLISH_OPTIONS,
  },
  examples: [
    'orrery simulate venue.jsonl --duration 30s --truth truth.jsonl',
    'orrery simulate --brokers localhost:9092 --topic venue --real-time',
  ],

  async run(context) {
    const { args, options, settings, out } = context;
    const toKafka = options.topic !== undefined || (options.brokers !== undefined && !args[0]);
    if (toKafka && args[0]) throw invalidOption('--topic', 'Give a file or --topic, not both');
    if (options.worlds !== undefined && !toKafka) {
      throw invalidOption('--worlds', '--worlds needs --topic, since a file holds one world');
    }
    if (options.truth !== undefined && (options.worlds ?? 1) > 1) {
      throw invalidOption('--truth', '--truth holds one world, so it cannot go with --worlds');
    }
    const path = args[0] ?? '-';
    const write = toKafka
      ? await topicWriter(context, publisherOptionsOf(options))
      : fileWriter(context, path);
    const writeTruth = options.truth === undefined ? undefined : fileWriter(context, options.truth);

    const signal = context.stopSignal();
    const startMs = options.realTime ? Date.now() : undefined;
    const venues = Array.from({ length: options.worlds ?? 1 }, (_, index) => ({
      world: options.worlds === undefined ? settings.world : `venue-${index + 1}`,
      venue: new Venue({ ...options, seed: options.seed + index, startMs }),
    }));
    const totals = { frames: 0, observations: 0, simulated_ms: 0 };
    const waiting: Delivery[] = [];
    let written = 0;
    const add = (world: string, reports: readonly Report[]) => {
      for (const report of reports) {
        waiting.push({ world, report });
        totals.frames++;
        totals.observations += report.length;
      }
    };

    const endMs =
      options.durationMs ?? (options.realTime ? Number.POSITIVE_INFINITY : DEFAULT_DURATION_MS);
    for await (const _tick of options.realTime ? realTimeTicks(signal) : eagerTicks(signal)) {
      for (const { world, venue } of venues) {
        const { reports, truth } = venue.step();
        add(world, reports);
        await writeTruth?.([{ world, report: truth }]);
        if (!options.realTime && totals.observations - written < WRITE_OBSERVATIONS) continue;
        await write(waiting.splice(0));
        written = totals.observations;
        if (toKafka || path !== '-') out.progress(`${totals.simulated_ms / 1000} s simulated`);
      }
      totals.simulated_ms += TICK_MS;
      if (totals.simulated_ms >= endMs) break;
    }
    for (const { world, venue } of venues) add(world, venue.finish());
    await write(waiting);

    if (!toKafka && path === '-') return;
    const count = totals.observations.toLocaleString('en');
    const target = toKafka ? `topic '${options.topic}'` : path;
    out.report(
      totals,
      `Wrote ${count} observations (${totals.simulated_ms / 1000} s) to ${target}.`,
    );
  },
});

/** Yields to the event loop between ticks, which is when a signal can be heard. */
async function* eagerTicks(signal: AbortSignal): AsyncGenerator<void> {
  while (!signal.aborted) yield await nextTurn();
}

function fileWriter({ out, defer }: Context, path: string): Write {
  const linesOf = (deliveries: readonly Delivery[]) =>
    deliveries.flatMap(({ report }) => report.map((each) => `${JSON.stringify(flatRow(each))}\n`));
  if (path === '-') return (deliveries) => out.text(linesOf(deliveries));
  const file = openSync(path, 'w');
  defer(() => closeSync(file));
  return (deliveries) => writeFileSync(file, linesOf(deliveries).join(''));
}

async function topicWriter({ defer }: Context, options: PublisherOptions): Promise<Write> {
  const publisher = await openPublisher(options);
  defer(() => publisher.close());
  return (deliveries) =>
    publisher.send(
      deliveries.map(({ world, report }) => ({ key: world, value: encodeFrame(report, world) })),
    );
}
