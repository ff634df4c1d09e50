import { fromEvent, NEVER, takeUntil } from 'rxjs';
import type { Worlds } from '../database/index.ts';
import { decay, mergeInto } from '../projector/index.ts';
import { type Extension, type Log, metric, type Server } from '../server/index.ts';
import {
  type KafkaIngest,
  type KafkaIngestFlags,
  sourceOptionsOf,
  startKafkaIngest,
  wantsKafka,
} from './kafka-ingest.ts';

/** What a daemon takes in unasked: Kafka if its flags name a topic, and in any case the wall clock. */
export class DaemonIngest {
  #kafka: KafkaIngest | undefined;

  /** Checks the flags. */
  constructor(private readonly flags: KafkaIngestFlags) {
    if (wantsKafka(flags)) sourceOptionsOf(flags);
  }

  readonly extension: Extension = () => {
    if (!wantsKafka(this.flags)) return {};
    const connected = () => this.#kafka?.source.connected ?? false;
    const lags = () =>
      (this.#kafka?.source.lag() ?? []).map(
        ({ topic, partition, lag }) => [{ topic, partition }, lag] as const,
      );
    return {
      metrics: [
        metric('kafka_connected', 'Whether Kafka answers', () => Number(connected())),
        { ...metric('kafka_lag', 'Records not yet read', lags), labels: ['topic', 'partition'] },
      ],
      checks: [{ name: 'kafka', read: () => ({ ok: connected() }) }],
    };
  };

  /** Resolves after `signal` aborts, and rejects if ingest cannot go on. */
  async run(worlds: Worlds, { graphs }: Server, log: Log, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    if (wantsKafka(this.flags)) {
      const { topics, brokers } = sourceOptionsOf(this.flags);
      log.info(`reading ${topics.join(', ')} from Kafka at ${brokers.join(', ')}`);
      this.#kafka = startKafkaIngest(this.flags, worlds, {
        signal,
        world: graphs.defaultWorld,
        onWarning: log.warn,
        onReceipt: (receipt) => graphs.count(receipt),
      });
      return this.#kafka.done;
    }
    const untilStopped = NEVER.pipe(takeUntil(fromEvent(signal, 'abort')));
    await untilStopped.pipe(decay(), mergeInto(worlds)).forEach(() => {});
  }
}
