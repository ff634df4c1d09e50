import { firstValueFrom, lastValueFrom, take, toArray } from 'rxjs';
import { expect, it, onTestFinished } from 'vitest';
import { type ClientOptions, connect } from '../../src/client/index.ts';
import { sharedDaemon, upTo } from '../server/shared-daemon.ts';
import { ROOT, start } from '../support/cli.ts';
import { startDaemon } from '../support/daemon.ts';
import { needsProgram } from '../support/needs.ts';
import { PATIENT } from '../support/patience.ts';
import { scratch } from '../support/scratch.ts';

const shared = sharedDaemon();

async function clientOf(socket = shared.daemon.socket, options?: ClientOptions) {
  const client = await connect(socket, options);
  onTestFinished(() => client.close());
  return client;
}

it('pipelines calls in order, and finishes them before it closes', async () => {
  const { topic } = await shared.topic();
  const client = await clientOf();
  const sequences = Promise.all(upTo(2000).map((n) => client.publish(topic, { n })));
  await client.close();
  expect(await sequences).toEqual(upTo(2000));
  await expect(client.call('ping')).rejects.toMatchObject({ code: 'DB_CLOSED' });
});

it('observes and queries, with typed values and errors', async () => {
  const client = await clientOf();
  await client.observe([{ id: 'a', big: 2n ** 62n, time: new Date(1.7e12) }], { source: 's' });
  const { rows } = await client.query('MATCH (e {id: $id}) RETURN e.big, e._timestamp_ms', {
    id: 'a',
  });
  expect(rows).toEqual([[2n ** 62n, 1.7e12]]);
  await expect(client.query('RETURN\n  )')).rejects.toMatchObject({
    name: 'OrreryError',
    code: 'PARSE_FAILED',
    line: 2,
    column: 3,
  });
});

it('makes a request and answers it', async () => {
  const { topic } = await shared.topic();
  const client = await clientOf();
  const requests = client.subscribe({ topic, group: 'workers', member: 'w1' });
  requests
    .pipe(take(1))
    .subscribe((event) => client.reply(event, { twice: Number(event.data.n) * 2 }));
  expect((await client.request(topic, { n: 21 }, { timeoutMs: 30_000 })).data).toEqual({
    twice: 42,
  });
  await expect(client.request(topic, {}, { timeoutMs: 20 })).rejects.toMatchObject({
    code: 'REQUEST_TIMED_OUT',
  });
});

it('follows a pattern, fails on an unknown topic, and completes when closed', async () => {
  const client = await clientOf();
  await client.call('topic.create', { name: 'arm.left' });
  await client.publish('arm.left', {});
  const arms = client.subscribe({ pattern: 'arm.*', consumer: 'c' });
  expect(await firstValueFrom(arms)).toMatchObject({ topic: 'arm.left', sequence: 1 });
  await expect(firstValueFrom(client.subscribe({ topic: 'none' }))).rejects.toMatchObject({
    code: 'TOPIC_NOT_FOUND',
  });
  const rest = lastValueFrom(arms.pipe(toArray()));
  await client.close();
  expect(await rest).toEqual([]);
});

it('reconnects, and its subscriptions go on where they were', async () => {
  const folder = scratch();
  const daemon = await startDaemon(['--data-dir', 'data'], { folder });
  const client = await clientOf(daemon.socket, { reconnectTimeoutMs: 50_000 });
  const impatient = await clientOf(daemon.socket, { reconnectTimeoutMs: 0 });
  await client.call('topic.create', { name: 't' });
  const seen: number[][] = [[], []];
  client
    .subscribe({ topic: 't', consumer: 'c' })
    .subscribe((event) => seen[0].push(event.sequence));
  client.subscribe({ topic: 't', afterSeq: 0 }).subscribe((event) => seen[1].push(event.sequence));
  await client.publish('t', {});
  await expect.poll(() => seen, PATIENT).toEqual([[1], [1]]);

  const { correlation_id } = await client.call('request', {
    topic: 't',
    data: {},
    timeout_ms: 60_000,
  });
  await expect.poll(() => seen.flat(), PATIENT).toHaveLength(4);
  const cut = client
    .call('poll_reply', { correlation_id, wait_ms: 60_000 })
    .catch(({ code }) => code);
  await daemon.stop('SIGKILL');
  expect(await cut).toBe('UNAVAILABLE');
  await expect(impatient.call('ping')).rejects.toMatchObject({ code: 'UNAVAILABLE' });

  const waiting = Promise.all([client.publish('t', {}), client.publish('t', {})]);
  await startDaemon(['--data-dir', 'data'], { folder });
  expect(await waiting).toEqual([3, 4]);
  await expect.poll(() => seen, PATIENT).toEqual([upTo(4), upTo(4)]);
});

it.runIf(needsProgram('python3'))('has a counterpart in Python', async () => {
  const example = start('python3', ['examples/daemon_client.py', shared.daemon.socket], {
    cwd: ROOT,
  });
  expect(await example.finished).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(
      /^accepted: 1\nevent: .*'x': 3.5.*\ngraph: \{'id': 'r1', 'source': 'odometry'\}\n$/,
    ),
  });
});
