import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Admin, type ITopicConfig, Partitioners, type ProducerConfig } from 'kafkajs';
import { onTestFinished } from 'vitest';
import { createClient } from '../../src/ingest/kafka/client.ts';
import { hasDockerEngine, hasProgram, needs } from './needs.ts';

/** For `describe.runIf`: whether {@link sharedBroker} can work. */
export function needsKafka(): boolean {
  const available = Boolean(process.env.KAFKA_BROKERS) || hasJava() || hasDockerEngine();
  return needs(available, 'KAFKA_BROKERS, a Docker engine, or Java 17 and Maven');
}

/** For `describe.runIf`: whether a test can start a `KafkaNode` of its own. */
export function needsPrivateKafka(): boolean {
  return needs(hasJava(), 'Java 17 and Maven');
}

function hasJava(): boolean {
  return hasProgram('java') && hasProgram('mvn');
}

/** The address of the one broker of this test run. Call it in `beforeAll`, which has time to wait. */
export async function sharedBroker(): Promise<string> {
  if (process.env.KAFKA_BROKERS) return process.env.KAFKA_BROKERS;
  const response = await fetch(String(process.env.TEST_BROKER_FINDER));
  if (!response.ok) throw new Error(await response.text());
  return response.text();
}

export function topicName(): string {
  return `orrery-test-${randomUUID()}`;
}

/** Polls until `check` gives something truthy. */
export async function eventually<T>(check: () => T | Promise<T>, timeoutMs = 50_000): Promise<T> {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Never came true: ${check}`);
    await sleep(50);
  }
}

function clientOf(broker: string) {
  return createClient({ brokers: broker.split(',') }, { retries: 12 }).kafka;
}

/** An admin client that lasts as long as the current test. */
export async function adminOf(broker: string): Promise<Admin> {
  const admin = clientOf(broker).admin();
  await admin.connect();
  onTestFinished(() => admin.disconnect());
  return admin;
}

/** A producer that lasts as long as the current test. */
export async function producerOf(broker: string, config: ProducerConfig = {}) {
  const producer = clientOf(broker).producer({
    createPartitioner: Partitioners.DefaultPartitioner,
    allowAutoTopicCreation: false,
    ...config,
  });
  await producer.connect();
  onTestFinished(() => producer.disconnect());
  return producer;
}

/** Creates a topic, by default of one partition and under a new name, and waits until it is led. */
export async function createTopic(broker: string, config: Partial<ITopicConfig> = {}) {
  const { topic = topicName(), numPartitions = 1 } = config;
  const admin = await adminOf(broker);
  const topics = [{ ...config, topic, numPartitions }];
  await eventually(() => admin.createTopics({ topics, waitForLeaders: false }));
  await eventually(() => admin.fetchTopicOffsets(topic).catch(() => undefined));
  return topic;
}
