import type { Publisher, PublisherOptions } from './publisher.ts';

export type { KafkaConnection } from './cluster.ts';
export type { OutgoingRecord, Publisher, PublisherOptions } from './publisher.ts';
export { KafkaSource, type KafkaSourceOptions, type PartitionLag } from './source.ts';

/** Connects a producer to a topic, creating it if need be. This is when kafkajs loads. */
export async function openPublisher(options: PublisherOptions): Promise<Publisher> {
  return (await import('./publisher.ts')).Publisher.open(options);
}
