import { kafkajsInternal } from './client.ts';
import type { AbortedTransaction, Fetched, TopicPartition } from './cluster.ts';
import { readInt64 } from './record-batch.ts';

const MAX_WAIT_MS = 1000;
/** Targets, not limits: a broker always sends the first batch whole. */
const PARTITION_BYTES = 1 << 20;
const RESPONSE_BYTES = 8 << 20;
const OFFSET_OUT_OF_RANGE = 1;

interface Answer {
  readonly clientSideThrottleTime: number;
  readonly partitions: Fetched[];
}

export interface FetchExchange {
  readonly request: unknown;
  readonly response: {
    decode(payload: Buffer): Promise<Answer>;
    parse(answer: Answer): Promise<Fetched[]>;
  };
}

/** Gathers partitions under their topics, as Kafka's requests want them. */
export function byTopic<Item extends TopicPartition, Part>(
  items: readonly Item[],
  partOf: (item: Item) => Part,
): { topic: string; partitions: Part[] }[] {
  const topics = new Map<string, Part[]>();
  for (const item of items) {
    if (!topics.has(item.topic)) topics.set(item.topic, []);
    topics.get(item.topic)?.push(partOf(item));
  }
  return Array.from(topics, ([topic, partitions]) => ({ topic, partitions }));
}

/** Fetch version 11 (Kafka 2.3 and later): kafkajs writes the request, and we keep the answer raw. */
export function fetchExchange(
  from: readonly (TopicPartition & { offset: number })[],
): FetchExchange {
  const request = kafkajsInternal<(fields: object) => unknown>(
    'protocol/requests/fetch/v11/request',
  );
  const topics = byTopic(from, ({ partition, offset }) => ({
    partition,
    fetchOffset: String(offset),
    maxBytes: PARTITION_BYTES,
  }));
  const limits = { maxWaitTime: MAX_WAIT_MS, minBytes: 1, maxBytes: RESPONSE_BYTES };
  return {
    request: request({ replicaId: -1, topics, ...limits }),
    response: {
      decode: async (payload) => readAnswer(new Fields(payload)),
      parse: async (answer) => answer.partitions,
    },
  };
}

function readAnswer(fields: Fields): Answer {
  const clientSideThrottleTime = fields.int32();
  failOn(fields.int16());
  fields.int32(); // The fetch session, of which we open none.
  const partitions = fields.list(() => {
    const topic = fields.bytes(fields.int16()).toString();
    return fields.list(() => readPartition(fields, topic));
  });
  return { clientSideThrottleTime, partitions: partitions.flat() };
}

function readPartition(fields: Fields, topic: string): Fetched {
  const partition = fields.int32();
  const errorCode = fields.int16();
  if (errorCode !== OFFSET_OUT_OF_RANGE) failOn(errorCode);
  fields.int64(); // The high watermark, which counts records of open transactions too.
  const end = fields.int64();
  fields.int64(); // The log's start.
  const aborted = fields.list<AbortedTransaction>(() => ({
    producerId: fields.bytes(8).readBigInt64BE(),
    firstOffset: fields.int64(),
  }));
  fields.int32(); // The preferred replica, which is only set for a client that names its rack.
  const bytes = fields.bytes(fields.int32());
  return { topic, partition, outOfRange: errorCode !== 0, end, aborted, bytes };
}

function failOn(errorCode: number): void {
  if (errorCode === 0) return;
  const errors = kafkajsInternal<{ createErrorFromCode(code: number): Error }>('protocol/error');
  throw errors.createErrorFromCode(errorCode);
}

/** Kafka's big-endian primitives. A negative length stands for null, which is read as empty. */
class Fields {
  #at = 0;

  constructor(readonly payload: Buffer) {}

  bytes(length: number): Buffer {
    const start = this.#at;
    this.#at += Math.max(length, 0);
    return this.payload.subarray(start, this.#at);
  }

  int16(): number {
    return this.bytes(2).readInt16BE();
  }

  int32(): number {
    return this.bytes(4).readInt32BE();
  }

  int64(): number {
    return readInt64(this.bytes(8), 0);
  }

  list<Item>(readItem: () => Item): Item[] {
    const items: Item[] = [];
    for (let left = this.int32(); left > 0; left--) items.push(readItem());
    return items;
  }
}
