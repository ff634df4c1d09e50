import kafkajs, { type Producer } from 'kafkajs';
import { type Client, createClient } from './client.ts';
import type { KafkaConnection } from './cluster.ts';
import { explainFailure } from './failure.ts';
import { findTopic } from './topics.ts';

/** Half the size of request that a broker takes by default. */
const REQUEST_BYTES = 512 << 10;

export interface PublisherOptions extends KafkaConnection {
  readonly topic: string;
  /** For a topic that has to be created. Default: the broker's own setting. */
  readonly partitions?: number;
  readonly compression?: 'none' | 'gzip';
}

export interface OutgoingRecord {
  /** Records of one key share a partition: the one that Java's producer would choose. */
  readonly key: string;
  readonly value: Uint8Array;
}

/** Writes records to one topic, in order and acknowledged by all replicas. */
export class Publisher {
  private constructor(
    private readonly options: PublisherOptions,
    private readonly client: Client,
    private readonly producer: Producer,
    /** Whether the topic had to be created. */
    readonly created: boolean,
  ) {}

  static async open(options: PublisherOptions): Promise<Publisher> {
    // The first contact fails at once, as a mistake should; sending then outlasts a broker's restart.
    const { created } = await findTopic(options, options.topic, options);
    const client = createClient(options, { retries: 20 });
    try {
      const producer = client.kafka.producer({
        createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
        allowAutoTopicCreation: false,
      });
      await producer.connect();
      return new Publisher(options, client, producer, created);
    } catch (error) {
      client.destroy();
      throw explainFailure(error, options);
    }
  }

  async send(records: readonly OutgoingRecord[]): Promise<void> {
    const { topic, compression } = this.options;
    const codec = kafkajs.CompressionTypes[compression === 'gzip' ? 'GZIP' : 'None'];
    for (const messages of requestsOf(records)) {
      await this.producer.send({ topic, messages, compression: codec }).catch((error) => {
        throw explainFailure(error, this.options);
      });
    }
  }

  close(): void {
    this.client.destroy();
  }
}

function* requestsOf(records: readonly OutgoingRecord[]): Generator<kafkajs.Message[]> {
  let messages: kafkajs.Message[] = [];
  let sizeBytes = 0;
  for (const { key, value } of records) {
    const recordBytes = key.length + value.length + 32;
    if (messages.length > 0 && sizeBytes + recordBytes > REQUEST_BYTES) {
      yield messages;
      messages = [];
      sizeBytes = 0;
    }
    messages.push({ key, value: Buffer.from(value.buffer, value.byteOffset, value.length) });
    sizeBytes += recordBytes;
  }
  if (messages.length > 0) yield messages;
}
