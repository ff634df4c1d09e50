import type { ConnectionOptions } from 'node:tls';

/** How to reach a Kafka cluster. */
export interface KafkaConnection {
  /** `host:port` of one or more brokers. */
  readonly brokers: readonly string[];
  /** `true` trusts the system's authorities; an object goes to `tls.connect`. */
  readonly tls?: boolean | ConnectionOptions;
  readonly sasl?: {
    readonly mechanism: 'plain' | 'scram-sha-256' | 'scram-sha-512';
    readonly username: string;
    readonly password: string;
  };
}

export interface TopicPartition {
  readonly topic: string;
  readonly partition: number;
}

/** The offsets that a partition holds: from `start` up to `end`, where open transactions begin. */
export interface Extent {
  readonly start: number;
  readonly end: number;
  /** The first offset with a timestamp from the time asked about on, or else the end. */
  readonly since?: number;
}

export interface AbortedTransaction {
  readonly producerId: bigint;
  readonly firstOffset: number;
}

/** One partition's part of the answer to a fetch. */
export interface Fetched extends TopicPartition {
  /** The offset asked for is not in the partition; the other fields then say nothing. */
  readonly outOfRange: boolean;
  readonly end: number;
  readonly aborted: readonly AbortedTransaction[];
  /** Record batches as the broker stores them. */
  readonly bytes: Buffer;
}

/**
 * All that the source needs of a Kafka client. After any error, close it and connect anew: nothing
 * is retried here. There is no consumer group, so there is no session to time out or rebalance.
 */
export interface Cluster {
  /** Fresh metadata. Fails with TOPIC_NOT_FOUND rather than create a topic. */
  partitions(topics: readonly string[]): Promise<(TopicPartition & { leader: number })[]>;
  /** In the order asked. */
  extents(partitions: readonly TopicPartition[], sinceMs?: number): Promise<Extent[]>;
  /** Reads committed records from one leader, which waits up to a second for some to arrive. */
  fetch(leader: number, from: readonly (TopicPartition & { offset: number })[]): Promise<Fetched[]>;
  /** Fails whatever is under way, at once. */
  close(): void;
}

export function partitionName({ topic, partition }: TopicPartition): string {
  return `${topic}/${partition}`;
}
