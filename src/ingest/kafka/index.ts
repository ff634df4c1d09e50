/** kafkajs loads with the first of these functions that is called. */
import type { KafkaConnection } from './cluster.ts';
import type { GroupMember, GroupOptions } from './group.ts';
import type { Publisher, PublisherOptions } from './publisher.ts';
import type { NewTopic, TopicFacts } from './topics.ts';
import type { TransactionOptions, TransactionWriter } from './transactions.ts';

export type { KafkaConnection } from './cluster.ts';
export { partitionsChanged } from './failure.ts';
export type { GroupMember, GroupOptions, Share } from './group.ts';
export type { RecoveryOptions } from './partition-cursor.ts';
export { partitionOfKey } from './partitioner.ts';
export type { OutgoingRecord, Publisher, PublisherOptions } from './publisher.ts';
export { KafkaSource, type KafkaSourceOptions, type PartitionLag } from './source.ts';
export type { GroupOffset, TransactionWriter } from './transactions.ts';

/** Connects a producer to a topic, creating it if need be. */
export async function openPublisher(options: PublisherOptions): Promise<Publisher> {
  return (await import('./publisher.ts')).Publisher.open(options);
}

export async function findTopic(
  connection: KafkaConnection,
  topic: string,
  ifMissing?: NewTopic,
): Promise<TopicFacts> {
  return (await import('./topics.ts')).findTopic(connection, topic, ifMissing);
}

export async function maxMessageBytes(connection: KafkaConnection, topic: string): Promise<number> {
  return (await import('./topics.ts')).maxMessageBytes(connection, topic);
}

export async function createGroupMember(options: GroupOptions): Promise<GroupMember> {
  return new (await import('./group.ts')).GroupMember(options);
}

export async function createTransactionWriter(
  options: TransactionOptions,
): Promise<TransactionWriter> {
  return new (await import('./transactions.ts')).TransactionWriter(options);
}
