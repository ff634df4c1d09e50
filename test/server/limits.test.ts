import { IncomingMessage } from 'node:http';
import { connect, Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Heads } from '../../src/server/http/heads.ts';
import { Capacity, DEFAULT_LIMITS } from '../../src/server/limits.ts';
import { LineReader } from '../../src/server/socket/line-reader.ts';
import { scrape, startDaemon } from '../support/daemon.ts';
import { PATIENT } from '../support/patience.ts';
import { sharedDaemon } from './shared-daemon.ts';

function rawHttp(url: string, request: string): Promise<string> {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  socket.write(request);
  return text(socket);
}

describe('the line reader', () => {
  it('gives the same lines however the bytes arrive, up to the first that is too long', () => {
    const bytes = fc.array(fc.constantFrom(10, 10, 13, 0, 97, 98, 0xc3, 0xa9, 0xff), {
      maxLength: 200,
      size: 'max',
    });
    const cuts = fc.array(fc.tuple(fc.integer({ min: 1, max: 30 }), fc.boolean()), {
      minLength: 1,
    });
    const property = fc.property(bytes, cuts, fc.integer({ min: 1, max: 30 }), (all, cuts, max) => {
      const input = Buffer.from(all);
      const expected = input.toString('latin1').split('\n');
      if (expected.at(-1) === '') expected.pop();
      const tooLong = expected.findIndex((line) => line.length > max);
      if (tooLong >= 0) expected.splice(tooLong, Infinity, 'LINE_TOO_LARGE');

      const reader = new LineReader(new Capacity({ ...DEFAULT_LIMITS, maxLineBytes: max }));
      const lines: string[] = [];
      const read = () => {
        for (let line = reader.next(); line; line = reader.next())
          lines.push(line.toString('latin1'));
      };
      try {
        for (let at = 0, i = 0; at < input.length; i++) {
          const [size, eager] = cuts[i % cuts.length];
          reader.push(input.subarray(at, at + size));
          at += size;
          if (eager) read();
        }
        reader.end();
        read();
      } catch (error) {
        lines.push((error as { code: string }).code);
      }
      expect(lines).toEqual(expected);
    });
    fc.assert(property, { seed: 6, numRuns: 3000 });
  });

  it('shares one budget between large lines, which small ones are outside', () => {
    const capacity = new Capacity(DEFAULT_LIMITS);
    const reader = new LineReader(capacity);
    const arrive = (size: number) => {
      reader.push(Buffer.alloc(size, 'x'));
      reader.next();
    };
    capacity.resize(0, 16 * DEFAULT_LIMITS.maxLineBytes);
    arrive(1000);
    expect(() => arrive(1 << 20)).toThrow('too many large requests');
    capacity.resize(16 * DEFAULT_LIMITS.maxLineBytes, 0);
    expect(() => arrive(1 << 20)).not.toThrow();
  });
});

it('charges unfinished HTTP heads to the shared budget, until they end or their clients leave', () => {
  const heads = new Heads(new Capacity(DEFAULT_LIMITS));
  const chunk = Buffer.alloc(15 << 20);
  const refused: string[] = [];
  const send = () => {
    const socket = new Socket();
    heads.watch(socket, ({ code }) => refused.push(code));
    socket.emit('data', chunk);
    return socket;
  };
  const [ending, leaving] = Array.from({ length: 18 }, send);
  expect(refused).toEqual(['RESOURCE_EXHAUSTED']);
  heads.arrived(new IncomingMessage(ending));
  ending.emit('data', chunk);
  leaving.emit('close');
  send();
  send();
  expect(refused).toHaveLength(1);
});

describe('a daemon with tight limits', () => {
  const shared = sharedDaemon(['--max-line-bytes', '65536', '--write-timeout', '300ms']);
  const message = 'request exceeds --max-line-bytes (65536); closing connection';

  it('answers every garbled or ill-typed request with one typed reply', async () => {
    const client = await shared.daemon.connect();
    const { details } = await client.call('daemon.rpcCatalog');
    const value = fc.oneof(
      fc.constantFrom('t', 'c', 0, 1, -1, null),
      fc.jsonValue({ maxDepth: 2 }),
    );
    const requests = details
      .filter(({ name }: { name: string }) => !/subscribe|poll_reply/.test(name))
      .map(({ name, params }: { name: string; params: { properties: object } }) => {
        const fields = Object.keys(params.properties).map((key) => [key, value]);
        const given = fc.record(Object.fromEntries(fields), { requiredKeys: [] });
        return given.map((params) => Buffer.from(JSON.stringify({ id: 1, method: name, params })));
      });
    const request = fc.oneof<fc.Arbitrary<Buffer>[]>(...requests);
    const garbled = fc
      .tuple(request, fc.nat(), fc.integer({ min: 11, max: 255 }))
      .map(([line, at, byte]) => {
        line[7 + (at % (line.length - 7))] = byte;
        return line;
      });
    const lines = fc.sample(fc.oneof(request, request, garbled), { seed: 6, numRuns: 3000 });
    lines.push(
      Buffer.from(
        `{"id":1,"method":"cypher.execute","params":${'['.repeat(30_000)}1.0${']'.repeat(30_000)}}`,
      ),
    );

    await client.call('topic.create', { name: 't' });
    client.socket.end(Buffer.concat(lines.flatMap((line) => [line, Buffer.from('\n')])));
    const replies = await client.take(lines.length);
    const unanswered = lines.filter((_, i) => !replies[i] || replies[i].error?.code === 'INTERNAL');
    expect(unanswered.map(String)).toEqual([]);
    expect(await client.next()).toBeUndefined();
  });

  it('answers what came before an oversized line, then says why it closes', async () => {
    const client = await shared.daemon.connect();
    client.socket.write(`{"id":1,"method":"ping"}\n${'x'.repeat(1 << 20)}`);
    expect(await client.take(3)).toEqual([
      { id: 1, result: { pong: true } },
      { id: null, result: null, error: { code: 'LINE_TOO_LARGE', message } },
      undefined,
    ]);
  });

  it.each([
    ['many small headers', `GET /livez HTTP/1.1\r\n${'X-Filler: 0123456789\r\n'.repeat(5000)}\r\n`],
    ['a declared body', 'POST /query HTTP/1.1\r\nHost: localhost\r\nContent-Length: 70000\r\n\r\n'],
    [
      'a chunked body',
      `POST /query HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n20000\r\n${'x'.repeat(0x20000)}`,
    ],
  ])('answers %s over the limit with 413', async (_, request) => {
    const response = await rawHttp(shared.daemon.url, request);
    expect(response).toMatch(/^HTTP\/1.1 413 Payload Too Large\r\n.*Connection: close\r\n/s);
    expect(response).toContain(`\r\n\r\n${message}`);
  });

  it('leaves the backlog of subscribers that do not read on disk, and cuts them off', async () => {
    const { client, topic } = await shared.topic();
    const stalled = await shared.daemon.connect();
    await stalled.call('consumer.subscribe', { name: 'socket', topic });
    stalled.socket.pause();
    const web = connect(Number(new URL(shared.daemon.url).port), '127.0.0.1').on('error', () => {});
    web.write(`GET /v1/sse/events?consumer=web&topic=${topic} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
    const data = { padding: 'x'.repeat(60_000) };
    for (let n = 0; n < 250; n++) await client.call('topic.publish', { topic, data });

    const connections = async () => (await scrape(shared.daemon)).orrery_active_connections;
    await expect.poll(connections, { ...PATIENT, interval: 400 }).toBeLessThanOrEqual(2);
    const { consumers } = await client.call('consumer.list');
    const lags = consumers.filter((row: { topic: string }) => row.topic === topic);
    expect(lags.map(({ lag }: { lag: number }) => lag > 50)).toEqual([true, true]);
    web.destroy();
  });

  it('stops reading a client that does not read its replies', async () => {
    const { client, topic } = await shared.topic(1000);
    const greedy = await shared.daemon.connect();
    greedy.socket.pause();
    const read = JSON.stringify({ id: 1, method: 'topic.events_after', params: { topic } });
    const publish = JSON.stringify({ id: 2, method: 'topic.publish', params: { topic, data: {} } });
    greedy.send(`${read}\n${publish}\n`.repeat(10_000));
    await greedy.closed;
    expect((await client.call('topic.next_seq', { topic })).next_seq).toBeLessThan(1100);
  });
});

it('closes idle connections, but not subscribers', async () => {
  const daemon = await startDaemon(['--idle-timeout', '1500ms']);
  const subscriber = await daemon.connect();
  await subscriber.call('topic.create', { name: 't' });
  await subscriber.call('topic.subscribe', { topic: 't' });
  const idle = await daemon.connect();
  await idle.call('ping');
  await idle.closed;
  expect(await subscriber.call('ping')).toEqual({ pong: true });
});

it('refuses connections past the limit, until one ends', async () => {
  const daemon = await startDaemon(['--max-connections', '2']);
  const [staying, leaving] = [await daemon.connect(), await daemon.connect()];
  for (const client of [staying, leaving]) await client.call('ping');
  const refused = await daemon.connect();
  refused.send({ id: 1, method: 'ping' });
  expect([await refused.line(), await refused.line()]).toEqual([
    '{"id":null,"result":null,"error":{"code":"BUSY","message":"daemon at --max-connections"}}',
    undefined,
  ]);
  expect(await rawHttp(daemon.url, 'GET /livez HTTP/1.1\r\nHost: localhost\r\n\r\n')).toMatch(
    /^HTTP\/1.1 503 Service Unavailable\r\n.*\r\n\r\ndaemon at --max-connections\n$/s,
  );

  leaving.socket.end();
  await leaving.closed;
  const metrics = await scrape(daemon);
  expect(metrics).toMatchObject({
    orrery_rejected_connections_total: 2,
    orrery_wal_replay_entries: 0,
  });
  expect(metrics).not.toHaveProperty('orrery_wal_pending');
  await expect(staying.call('topic.checkpoint')).rejects.toMatchObject({
    code: 'WAL_NOT_ENABLED',
  });
});

it('keeps an HTTP connection for longer than a proxy does, unless --idle-timeout is less', async () => {
  const [usual, strict] = await Promise.all([
    startDaemon([]),
    startDaemon(['--idle-timeout', '2s']),
  ]);
  expect((await fetch(`${usual.url}/livez`)).headers.get('keep-alive')).toBe('timeout=65');
  const untilClosed = await rawHttp(strict.url, 'GET /livez HTTP/1.1\r\nHost: localhost\r\n\r\n');
  expect(untilClosed).toContain('Keep-Alive: timeout=2\r\n');
});
