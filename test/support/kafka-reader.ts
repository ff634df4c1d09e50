import { onTestFinished } from 'vitest';
import type { Rejection, StreamPosition } from '../../src/core/index.ts';
import { KafkaSource, type KafkaSourceOptions } from '../../src/ingest/index.ts';
import { batchesOf } from '../../src/ingest/wire/frame-records.ts';

/** Reads topics as ingest does, but keeps every delivery, so that one made twice shows. */
export class TopicReader {
  readonly ids: string[] = [];
  readonly rejections: Rejection[] = [];
  readonly warnings: string[] = [];
  readonly positions = new Map<string, StreamPosition>();
  source!: KafkaSource;

  constructor(
    readonly broker: string,
    readonly topics: readonly string[],
  ) {}

  /** Reads on from the positions so far, to the end. Gives the ids that this run delivered. */
  async catchUp(options: Partial<KafkaSourceOptions> = {}): Promise<string[]> {
    const before = this.ids.length;
    await this.#read({ untilEnd: true, ...options });
    return this.ids.slice(before);
  }

  /** Follows the topics until `stop`, or the end of the test. */
  follow(options: Partial<KafkaSourceOptions> = {}) {
    const stopper = new AbortController();
    const done = this.#read({ signal: stopper.signal, ...options });
    done.catch(() => {});
    onTestFinished(() => stopper.abort());
    const stop = () => {
      stopper.abort();
      return done;
    };
    return { done, stop };
  }

  async #read(options: Partial<KafkaSourceOptions>): Promise<void> {
    const onWarning = (text: string) => this.warnings.push(text);
    this.source = new KafkaSource(
      { brokers: this.broker.split(','), topics: this.topics, onWarning, ...options },
      { position: (stream) => this.positions.get(stream) },
    );
    for await (const read of this.source) {
      for (const { observations, rejections, position } of batchesOf(read, 'default')) {
        for (const { id } of observations) this.ids.push(id);
        this.rejections.push(...rejections);
        if (position) this.positions.set(position.stream, position);
      }
    }
  }
}

/** The ids of `messagesOf(prefix, length)`. */
export function idsOf(prefix: string, length: number): string[] {
  return Array.from({ length }, (_, index) => `${prefix}${index}`);
}
