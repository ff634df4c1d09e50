import { type BatchSink, parseDurationMs, type Receipt } from '../core/index.ts';
import { decodeFrames, KafkaSource, type KafkaSourceOptions } from '../ingest/index.ts';
import { decay, mergeInto, paced, weigh } from '../projector/index.ts';
import { type IngestFlags, trustOf } from './ingest-options.ts';
import { connectionOf, KAFKA_OPTIONS, namesIn } from './kafka-options.ts';
import { readTimeUs } from './moment.ts';
import { invalidOption, type OptionTable, type OptionValues } from './options.ts';

/** A run that is meant to end must not wait for ever. */
const UNTIL_END_OUTAGE_MS = 60_000;

/** For commands that read topics. */
export const KAFKA_INGEST_OPTIONS = {
  topic: { type: 'text', value: 'NAME', repeated: true, description: 'A Kafka topic to read' },
  ...KAFKA_OPTIONS,
  since: {
    type: 'text',
    value: 'TIME|now',
    description: 'Start a partition that was never read at this time, or this long ago, such as 2h',
  },
  acceptGap: {
    type: 'flag',
    description: 'Go on past records that Kafka deleted or damaged before they were read',
  },
  acceptNewTopic: {
    type: 'flag',
    description: 'Read a topic that was created again from its start',
  },
  maxOutageMs: {
    type: 'duration',
    description: 'Fail when Kafka is away this long; by default never, or 1m with --until-end',
  },
} as const satisfies OptionTable;

export type KafkaIngestFlags = OptionValues<typeof KAFKA_INGEST_OPTIONS> &
  Pick<IngestFlags, 'trust'>;

export interface KafkaIngestControl
  extends Pick<KafkaSourceOptions, 'signal' | 'untilEnd' | 'onWarning'> {
  /** Takes frames that name no world, and those that cannot be read. */
  readonly world?: string;
  /** Hears of each commit once it is durable. */
  readonly onReceipt?: (receipt: Receipt) => void;
}

export interface KafkaIngest {
  /** Resolves when reading has ended and all is durable; rejects when it cannot go on. */
  readonly done: Promise<void>;
  readonly source: KafkaSource;
}

export function wantsKafka({ brokers, topic }: KafkaIngestFlags): boolean {
  return brokers !== undefined || topic.length > 0;
}

function sinceOf(text: string | undefined): Date | undefined {
  if (text === undefined) return undefined;
  if (text === 'now') return new Date();
  const isDuration = /^[\d.]+\s*[a-zµ]*$/i.test(text);
  if (isDuration) return new Date(Math.max(0, Date.now() - parseDurationMs(text, '--since')));
  return new Date(readTimeUs(text, '--since', 'a time, a duration or now') / 1000);
}

/** Checks the flags, so call it before anything is created on disk. */
export function sourceOptionsOf(flags: KafkaIngestFlags): KafkaSourceOptions {
  const connection = connectionOf(flags);
  const topics = namesIn(flags.topic);
  if (topics.length === 0) throw invalidOption('--topic', '--topic is required with --brokers');
  const { acceptGap, acceptNewTopic, maxOutageMs } = flags;
  return {
    ...connection,
    topics,
    since: sinceOf(flags.since),
    acceptGap,
    acceptNewTopic,
    maxOutageMs,
  };
}

/** Runs Kafka through the projector's operators into a sink, from the sink's saved positions. */
export function startKafkaIngest(
  flags: KafkaIngestFlags,
  sink: BatchSink,
  control: KafkaIngestControl,
): KafkaIngest {
  const { signal, untilEnd, onWarning, world, onReceipt = () => {} } = control;
  const maxOutageMs = flags.maxOutageMs ?? (untilEnd ? UNTIL_END_OUTAGE_MS : undefined);
  const options = { ...sourceOptionsOf(flags), maxOutageMs, signal, untilEnd, onWarning };
  const source = new KafkaSource(options, sink);
  const done = paced(source, sink)
    .pipe(decodeFrames({ world }), weigh(trustOf(flags)), decay(), mergeInto(sink))
    .forEach(onReceipt);
  return { done, source };
}
