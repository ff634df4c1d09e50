import { describe, expect, it } from 'vitest';
import { PATIENT } from '../support/patience.ts';
import { sequencesOf, sharedDaemon, upTo } from './shared-daemon.ts';

const shared = sharedDaemon();

describe('the wire', () => {
  it('answers the quick start byte for byte', async () => {
    const client = await shared.daemon.connect();
    client.send('{"id":1,"method":"ping","params":{}}');
    client.send('{"id":2,"method":"topic.create","params":{"name":"frames"}}');
    client.send(
      '{"id":3,"method":"topic.publish","params":{"topic":"frames","data":{"frame_no":1}}}',
    );
    client.send(
      '{"id": 42, "method": "topic.publish", "params": {"topic": "t", "data": {"k": "v"}}}',
    );
    expect(await client.line()).toBe('{"id":1,"result":{"pong":true}}');
    expect(await client.next()).toMatchObject({ id: 2, result: { name: 'frames' } });
    expect(await client.line()).toBe('{"id":3,"result":{"sequence":1}}');
    expect(await client.line()).toBe(
      `{"id":42,"error":{"code":"TOPIC_NOT_FOUND","message":"Topic 't' does not exist"}}`,
    );
  });

  it('keeps pipelined replies in order, whatever each waits for', async () => {
    const { client, topic } = await shared.topic();
    const kinds = [
      { method: 'topic.publish', params: { topic, data: {} } },
      { method: 'ping' },
      { method: 'cypher.execute', params: { query: 'CREATE (:Step)' } },
      { method: 'nonsense' },
    ];
    client.send(
      upTo(400)
        .map((id) => JSON.stringify({ id, ...kinds[id % 4] }))
        .join('\n'),
    );
    expect((await client.take(400)).map(({ id }) => id)).toEqual(upTo(400));
  });

  it('answers a request without an id, unless it is one to fire and forget', async () => {
    const { client, topic } = await shared.topic();
    client.send({ method: 'topic.publish', params: { topic, data: {} } });
    client.send({ method: 'topic.purge', params: { topic } });
    expect(await client.next()).toMatchObject({ id: null, result: { topic, evicted: 1 } });
  });

  it('takes a BOM, CRLF, blank lines and a last line without its line feed', async () => {
    const client = await shared.daemon.connect();
    client.socket.end(
      '\uFEFF{"id":"a","method":"ping"}\r\n\r\n{"id":9007199254740993,"method":"ping"}',
    );
    expect(await client.line()).toBe('{"id":"a","result":{"pong":true}}');
    expect(await client.line()).toBe('{"id":9007199254740993,"result":{"pong":true}}');
    expect(await client.line()).toBeUndefined();
  });

  it.each([
    ['{"id":1,', 'INVALID_JSON'],
    ['[1]', 'INVALID_JSON'],
    ['{"id":1}', 'INVALID_JSON'],
    ['{"id":1,"method":"constructor"}', 'UNKNOWN_METHOD'],
    ['{"id":1,"method":"topic.create","params":[]}', 'MALFORMED_PARAMS'],
    ['{"id":1,"method":"topic.create","params":{"name":"a.*"}}', 'MALFORMED_PARAMS'],
    ['{"id":1,"method":"topic.create","params":{"name":"_system.x"}}', 'MALFORMED_PARAMS'],
    ['{"id":1,"method":"topic.create","params":{"name":"x","max_events":-1}}', 'MALFORMED_PARAMS'],
    ['{"id":1,"method":"topic.publish","params":{"topic":"x"}}', 'MALFORMED_PARAMS'],
  ])('refuses %s with %s, and carries on', async (line, code) => {
    const client = await shared.daemon.connect();
    client.send(line);
    expect((await client.next()).error.code).toBe(code);
    expect(await client.call('ping')).toEqual({ pong: true });
  });

  it('names what a slip was meant to be, and lets other unknown parameters pass', async () => {
    const client = await shared.daemon.connect();
    await expect(client.call('query')).rejects.toMatchObject({
      message: expect.stringContaining("did you mean 'cypher.execute'"),
    });
    await expect(client.call('observe', { rows: [], wrld: 'x' })).rejects.toMatchObject({
      message: expect.stringContaining("did you mean 'world'"),
    });
    expect(await client.call('observe', { rows: [], trace_id: 'x' })).toMatchObject({
      accepted: 0,
    });
  });

  it('describes itself', async () => {
    const client = await shared.daemon.connect();
    expect(await client.call('daemon.info')).toMatchObject({
      version: expect.stringMatching(/^\d+\.\d+\.\d+/),
      uptime_seconds: expect.any(Number),
      wal_durability: true,
      limits: { max_line_bytes: 16777216, max_connections: 1024 },
      counts: { topics: expect.any(Number), consumers: 0, consumer_groups: 0 },
    });
    const { methods, details } = await client.call('daemon.rpcCatalog');
    expect(details[methods.indexOf('topic.publish')].params.required).toEqual(['topic', 'data']);
  });
});

describe('a topic', () => {
  it('is created once', async () => {
    const { client, topic } = await shared.topic();
    await expect(client.call('topic.create', { name: topic })).rejects.toMatchObject({
      code: 'TOPIC_ALREADY_EXISTS',
    });
  });

  it('keeps 64-bit integers, whole floats and a key named __proto__', async () => {
    const { client, topic } = await shared.topic();
    const data = '{"ns":1790000000123456789,"__proto__":"x","list":[1,2.0,"a"]}';
    client.send(`{"method":"topic.publish","params":{"topic":"${topic}","data":${data}}}`);
    client.send({ id: 1, method: 'topic.events_after', params: { topic } });
    expect(await client.line()).toContain(
      `{"sequence":1,"data":${data},"headers":{},"published_at_ms":`,
    );
  });

  it('stops a batch at its first failure', async () => {
    const { client, topic } = await shared.topic();
    const events = [
      { data: {} },
      { data: {}, headers: { trace: 'a' } },
      { data: { a: {} } },
      { data: {} },
    ];
    expect(await client.call('topic.publish_batch', { topic, events })).toMatchObject({
      sequences: [1, 2],
      count: 2,
      partial: true,
      error: { code: 'INVALID_PAYLOAD_SHAPE' },
    });
    expect(await client.call('topic.next_seq', { topic })).toEqual({ next_seq: 3 });
  });

  it('drops a repeated ordinal', async () => {
    const { client, topic } = await shared.topic();
    const params = { topic, data: {}, producer: 'p', ordinal: 7 };
    expect(await client.call('topic.publish', params)).toEqual({ sequence: 1 });
    expect(await client.call('topic.publish', params)).toEqual({ sequence: null, duplicate: true });
    const events = [7, 8].map((ordinal) => ({ data: {}, ordinal }));
    const { sequences } = await client.call('topic.publish_batch', {
      topic,
      producer: 'p',
      events,
    });
    expect(sequences).toEqual([null, 2]);
  });

  it('is read in pages, with the limit clamped', async () => {
    const { client, topic } = await shared.topic(2000);
    const page = async (params: object) => {
      const { events, has_more } = await client.call('topic.events_after', { topic, ...params });
      return [events[0]?.sequence, events.length, has_more];
    };
    expect(await page({ after_seq: 0 })).toEqual([1, 1000, true]);
    expect(await page({ after_seq: 1000, limit: 1000 })).toEqual([1001, 1000, false]);
    expect(await page({ limit: 0 })).toEqual([1, 1, true]);
    expect(await page({ limit: 1e18 })).toEqual([1, 2000, false]);
    expect(await page({ after_seq: 5000 })).toEqual([undefined, 0, false]);
  });

  it('prunes at once when its retention tightens, and is unbounded again without one', async () => {
    const { client, topic } = await shared.topic(5);
    const retained = async () => sequencesOf(await client.call('topic.events_after', { topic }));
    await client.call('topic.set_retention', { topic, max_events: 2 });
    expect(await retained()).toEqual([4, 5]);
    await client.call('topic.set_retention', { name: topic });
    await client.call('topic.publish', { topic, data: {} });
    expect(await retained()).toEqual([4, 5, 6]);
    await client.call('topic.set_retention', { topic, max_age_ms: 1 });
    await expect.poll(retained, PATIENT).toEqual([]);
  });

  it('keeps its sequence and its consumers through a purge', async () => {
    const { client, topic } = await shared.topic(7);
    await client.call('consumer.register', { name: 'c', topic, start: 3 });
    expect(await client.call('topic.purge', { topic })).toMatchObject({ topic, evicted: 7 });
    expect(await client.call('topic.publish', { topic, data: {} })).toEqual({ sequence: 8 });
    expect(sequencesOf(await client.call('consumer.pending', { name: 'c', topic }))).toEqual([8]);
    expect((await client.call('consumer.list')).consumers).toContainEqual(
      expect.objectContaining({ topic, last_acked_seq: 3, head_seq: 8, lag: 5 }),
    );
  });

  it('starts afresh after a delete', async () => {
    const { client, topic } = await shared.topic(4);
    await client.call('consumer.register', { name: 'c', topic });
    await client.call('group.register_member', { group: 'g', member: 'm', topic });
    expect(await client.call('topic.delete', { topic })).toMatchObject({
      topic,
      events_evicted: 4,
      consumers_dropped: 1,
      groups_dropped: 1,
    });
    await client.call('topic.create', { name: topic });
    expect(await client.call('topic.publish', { topic, data: {} })).toEqual({ sequence: 1 });
    await expect(client.call('consumer.pending', { name: 'c', topic })).rejects.toMatchObject({
      code: 'CONSUMER_NOT_FOUND',
    });
  });
});

describe('a request', () => {
  it('reaches a responder, and takes one reply', async () => {
    const { client, topic } = await shared.topic();
    const responder = await shared.daemon.connect();
    const headers = { _correlation_id: 'forged' };
    const { correlation_id } = await client.call('request', { topic, data: { q: 1 }, headers });
    expect(await client.call('poll_reply', { correlation_id })).toMatchObject({ pending: true });
    const waiting = client.call('poll_reply', { correlation_id, wait_ms: 30_000 });

    const [event] = (await responder.call('topic.events_after', { topic })).events;
    expect(event.headers._correlation_id).toBe(correlation_id);
    await responder.call('topic.publish', { topic: event.headers._reply_to, data: { a: 2 } });
    expect(await waiting).toMatchObject({ replied: true, data: { a: 2 } });
    await expect(responder.call('reply', { correlation_id, data: {} })).rejects.toMatchObject({
      code: 'REQUEST_ALREADY_RESOLVED',
    });
  });

  it('times out, and can be swept or cancelled', async () => {
    const { client, topic } = await shared.topic();
    const codeOf = (method: string, params: object) =>
      client.call(method, params).catch((e) => e.code);
    const { correlation_id } = await client.call('request', { topic, data: {}, timeout_ms: 1 });
    const outcome = await client.call('poll_reply', { correlation_id, wait_ms: 30_000 });
    expect(outcome).toMatchObject({ replied: false, timed_out: true });
    expect(await codeOf('reply', { correlation_id, data: {} })).toBe('REQUEST_TIMED_OUT');
    expect((await client.call('pending_requests')).pending).toMatchObject([{ state: 'timed_out' }]);
    expect((await client.call('sweep_expired_requests')).correlation_ids).toEqual([correlation_id]);
    expect(await codeOf('reply', { correlation_id, data: {} })).toBe('REQUEST_NOT_FOUND');

    const other = await client.call('request', { topic, data: {} });
    expect(await client.call('cancel_request', other)).toEqual({ cancelled: true });
    expect(await client.call('poll_reply', other)).toMatchObject({ unknown: true });
    expect(await codeOf('request', { topic: '', data: {} })).toBe('REQUEST_TOPIC_EMPTY');
    expect(await codeOf('request', { topic, data: {}, timeout_ms: 0 })).toBe(
      'REQUEST_TIMEOUT_ZERO',
    );
  });
});
