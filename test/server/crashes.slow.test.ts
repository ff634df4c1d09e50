import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { type Daemon, type RawClient, scrape, startDaemon } from '../support/daemon.ts';
import { PATIENT } from '../support/patience.ts';
import { scratch } from '../support/scratch.ts';
import { upTo } from './shared-daemon.ts';

const ARGS = ['--data-dir', 'data', '--source-topic', 'seen'];

/** Repeats `step` on a connection of its own until the daemon dies. */
async function untilKilled(daemon: Daemon, step: (client: RawClient) => Promise<unknown>) {
  const client = await daemon.connect();
  try {
    for (;;) await step(client);
  } catch (error) {
    if (!client.socket.closed) throw error;
  }
}

async function allEvents(client: RawClient, topic: string) {
  const events = [];
  for (let more = true; more; ) {
    const page = await client.call('topic.events_after', {
      topic,
      after_seq: events.length,
      limit: 20_000,
    });
    events.push(...page.events);
    more = page.has_more;
  }
  return events;
}

it('loses no acknowledged event, offset or graph write to SIGKILL under load', async () => {
  const folder = scratch();
  const acknowledged = {
    events: new Map<number, number>(),
    offset: 0,
    group: 0,
    writes: 0,
    rows: 0,
  };
  const leastAcknowledged = () => {
    const { events, ...counts } = acknowledged;
    return Math.min(events.size, ...Object.values(counts));
  };
  const reader = { name: 'c', topic: 't' };
  const member = { group: 'g', member: 'm', topic: 't' };
  let serial = 0;

  for (const runMs of [300, 150, 450, 220, 380, 0]) {
    const daemon = await startDaemon(ARGS, { folder });
    const client = await daemon.connect();
    const one = async (query: string, world?: string) =>
      (await client.call('cypher.execute', { query, world })).rows[0][0];
    if (serial === 0) {
      await client.call('topic.create', { name: 't' });
      await client.call('consumer.register', reader);
      await client.call('group.register_member', member);
      await client.call('cypher.execute', { query: 'CREATE (:Tally {n: 0})', world: 'w' });
    }

    const events = await allEvents(client, 't');
    expect(events.map(({ sequence }) => sequence)).toEqual(upTo(events.length));
    const lost = [...acknowledged.events].filter(
      ([sequence, n]) => events[sequence - 1]?.data.n !== n,
    );
    expect(lost).toEqual([]);
    const { consumers } = await client.call('consumer.list');
    expect(consumers[0].last_acked_seq).toBeGreaterThanOrEqual(acknowledged.offset);
    const { groups } = await client.call('group.list');
    expect(groups[0].last_acked_seq).toBeGreaterThanOrEqual(acknowledged.group);
    expect(await one('MATCH (t:Tally) RETURN t.n', 'w')).toBeGreaterThanOrEqual(
      acknowledged.writes,
    );
    expect(await one('MATCH (e:Entity) RETURN count(e)', 'w')).toBeGreaterThanOrEqual(
      acknowledged.rows,
    );
    // Each observation takes one seq, so an event that counted twice would show.
    const seen = (await client.call('topic.next_seq', { topic: 'seen' })).next_seq - 1;
    await expect.poll(() => one('MATCH (e) RETURN count(e)'), PATIENT).toBe(seen);
    expect((await client.call('cypher.execute', { query: 'RETURN 1' })).seq).toBe(seen);
    if (runMs === 0) break;

    const load = [
      untilKilled(daemon, async (own) => {
        const numbers = upTo(50).map(() => ++serial);
        for (const n of numbers)
          own.send({ id: n, method: 'topic.publish', params: { topic: 't', data: { n } } });
        for (const n of numbers) acknowledged.events.set((await own.next()).result.sequence, n);
      }),
      untilKilled(daemon, async (own) => {
        const up_to_seq = (await own.call('consumer.pending', reader)).events.at(-1)?.sequence ?? 0;
        acknowledged.offset = (await own.call('consumer.ack', { ...reader, up_to_seq })).acked_to;
      }),
      untilKilled(daemon, async (own) => {
        const up_to_seq = (await own.call('group.pending', member)).events.at(-1)?.sequence ?? 0;
        acknowledged.group = (await own.call('group.ack', { ...member, up_to_seq })).acked_to;
      }),
      untilKilled(daemon, async (own) => {
        const query = 'MATCH (t:Tally) SET t.n = t.n + 1 RETURN t.n';
        acknowledged.writes = (await own.call('cypher.execute', { query, world: 'w' })).rows[0][0];
      }),
      untilKilled(daemon, async (own) => {
        const rows = [{ id: ++serial, source: 's', time: 1.7e9 }];
        const { accepted } = await own.call('observe', { rows, world: 'w' });
        acknowledged.rows += accepted;
      }),
      untilKilled(daemon, (own) =>
        own.call('topic.publish', { topic: 'seen', data: { id: ++serial } }),
      ),
      untilKilled(daemon, (own) => own.call('topic.checkpoint', { truncate_wal: true })),
    ];
    await expect.poll(leastAcknowledged, PATIENT).toBeGreaterThan(0);
    await sleep(runMs);
    await daemon.stop('SIGKILL');
    await Promise.all(load);
  }
});

it('keeps a backlog several times the size of its heap', async () => {
  const env = { NODE_OPTIONS: '--max-old-space-size=64' };
  const client = await (await startDaemon(['--data-dir', 'data'], { env })).connect();
  await client.call('topic.create', { name: 't' });
  await client.call('consumer.register', { name: 'c', topic: 't' });
  const events = Array(1000).fill({ data: { padding: 'x'.repeat(2000) } });
  for (let i = 0; i < 100; i++) await client.call('topic.publish_batch', { topic: 't', events });
  await client.call('consumer.subscribe', { name: 'c', topic: 't' });
  for (let n = 1; n <= 100_000; n++) {
    const line = await client.line();
    if (!line?.startsWith(`{"event":{"sequence":${n},`)) expect.fail(`event ${n} is ${line}`);
  }
});

it('checkpoints by itself, and keeps an idle event stream alive', async () => {
  const folder = scratch();
  const daemon = await startDaemon(['--data-dir', 'data', '--auto-checkpoint-secs', '10'], {
    folder,
  });
  const client = await daemon.connect();
  await client.call('topic.create', { name: 't', max_events: 1 });
  await client.call('topic.publish_batch', { topic: 't', events: Array(1000).fill({ data: {} }) });
  const { body } = await fetch(`${daemon.url}/v1/sse/topic?topic=t`);
  const first = await body?.pipeThrough(new TextDecoderStream()).getReader().read();
  expect(first?.value).toBe(': keep-alive\n\n');
  expect((await scrape(daemon)).orrery_wal_checkpoints_total).toBe(1);
  expect(statSync(join(folder, 'data', 'bus', 'wal.log')).size).toBeLessThan(1000);
});
