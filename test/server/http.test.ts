import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { EventSource } from 'eventsource';
import { describe, expect, it, onTestFinished } from 'vitest';
import { batchOfRows } from '../../src/core/index.ts';
import { encodeFrame } from '../../src/ingest/index.ts';
import { scrape, startDaemon } from '../support/daemon.ts';
import { needsProgram } from '../support/needs.ts';
import { PATIENT } from '../support/patience.ts';
import { sharedDaemon } from './shared-daemon.ts';

const shared = sharedDaemon();

function listen(url: string, name = 'orrery.event') {
  const source = new EventSource(url);
  onTestFinished(() => source.close());
  const events: { sequence: number; data: object }[] = [];
  source.addEventListener(name, ({ data }) => events.push(JSON.parse(data)));
  return { events, opened: once(source, 'open') };
}

async function post(path: string, body: string | Uint8Array, type = 'application/json') {
  const init = { method: 'POST', body, headers: { 'Content-Type': type } };
  const response = await fetch(shared.daemon.url + path, init);
  return { status: response.status, ...((await response.json()) as object) };
}

describe.runIf(needsProgram('curl'))('curl', () => {
  const curl = (path: string, ...args: string[]) =>
    execFileSync(
      'curl',
      ['-sS', '--noproxy', '*', '-w', '%{http_code}', ...args, shared.daemon.url + path],
      {
        encoding: 'utf8',
      },
    );

  it('probes', () => {
    expect([curl('/livez'), curl('/healthz')]).toEqual(['ok\n200', 'ok\n200']);
    expect(curl('/readyz')).toMatch(
      /^store_lock: ok\nwal_pending: ok \(0\)\nwal_last_flush_us: ok \(\d+\)\n.*200$/s,
    );
    expect([curl('/nothing'), curl('/livez', '-X', 'POST')]).toEqual([
      'not found\n404',
      'method not allowed\n405',
    ]);
  });

  it('observes and queries', () => {
    const row = '{"id":"c1","label":"Cart","source":"cam","time":1700000000,"speed":2.0}';
    expect(curl('/v1/observe', '-d', row)).toMatch(/"accepted":1.*200$/s);
    expect(curl('/query', '-d', 'MATCH (c:Cart) RETURN c.speed / 4')).toMatch(
      /"rows":\[\[0.5\]\].*200$/s,
    );
    expect(curl('/query', '-d', 'MATCH (c')).toMatch(/"code":"PARSE_FAILED".*400$/s);
    expect(curl('/query', '-G', '--data-urlencode', 'q=CREATE ()')).toMatch(
      /MALFORMED_PARAMS.*400$/s,
    );
    expect(curl('/status')).toMatch(/"name":"orrery".*"nodes":\d+/);
  });
});

describe('POST', () => {
  it('/v1/observe takes a protobuf frame', async () => {
    const { observations } = batchOfRows([{ id: 'p', source: 'lidar', time: 1.7e9, x: 1, y: 2 }]);
    const frame = encodeFrame(observations, 'yard');
    expect(await post('/v1/observe', frame, 'application/x-protobuf')).toMatchObject({
      accepted: 1,
    });
    const query = JSON.stringify({
      query: 'MATCH (e {id: $id}) RETURN e._source',
      params: { id: 'p' },
    });
    expect(await post('/query?world=yard', query)).toMatchObject({ rows: [['lidar']], seq: 1 });
    expect(await post('/query?world=yard&as_of=0', query)).toMatchObject({ rows: [] });
    expect(await post('/query?world=garden', query)).toMatchObject({
      status: 404,
      code: 'WORLD_NOT_FOUND',
    });
  });

  it('/v1/observe says why rows were rejected, and applies their neighbours', async () => {
    const rows = [
      { id: 'ok' },
      { id: 'sure', confidence: 2 },
      { id: 'late', time: '2200-01-01T00:00:00Z' },
    ];
    const lines = rows.map((row) => JSON.stringify({ time: 1.7e9, ...row })).join('\r\n');
    expect(await post('/v1/observe?source=s', lines, 'application/x-ndjson')).toMatchObject({
      accepted: 1,
      rejected: 2,
      rejections: [
        { offset: 1, reason: expect.stringContaining('confidence') },
        { offset: 2, reason: expect.stringContaining('ahead') },
      ],
    });
    expect(await post('/v1/observe', '{"rows":')).toMatchObject({
      status: 400,
      code: 'INVALID_JSON',
    });
  });

  it('/v1/rpc calls any method but a subscription', async () => {
    const { topic } = await shared.topic();
    const rpc = (method: string, params: object) =>
      post('/v1/rpc', JSON.stringify({ id: 7, method, params }));
    expect(await rpc('topic.publish', { topic, data: {} })).toMatchObject({
      id: 7,
      result: { sequence: 1 },
    });
    expect(await rpc('topic.subscribe', { topic })).toMatchObject({
      error: { code: 'MALFORMED_PARAMS' },
    });
  });
});

describe('an EventSource', () => {
  it("follows a consumer, and an event's text cannot forge a frame", async () => {
    const { client, topic } = await shared.topic(1);
    const { events, opened } = listen(
      `${shared.daemon.url}/v1/sse/events?consumer=web&topic=${topic}&poll_ms=30`,
    );
    await opened;
    const data = { text: '"}\r\n\r\nevent: orrery.event\ndata: {"sequence":99}\n\n' };
    await client.call('topic.publish', { topic, data });
    await client.call('topic.publish', { topic, data: {} });
    await expect
      .poll(() => events, PATIENT)
      .toMatchObject([{ sequence: 1 }, { sequence: 2, data }, { sequence: 3 }]);
    expect((await client.call('consumer.pending', { name: 'web', topic })).events).toEqual([]);
  });

  it('shares a group with another', async () => {
    const { client, topic } = await shared.topic();
    const members = ['a', 'b'].map((member) =>
      listen(`${shared.daemon.url}/v1/sse/group?group=g&member=${member}&topic=${topic}`),
    );
    await Promise.all(members.map(({ opened }) => opened));
    await client.call('topic.publish_batch', { topic, events: Array(6).fill({ data: {} }) });
    const seen = () => members.flatMap(({ events }) => events.map(({ sequence }) => sequence));
    await expect.poll(() => seen().sort(), PATIENT).toEqual([1, 2, 3, 4, 5, 6]);
    expect(members.map(({ events }) => events.length)).not.toContain(0);
  });

  it('resumes a bare topic from Last-Event-ID, and is refused an unknown one', async () => {
    const { topic } = await shared.topic(3);
    const url = `${shared.daemon.url}/v1/sse/topic?topic=${topic}`;
    const { body } = await fetch(url, { headers: { 'Last-Event-ID': '2' } });
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    const first = await reader?.read();
    await reader?.cancel();
    expect(first?.value).toMatch(/^event: orrery.event\nid: 3\ndata: \{"sequence":3,.*\}\n\n$/);
    expect((await fetch(`${url}-none`)).status).toBe(404);
  });
});

describe('/metrics', () => {
  it('counts what clients do', async () => {
    const before = await scrape(shared.daemon);
    const { client, topic } = await shared.topic(40);
    await client.call('topic.publish', { topic, data: {} });
    await client.call('consumer.register', { name: 'c', topic });
    await client.call('consumer.ack', { name: 'c', topic, up_to_seq: 1 });
    await client.call('consumer.nack', { name: 'c', topic, seq: 5 });
    await client.call('observe', { rows: [{ id: 'a', source: 's', time: 1.7e9 }, {}] });
    await client.call('cypher.execute', { query: 'RETURN 1' });
    await client.call('topic.checkpoint');
    client.send('{\n{"id":1,"method":"x"}\n{"id":1,"method":"topic.purge"}');
    await client.take(3);

    const after = await scrape(shared.daemon);
    const growth = Object.entries(after).map(([name, value]) => [
      name.slice(7),
      value - before[name],
    ]);
    expect(Object.fromEntries(growth)).toMatchObject({
      rpc_publish_total: 1,
      rpc_publish_batch_total: 1,
      rpc_publish_batch_events_total: 40,
      rpc_register_consumer_total: 1,
      rpc_ack_total: 1,
      rpc_nack_total: 1,
      rpc_invalid_json_total: 1,
      rpc_unknown_method_total: 1,
      rpc_malformed_params_total: 1,
      rpc_typed_errors_total: 3,
      topics: 1,
      consumers: 1,
      dlq_nodes: 1,
      wal_checkpoints_total: 1,
      wal_ops_flushed_total: 46,
      observations_total: 1,
      dead_letters_total: 1,
      query_duration_seconds_count: 1,
    });
    expect(after).toMatchObject({ orrery_max_consumer_lag: 40, orrery_wal_pending: 0 });
  });

  it.runIf(needsProgram('promtool'))('satisfies promtool', async () => {
    const input = await (await fetch(`${shared.daemon.url}/metrics`)).text();
    expect(input).toContain('orrery_build_info{version="');
    const { status, stderr } = spawnSync('promtool', ['check', 'metrics'], {
      input,
      encoding: 'utf8',
    });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });
});

it("uses ArcFlow's names with --compat", async () => {
  const daemon = await startDaemon(['--compat', 'arcflow', '--data-dir', 'data']);
  const client = await daemon.connect();
  await client.call('topic.create', { name: 't' });
  await client.call('topic.publish', { topic: 't', data: {} });
  const { events } = listen(`${daemon.url}/v1/sse/events?consumer=c&topic=t`, 'arcflow.event');
  await expect.poll(() => events, PATIENT).toHaveLength(1);
  expect(await scrape(daemon)).toMatchObject({
    arcflow_rpc_publish_total: 1,
    arcflow_wal_last_flush_us: expect.any(Number),
  });
});

it('is described by docs/openapi.json, which is a copy of /openapi.json', async () => {
  const served = await (await fetch(`${shared.daemon.url}/openapi.json`)).json();
  expect(JSON.parse(readFileSync('docs/openapi.json', 'utf8'))).toEqual(served);
});
