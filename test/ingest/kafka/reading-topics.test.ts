import { createHook } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, it } from 'vitest';
import { KafkaSource, openPublisher } from '../../../src/ingest/index.ts';
import {
  adminOf,
  createTopic,
  eventually,
  needsKafka,
  producerOf,
  sharedBroker,
  topicName,
} from '../../support/kafka.ts';
import { messageOf, messagesOf } from '../../support/kafka-frames.ts';
import { idsOf, TopicReader } from '../../support/kafka-reader.ts';
import { freePorts } from '../../support/ports.ts';

describe.runIf(needsKafka())('against a real broker', () => {
  let broker: string;
  beforeAll(async () => {
    broker = await sharedBroker();
  });

  it('reads all partitions of several topics, and resumes where it stopped', async () => {
    const topics = [await createTopic(broker, { numPartitions: 3 }), await createTopic(broker)];
    const producer = await producerOf(broker);
    await producer.send({ topic: topics[0], messages: messagesOf('a', 30) });
    await producer.send({ topic: topics[1], messages: messagesOf('b', 5) });
    const reader = new TopicReader(broker, topics);
    expect((await reader.catchUp()).sort()).toEqual([...idsOf('a', 30), ...idsOf('b', 5)].sort());
    expect(reader.positions.size).toBe(4);
    expect(await reader.catchUp()).toEqual([]);
    await producer.send({ topic: topics[1], messages: messagesOf('c', 2) });
    expect(await reader.catchUp()).toEqual(['c0', 'c1']);
  });

  it('reads a backlog in the order of its timestamps, whatever the partition', async () => {
    const topic = await createTopic(broker, { numPartitions: 4 });
    const producer = await producerOf(broker);
    const startMs = Date.now() - 600_000;
    // Partition 0 takes several fetches, partitions 1 and 2 one each, and partition 3 stays empty.
    const padding = Buffer.concat([Buffer.from([0x7a, 0x80, 0x80, 0x04]), Buffer.alloc(1 << 16)]);
    for (const partition of [2, 0, 1]) {
      for (let index = partition; index < 180; index += 3) {
        const { value } = messageOf(`a${index}`);
        const padded = partition === 0 ? Buffer.concat([value, padding]) : value;
        const timestamp = String(startMs + index * 100);
        await producer.send({ topic, messages: [{ partition, timestamp, value: padded }] });
      }
    }
    expect(await new TopicReader(broker, [topic]).catchUp()).toEqual(idsOf('a', 180));
  });

  it('starts at a time only where it has no position', async () => {
    const topic = await createTopic(broker, { numPartitions: 2 });
    const producer = await producerOf(broker);
    const nowMs = Date.now();
    const send = (id, partition, agoMs) => {
      const message = { ...messageOf(id), partition, timestamp: String(nowMs - agoMs) };
      return producer.send({ topic, messages: [message] });
    };
    await send('old', 0, 9000);
    await send('recent', 0, 1000);
    await send('old too', 1, 9000);
    const reader = new TopicReader(broker, [topic]);
    expect(await reader.catchUp({ since: new Date(nowMs - 5000) })).toEqual(['recent']);
    await send('late', 1, 9000);
    expect(await reader.catchUp({ since: new Date(nowMs) })).toEqual(['late']);
  });

  it('tells a closed port, a missing topic and an empty topic apart', async () => {
    const [port] = await freePorts(1);
    await expect(new TopicReader(`127.0.0.1:${port}`, ['t']).catchUp()).rejects.toMatchObject({
      code: 'BROKER_UNREACHABLE',
      message: expect.stringMatching(`127.0.0.1:${port}.*ECONNREFUSED`),
    });

    const [empty, missing] = [await createTopic(broker), topicName()];
    await expect(new TopicReader(broker, [empty, missing]).catchUp()).rejects.toMatchObject({
      code: 'TOPIC_NOT_FOUND',
      message: expect.stringContaining(missing),
    });
    expect(await (await adminOf(broker)).listTopics()).not.toContain(missing);

    await expect(new TopicReader(broker, [empty.slice(0, -1)]).catchUp()).rejects.toMatchObject({
      suggestion: expect.stringContaining(empty),
    });

    const reader = new TopicReader(broker, [empty]);
    expect(await reader.catchUp()).toEqual([]);
    expect(reader.warnings).toEqual([`Topic '${empty}' exists but is empty`]);
  });

  it('moves on to the next address when the first is down', async () => {
    const [port] = await freePorts(1);
    const topic = await createTopic(broker);
    await (await producerOf(broker)).send({ topic, messages: messagesOf('a', 1) });
    expect(await new TopicReader(`127.0.0.1:${port},${broker}`, [topic]).catchUp()).toEqual(['a0']);
  });

  it('passes over a tombstone, and rejects an empty value', async () => {
    const topic = await createTopic(broker);
    const messages = [messageOf('a'), { value: Buffer.alloc(0) }, { key: 'a', value: null }];
    await (await producerOf(broker)).send({ topic, messages });
    const reader = new TopicReader(broker, [topic]);
    expect(await reader.catchUp()).toEqual(['a']);
    expect(reader.source.tombstones).toBe(1);
    expect(reader.rejections).toMatchObject([
      { offset: 1, reason: expect.stringContaining('empty') },
    ]);
    expect(reader.positions.get(`kafka:${topic}/0`)?.next).toBe(3);
  });

  it('reads no further ahead than one fetch, and reports the rest as lag', async () => {
    const topic = await createTopic(broker);
    const publisher = await openPublisher({ brokers: broker.split(','), topic });
    await publisher.send(Array(60).fill({ key: 'k', value: Buffer.alloc(100_000) }));
    publisher.close();
    const source = new KafkaSource(
      { brokers: broker.split(','), topics: [topic] },
      { position: () => undefined },
    );
    for await (const { records } of source) {
      if (records.length === 0) continue;
      await sleep(300);
      break;
    }
    const [{ next, lag }] = source.lag();
    expect(next).toBeLessThanOrEqual(11);
    expect(next + lag).toBe(60);
    expect(source.connected).toBe(false);
  });

  it('follows a topic without spinning, and stops when told', async () => {
    const topic = await createTopic(broker);
    const reader = new TopicReader(broker, [topic]);
    const { stop } = reader.follow();
    await (await producerOf(broker)).send({ topic, messages: messagesOf('a', 1) });
    await eventually(() => reader.ids.length === 1);
    let timers = 0;
    const hook = createHook({ init: (_, type) => (timers += Number(type === 'Timeout')) }).enable();
    await sleep(300);
    hook.disable();
    expect(timers).toBeLessThan(20);
    await stop();
    expect(reader.source.lag()).toEqual([{ topic, partition: 0, next: 1, lag: 0 }]);
  });

  it('creates a topic, and sends a key where Java would', async () => {
    const topic = topicName();
    const publisher = await openPublisher({
      brokers: broker.split(','),
      topic,
      partitions: 7,
      compression: 'gzip',
    });
    // The Java client's murmur2 of this key is -790332482.
    await publisher.send([{ key: 'foobar', value: messageOf('a').value }]);
    publisher.close();
    const reader = new TopicReader(broker, [topic]);
    expect([publisher.created, await reader.catchUp()]).toEqual([true, ['a']]);
    expect(reader.positions.get(`kafka:${topic}/${(-790332482 & 0x7fffffff) % 7}`)?.next).toBe(1);
  });
});
