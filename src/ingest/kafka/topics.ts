import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs, { type Admin } from 'kafkajs';
import { createClient } from './client.ts';
import type { KafkaConnection } from './cluster.ts';
import { explainFailure, rootCause, topicNotFound } from './failure.ts';

const LEADER_WAIT_MS = 30_000;
const DEFAULT_MESSAGE_BYTES = 1 << 20;

export interface NewTopic {
  /** Default: the broker's own setting. */
  readonly partitions?: number;
  readonly settings?: Readonly<Record<string, string>>;
}

export interface TopicFacts {
  readonly partitions: number;
  readonly created: boolean;
}

async function withAdmin<T>(connection: KafkaConnection, use: (admin: Admin) => Promise<T>) {
  const client = createClient(connection);
  try {
    const admin = client.kafka.admin();
    await admin.connect();
    return await use(admin);
  } catch (error) {
    throw explainFailure(error, connection);
  } finally {
    client.destroy();
  }
}

async function partitionCount(admin: Admin, topic: string): Promise<number | undefined> {
  try {
    return (await admin.fetchTopicMetadata({ topics: [topic] })).topics[0].partitions.length;
  } catch (error) {
    if (/^(UNKNOWN_TOPIC|LEADER_NOT_AVAILABLE)/.test(rootCause(error).type ?? '')) return undefined;
    throw error;
  }
}

/**
 * With `ifMissing`, creates a topic that is not there, and only then, so that the right to use it is
 * enough. It tries each broker once, since failing at first contact is most likely a mistake.
 */
export function findTopic(
  connection: KafkaConnection,
  topic: string,
  ifMissing?: NewTopic,
): Promise<TopicFacts> {
  return withAdmin(connection, async (admin) => {
    const existing = await partitionCount(admin, topic);
    if (existing !== undefined) return { partitions: existing, created: false };
    if (ifMissing === undefined) throw topicNotFound(topic, connection);

    const { partitions: numPartitions = -1, settings = {} } = ifMissing;
    const configEntries = Object.entries(settings).map(([name, value]) => ({ name, value }));
    const topics = [{ topic, numPartitions, configEntries }];
    const created = await admin.createTopics({ topics, waitForLeaders: false });
    // The controller answers before the brokers have heard, and kafkajs's own wait gives up on that.
    for (const deadline = performance.now() + LEADER_WAIT_MS; performance.now() < deadline; ) {
      const partitions = await partitionCount(admin, topic);
      if (partitions !== undefined) return { partitions, created };
      await sleep(50);
    }
    throw topicNotFound(topic, connection);
  });
}

/** The largest record batch that a topic takes; Kafka's default if we may not ask. */
export function maxMessageBytes(connection: KafkaConnection, topic: string): Promise<number> {
  const type = kafkajs.ConfigResourceTypes.TOPIC;
  const resources = [{ type, name: topic, configNames: ['max.message.bytes'] }];
  return withAdmin(connection, (admin) =>
    admin.describeConfigs({ resources, includeSynonyms: false }).then(
      (answer) => Number(answer.resources[0].configEntries[0].configValue),
      () => DEFAULT_MESSAGE_BYTES,
    ),
  );
}
