import kafkajs from 'kafkajs';
import { expect, it, onTestFinished } from 'vitest';
import { orrery } from '../support/cli.ts';
import { startDaemon } from '../support/daemon.ts';
import { createTopic, needsKafka, producerOf, sharedBroker } from '../support/kafka.ts';
import { messagesOf } from '../support/kafka-frames.ts';
import { needsRedis, startRedis } from '../support/redis.ts';
import { type AnyDelta, rowsAfter } from '../support/view-rows.ts';
import { modelOf } from './redis-state.ts';

it.runIf(needsKafka())("sends a view's deltas to Kafka, one larger than a record too", async () => {
  const broker = await sharedBroker();
  const topic = await createTopic(broker, { numPartitions: 3 });
  const daemon = await startDaemon(['--brokers', broker, '--view-to-kafka', `items=${topic}`]);
  const client = await daemon.connect();
  const run = (query: string) => client.call('cypher.execute', { query, params: { text } });
  const text = 'x'.repeat(10_000);
  await run('CREATE LIVE VIEW items AS MATCH (i:Item) RETURN i.n AS n, i.text AS text');
  await run('UNWIND range(1, 200) AS n CREATE (:Item {n: n, text: $text})');

  const deltas: AnyDelta[] = [];
  const keys = new Set<string>();
  const kafka = new kafkajs.Kafka({ brokers: broker.split(','), logLevel: 0 });
  const consumer = kafka.consumer({ groupId: topic, maxWaitTimeInMs: 200 });
  onTestFinished(() => consumer.disconnect());
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run({
    eachMessage: async ({ message }) => {
      keys.add(String(message.key));
      deltas.push(JSON.parse(String(message.value)));
    },
  });
  const patient = { timeout: 60_000 };
  await expect.poll(() => rowsAfter(deltas).length, patient).toBe(200);
  await run('MATCH (i:Item) WHERE i.n > 1 DELETE i');
  expect((await daemon.stop()).code).toBe(0);
  await expect.poll(() => rowsAfter(deltas), patient).toEqual([JSON.stringify({ n: 1, text })]);
  expect([...keys]).toEqual(['default/items']);
});

it.runIf(needsKafka() && needsRedis())('has filled Redis when ingest from Kafka ends', async () => {
  const [broker, service] = await Promise.all([sharedBroker(), startRedis()]);
  onTestFinished(() => service.stop());
  const { prefix, entities } = await modelOf(service.url);
  const topic = await createTopic(broker);
  await (await producerOf(broker)).send({ topic, messages: messagesOf('a', 50) });
  const from = ['--brokers', broker, '--topic', topic, '--until-end'];
  const { code } = await orrery([
    'ingest',
    ...from,
    '--redis',
    service.url,
    '--redis-prefix',
    prefix,
  ]);
  expect([code, Object.keys(await entities()).length]).toEqual([0, 50]);
});
