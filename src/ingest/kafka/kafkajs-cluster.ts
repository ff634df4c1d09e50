import type { Kafka, Cluster as KafkajsCluster } from 'kafkajs';
import { createClient } from './client.ts';
import type { TopicPartition } from './cluster.ts';
import { type Cluster, type Fetched, type KafkaConnection, partitionName } from './cluster.ts';
import { rootCause, topicNotFound } from './failure.ts';
import { byTopic, type FetchExchange, fetchExchange } from './fetch-protocol.ts';

/** What Kafka takes in place of a timestamp. */
const EARLIEST = -2;
const LATEST = -1;

interface RawBroker {
  readonly connectionPool: { send(exchange: FetchExchange): Promise<Fetched[]> };
}

/** kafkajs shows its connections and metadata only to the partition assigners of a consumer. */
export function clusterOf(kafka: Kafka): KafkajsCluster {
  const seen: KafkajsCluster[] = [];
  kafka.consumer({
    groupId: 'never-joined',
    allowAutoTopicCreation: false,
    partitionAssigners: [
      (config) => {
        seen.push(config.cluster);
        return { name: '', version: 0, assign: async () => [], protocol: () => undefined as never };
      },
    ],
  });
  return seen[0];
}

/** A {@link Cluster} over kafkajs, which connects when it is first asked for partitions. */
export function connectCluster(connection: KafkaConnection): Cluster {
  const client = createClient(connection);
  const cluster = clusterOf(client.kafka);

  async function offsets(partitions: readonly TopicPartition[], fromTimestamp: number) {
    const topics = byTopic(partitions, ({ partition }) => ({ partition }));
    const found = new Map<string, number>();
    const answers = await cluster.fetchTopicsOffset(topics.map((t) => ({ ...t, fromTimestamp })));
    for (const { topic, partitions: parts } of answers) {
      for (const { partition, offset } of parts) {
        found.set(partitionName({ topic, partition }), Number(offset));
      }
    }
    return partitions.map((each) => found.get(partitionName(each)) ?? 0);
  }

  async function topicNames(): Promise<string[]> {
    const admin = client.kafka.admin();
    await admin.connect();
    return admin.listTopics();
  }

  return {
    async partitions(topics) {
      await cluster.connect();
      // One by one, since the error for a missing topic does not name it.
      for (const topic of topics) {
        await cluster.addTargetTopic(topic).catch(async (error) => {
          if (rootCause(error).type !== 'UNKNOWN_TOPIC_OR_PARTITION') throw error;
          throw topicNotFound(topic, connection, await topicNames().catch(() => []));
        });
      }
      await cluster.refreshMetadata();
      return topics.flatMap((topic) =>
        cluster
          .findTopicPartitionMetadata(topic)
          .map(({ partitionId, leader }) => ({ topic, partition: partitionId, leader }))
          .sort((a, b) => a.partition - b.partition),
      );
    },

    async extents(partitions, sinceMs) {
      const starts = await offsets(partitions, EARLIEST);
      // The end is asked for last, so that it lies behind neither of the others.
      const endsBefore = sinceMs === undefined ? [] : await offsets(partitions, LATEST);
      const firsts = sinceMs === undefined ? [] : await offsets(partitions, Math.max(sinceMs, 0));
      const ends = await offsets(partitions, LATEST);
      return starts.map((start, index) => {
        const since = firsts[index] < 0 ? endsBefore[index] : firsts[index];
        return { start, end: ends[index], since };
      });
    },

    async fetch(leader, from) {
      const broker = await cluster.findBroker({ nodeId: String(leader) });
      return (broker as unknown as RawBroker).connectionPool.send(fetchExchange(from));
    },

    close: client.destroy,
  };
}
