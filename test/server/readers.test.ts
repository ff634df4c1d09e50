import { describe, expect, it } from 'vitest';
import type { RawClient } from '../support/daemon.ts';
import { PATIENT } from '../support/patience.ts';
import { sequencesOf, sharedDaemon, upTo } from './shared-daemon.ts';

const shared = sharedDaemon();

async function pushed(client: RawClient, count: number): Promise<number[]> {
  return (await client.take(count)).map(({ event }) => event.sequence);
}

async function subscribed(method: string, params: object): Promise<RawClient> {
  const subscriber = await shared.daemon.connect();
  await subscriber.call(method, params);
  return subscriber;
}

describe('a consumer', () => {
  it('moves only forward, until it is reset', async () => {
    const { client, topic } = await shared.topic(5);
    const name = { name: 'vision', topic };
    const pending = async () => sequencesOf(await client.call('consumer.pending', name));
    await expect(client.call('consumer.reset', { ...name, to_seq: 1 })).rejects.toMatchObject({
      code: 'CONSUMER_NOT_FOUND',
    });
    await client.call('consumer.register', name);
    expect(await client.call('consumer.ack', { ...name, up_to_seq: 3 })).toEqual({ acked_to: 3 });
    expect(await client.call('consumer.ack', { ...name, up_to_seq: 1 })).toEqual({ acked_to: 3 });
    await client.call('consumer.register', { ...name, start: 'beginning' });
    expect(await pending()).toEqual([4, 5]);
    expect(await client.call('consumer.ack', { ...name, up_to_seq: 99 })).toEqual({ acked_to: 5 });
    const reset = await client.call('consumer.reset', { ...name, to_seq: 2 });
    expect(reset).toMatchObject({ ...name, last_acked_seq: 2 });
    expect(await pending()).toEqual([3, 4, 5]);
    await client.call('consumer.drop', name);
    await client.call('consumer.register', { ...name, start: 'latest' });
    expect(await pending()).toEqual([]);
  });

  it('is pushed its backlog and then each publish, however long poll_ms is', async () => {
    const { client, topic } = await shared.topic(600);
    const subscriber = await shared.daemon.connect();
    const params = { name: 'vision', topic, poll_ms: 3_600_000 };
    // As `echo … | nc -N` does, it stops writing at once.
    subscriber.socket.end(`${JSON.stringify({ id: 1, method: 'consumer.subscribe', params })}\n`);
    expect(await subscriber.line()).toBe('{"id":1,"result":{"streaming":true,"mode":"consumer"}}');
    expect(await pushed(subscriber, 600)).toEqual(upTo(600));
    await client.call('topic.publish', { topic, data: { n: 601 }, headers: { h: 'x' } });
    expect(await subscriber.next()).toEqual({
      event: {
        sequence: 601,
        data: { n: 601 },
        headers: { h: 'x' },
        published_at_ms: expect.any(Number),
      },
    });
    expect((await client.call('consumer.pending', params)).events).toEqual([]);
  });

  it('loses nothing to a subscriber that has gone', async () => {
    const { client, topic } = await shared.topic();
    const subscriber = await subscribed('consumer.subscribe', { name: 'c', topic });
    subscriber.socket.destroy();
    await subscriber.closed;
    await client.call('ping');
    await client.call('topic.publish', { topic, data: {} });
    expect(sequencesOf(await client.call('consumer.pending', { name: 'c', topic }))).toEqual([1]);
  });

  it('without auto_ack, gets again what it did not acknowledge', async () => {
    const { topic } = await shared.topic(3);
    const params = { name: 'c', topic, auto_ack: false };
    const first = await subscribed('consumer.subscribe', params);
    expect(await pushed(first, 3)).toEqual([1, 2, 3]);
    await first.call('consumer.ack', { ...params, up_to_seq: 1 });
    expect(await pushed(await subscribed('consumer.subscribe', params), 2)).toEqual([2, 3]);
    await first.call('consumer.reset', { ...params, to_seq: 0 });
    expect(await pushed(first, 3)).toEqual([1, 2, 3]);
  });

  it('is told when its topic is deleted', async () => {
    const { client, topic } = await shared.topic();
    const subscriber = await subscribed('consumer.subscribe', { name: 'c', topic });
    await client.call('topic.delete', { topic });
    expect(await subscriber.take(2)).toMatchObject([
      { error: { code: 'TOPIC_NOT_FOUND' } },
      undefined,
    ]);
  });

  it('parks a nacked event, which a re-drive brings back for it alone', async () => {
    const { client, topic } = await shared.topic(3);
    const pending = (name: string) => client.call('consumer.pending', { name, topic });
    for (const name of ['a', 'b']) await client.call('consumer.register', { name, topic });
    const nack = { name: 'a', topic, seq: 2, reason: 'bad frame' };
    const { dlq_node } = await client.call('consumer.nack', nack);
    expect(await client.call('consumer.nack', nack)).toEqual({ nacked: true, dlq_node });
    expect(sequencesOf(await pending('a'))).toEqual([1, 3]);

    await client.call('topic.set_retention', { topic, max_events: 1 });
    await client.call('topic.set_retention', { topic });
    expect((await client.call('dlq.list', { topic })).entries).toMatchObject([
      { id: dlq_node, consumer: 'a', seq: 2, reason: 'bad frame', event: { data: { n: 2 } } },
    ]);
    await client.call('dlq.redrive', { id: dlq_node });
    expect((await pending('a')).events[1]).toMatchObject({
      data: { n: 2 },
      headers: { _redrive_of: 2 },
    });
    expect(sequencesOf(await pending('b'))).toEqual([3]);
    expect(await client.call('dlq.list', { topic })).toEqual({ entries: [], has_more: false });
  });
});

describe('a queue group', () => {
  async function groupOfTwo(count: number, more: object = {}) {
    const { client, topic } = await shared.topic(count);
    const of = (member: string) => ({ group: 'g', member, topic });
    await client.call('group.register_member', { ...of('a'), ...more });
    await client.call('group.register_member', of('b'));
    const pending = async (member: string, limit?: number) =>
      sequencesOf(await client.call('group.pending', { ...of(member), limit }));
    return { client, topic, of, pending };
  }

  it('gives each event to one member, and again when that member leaves', async () => {
    const { client, topic, of, pending } = await groupOfTwo(6);
    expect(await pending('a', 3)).toEqual([1, 2, 3]);
    expect(await pending('b', 2)).toEqual([4, 5]);
    expect(await client.call('group.ack', { ...of('b'), up_to_seq: 5 })).toEqual({ acked_to: 0 });
    expect(await client.call('group.ack', { ...of('a'), up_to_seq: 1 })).toEqual({ acked_to: 1 });
    await client.call('group.drop_member', of('a'));
    expect(await pending('b')).toEqual([2, 3, 6]);
    await client.call('group.nack', { ...of('b'), seq: 2 });
    expect((await client.call('group.list')).groups).toContainEqual(
      expect.objectContaining({ topic, members: ['b'], last_acked_seq: 2, lag: 4, in_flight: 2 }),
    );
  });

  it('takes back what a silent member holds', async () => {
    const { pending } = await groupOfTwo(2, { ack_wait_ms: 20 });
    expect(await pending('a')).toEqual([1, 2]);
    await expect.poll(() => pending('b'), PATIENT).toEqual([1, 2]);
  });

  it('pushes to its members in turn', async () => {
    const { client, topic, of } = await groupOfTwo(0);
    const a = await subscribed('group.subscribe', of('a'));
    const b = await subscribed('group.subscribe', of('b'));
    for (const n of upTo(20)) await client.call('topic.publish', { topic, data: { n } });
    const shares = [...(await pushed(a, 8)), ...(await pushed(b, 8))];
    expect(new Set(shares).size).toBe(16);
  });

  it('pushes a returned event only once an ack of later ones cannot cover it', async () => {
    const { client, of, pending } = await groupOfTwo(2);
    expect(await pending('a', 1)).toEqual([1]);
    const b = await subscribed('group.subscribe', { ...of('b'), auto_ack: false });
    expect(await pushed(b, 1)).toEqual([2]);
    await client.call('group.drop_member', of('a'));
    expect(await b.call('group.ack', { ...of('b'), up_to_seq: 2 })).toEqual({ acked_to: 0 });
    expect(await pushed(b, 1)).toEqual([1]);
  });

  it('pushes what a disconnected member had not acknowledged to another', async () => {
    const { of } = await groupOfTwo(3);
    const a = await subscribed('group.subscribe', {
      ...of('a'),
      auto_ack: false,
      max_in_flight: 2,
    });
    expect(await pushed(a, 2)).toEqual([1, 2]);
    await a.call('group.ack', { ...of('a'), up_to_seq: 1 });
    expect(await pushed(a, 1)).toEqual([3]);
    const b = await subscribed('group.subscribe', of('b'));
    a.socket.destroy();
    expect(await pushed(b, 2)).toEqual([2, 3]);
  });
});

describe('a pattern', () => {
  it('matches by segment', async () => {
    const client = await shared.daemon.connect();
    for (const name of ['m', 'm.a', 'm.b', 'm.a.x', 'mm.a'])
      await client.call('topic.create', { name });
    const matching = async (pattern: string) =>
      (await client.call('pattern.topics_matching', { pattern })).topics;
    expect(await matching('m.*')).toEqual(['m.a', 'm.b']);
    expect(await matching('m.>')).toEqual(['m.a', 'm.a.x', 'm.b']);
    expect(await matching('*.a.x')).toEqual(['m.a.x']);
    await expect(matching('m.>.x')).rejects.toMatchObject({ code: 'MALFORMED_PARAMS' });
  });

  it('follows topics that come later, and takes its consumers with it', async () => {
    const client = await shared.daemon.connect();
    const follower = { name: 'all', pattern: 'cam.*' };
    await client.call('topic.create', { name: 'cam.1' });
    const subscriber = await shared.daemon.connect();
    expect((await subscriber.call('pattern.subscribe', follower)).matched_topics).toEqual([
      'cam.1',
    ]);
    await client.call('topic.create', { name: 'cam.2' });
    for (const topic of ['cam.2', 'cam.1']) {
      await client.call('topic.publish', { topic, data: {} });
      expect(await subscriber.next()).toMatchObject({ event: { topic, sequence: 1 } });
    }
    expect((await client.call('pattern.list_subscriptions')).subscriptions).toEqual([follower]);
    expect(await client.call('pattern.drop_consumer', follower)).toEqual({ dropped: true });
    expect((await client.call('consumer.list')).consumers).not.toContainEqual(
      expect.objectContaining({ name: 'all' }),
    );
  });
});
