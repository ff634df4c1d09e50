import { beforeAll, describe, expect, it } from 'vitest';
import {
  adminOf,
  createTopic,
  eventually,
  needsKafka,
  producerOf,
  sharedBroker,
} from '../../support/kafka.ts';
import { messageOf, messagesOf } from '../../support/kafka-frames.ts';
import { idsOf, TopicReader } from '../../support/kafka-reader.ts';

describe.runIf(needsKafka())('against a real broker', () => {
  let broker: string;
  beforeAll(async () => {
    broker = await sharedBroker();
  });

  async function send(topic: string, prefix: string, count: number) {
    await (await producerOf(broker)).send({ topic, messages: messagesOf(prefix, count) });
  }

  /** A topic of ten records, and a reader that has read them. */
  async function readTopic() {
    const topic = await createTopic(broker);
    await send(topic, 'a', 10);
    const reader = new TopicReader(broker, [topic]);
    await reader.catchUp();
    return { topic, reader };
  }

  async function deleteBefore(topic: string, offset: number) {
    const partitions = [{ partition: 0, offset: String(offset) }];
    const admin = await adminOf(broker);
    await admin.fetchTopicOffsets(topic); // kafkajs deletes only where it has loaded the metadata.
    await admin.deleteTopicRecords({ topic, partitions });
  }

  async function createAgain(topic: string, count: number) {
    const admin = await adminOf(broker);
    await admin.deleteTopics({ topics: [topic] });
    await eventually(async () => !(await admin.listTopics()).includes(topic));
    await createTopic(broker, { topic });
    await send(topic, 'new', count);
  }

  it('stops at records that retention took, and names them', async () => {
    const { topic, reader } = await readTopic();
    await send(topic, 'b', 10);
    await deleteBefore(topic, 15);
    await expect(reader.catchUp()).rejects.toMatchObject({
      code: 'STREAM_GAP',
      message: expect.stringContaining(`10 to 14 of ${topic}/0`),
    });
    expect(await reader.catchUp({ acceptGap: true })).toEqual(idsOf('b', 10).slice(5));
    expect(reader.rejections).toMatchObject([
      { offset: 10, reason: expect.stringContaining('10 to 14') },
    ]);
    expect(await reader.catchUp()).toEqual([]);
  });

  it('resumes when retention took only what had been read', async () => {
    const { topic, reader } = await readTopic();
    await deleteBefore(topic, 10);
    expect(await reader.catchUp()).toEqual([]);
    await send(topic, 'b', 2);
    expect(await reader.catchUp()).toEqual(['b0', 'b1']);
  });

  it.each([4, 10, 25])('notices a topic of 10 created again with %i records', async (count) => {
    const { topic, reader } = await readTopic();
    await createAgain(topic, count);
    await expect(reader.catchUp()).rejects.toMatchObject({ code: 'STREAM_REPLACED' });
    expect(reader.ids).toEqual(idsOf('a', 10));
    expect(await reader.catchUp({ acceptNewTopic: true })).toEqual(idsOf('new', count));
    expect(reader.positions.get(`kafka:${topic}/0#2`)?.next).toBe(count);
    await send(topic, 'c', 1);
    expect(await reader.catchUp()).toEqual(['c0']);
  });

  it('notices a topic created again while it is followed', async () => {
    const { topic, reader } = await readTopic();
    const { done } = reader.follow();
    await eventually(() => reader.source.connected);
    await createAgain(topic, 25);
    await expect(done).rejects.toMatchObject({ code: 'STREAM_REPLACED' });
    expect(reader.ids).toEqual(idsOf('a', 10));
  });

  it('takes up partitions added while it follows', async () => {
    const { topic, reader } = await readTopic();
    reader.follow();
    await eventually(() => reader.source.connected);
    const admin = await adminOf(broker);
    await admin.createPartitions({ topicPartitions: [{ topic, count: 3 }] });
    await eventually(
      async () => (await admin.fetchTopicOffsets(topic).catch(() => [])).length === 3,
    );
    await (await producerOf(broker)).send({
      topic,
      messages: [{ ...messageOf('late'), partition: 2 }],
    });
    await eventually(() => reader.ids.includes('late'));
    expect(reader.ids).toEqual([...idsOf('a', 10), 'late']);
  });

  it('reads only committed transactions, and ends on a marker', async () => {
    const topic = await createTopic(broker);
    const producer = await producerOf(broker, { transactionalId: topic, idempotent: true });
    const begin = async (prefix: string) => {
      const transaction = await producer.transaction();
      await transaction.send({ topic, messages: messagesOf(prefix, 2) });
      return transaction;
    };
    await (await begin('aborted')).abort();
    await (await begin('a')).commit();
    await (await begin('aborted')).abort();
    const open = await begin('b');
    const reader = new TopicReader(broker, [topic]);
    expect(await reader.catchUp()).toEqual(['a0', 'a1']);
    await open.commit();
    await (await begin('aborted')).abort();
    // Markers are written after the producer has had its answer.
    await eventually(async () => {
      await reader.catchUp();
      return reader.positions.get(`kafka:${topic}/0`)?.next === 15;
    });
    expect(reader.ids).toEqual(['a0', 'a1', 'b0', 'b1']);
    expect(reader.rejections).toEqual([]);
  });

  it('steps over what compaction removed, the marked record too', async () => {
    const settings = {
      'cleanup.policy': 'compact',
      'segment.ms': '100',
      'min.cleanable.dirty.ratio': '0',
    };
    const configEntries = Object.entries(settings).map(([name, value]) => ({ name, value }));
    const topic = await createTopic(broker, { configEntries });
    const producer = await producerOf(broker, { idempotent: true });
    const write = (key: string, id: string) =>
      producer.send({ topic, messages: [{ key, ...messageOf(id) }] });
    const early = new TopicReader(broker, [topic]);
    await write('k', 'old0');
    await early.catchUp();
    for (const id of ['old1', 'old2', 'kept']) await write('k', id);

    const withoutFillers = (ids: string[]) => ids.filter((id) => id !== 'filler');
    await eventually(async () => {
      // Only closed segments are compacted, and a write is what closes one.
      await write('other', 'filler');
      return withoutFillers(await new TopicReader(broker, [topic]).catchUp()).join() === 'kept';
    });
    expect(withoutFillers(await early.catchUp())).toEqual(['kept']);
  });
});
