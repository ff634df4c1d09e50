import { EventSource } from 'eventsource';
import { firstValueFrom } from 'rxjs';
import { expect, it, onTestFinished } from 'vitest';
import { connect, type ViewMessage } from '../../src/client/index.ts';
import { scrape, startDaemon } from '../support/daemon.ts';
import { PATIENT } from '../support/patience.ts';
import { scratch } from '../support/scratch.ts';
import { rowsAfter } from '../support/view-rows.ts';
import { sharedDaemon } from './shared-daemon.ts';

const shared = sharedDaemon();
let worlds = 0;

/** A world of its own with the view `items`, a connection that writes, and one that subscribes. */
async function viewed() {
  const world = `world${++worlds}`;
  const [writer, reader] = [await shared.daemon.connect(), await shared.daemon.connect()];
  const run = (query: string, params = {}) =>
    writer.call('cypher.execute', { query, params, world });
  await run('CREATE LIVE VIEW items AS MATCH (i:Item) RETURN i.n AS n');
  const add = async (n: unknown): Promise<number> =>
    (await run('CREATE (:Item {n: $n})', { n })).seq;
  return { world, items: { world, view: 'items' }, writer, reader, run, add };
}

function eventsOf(query: Record<string, string>, lastEventId?: string) {
  const events: { id: string; data: ViewMessage }[] = [];
  const source = new EventSource(`${shared.daemon.url}/v1/sse/view?${new URLSearchParams(query)}`, {
    fetch: (url, init) => {
      const resumed: Record<string, string> = lastEventId ? { 'Last-Event-ID': lastEventId } : {};
      return fetch(url, { ...init, headers: { ...init.headers, ...resumed } });
    },
  });
  onTestFinished(() => source.close());
  for (const name of ['orrery.delta', 'orrery.error']) {
    source.addEventListener(name, ({ lastEventId: id, data }) => {
      events.push({ id, data: JSON.parse(data) });
    });
  }
  const first = async (count: number) => {
    await expect.poll(() => events.length, PATIENT).toBeGreaterThanOrEqual(count);
    return events.slice(0, count);
  };
  return { first, close: () => source.close() };
}

it('pushes the rows and then each change, until the client unsubscribes', async () => {
  const { items, reader, writer, run, add } = await viewed();
  await add(1);
  const { subscription_id, ...reply } = await reader.call('view.subscribe', items);
  expect(reply).toEqual({ subscribed: true, view: 'items', columns: ['n'] });
  expect(await reader.next()).toMatchObject({ reset: true, gap: false, added: [{ n: 1 }] });

  const { seq } = await run('MATCH (i:Item) SET i.n = 9007199254740993');
  const line = (await reader.line()) as string;
  expect(line).toContain('"added":[{"n":9007199254740993}],"removed":[{"n":1}]');
  const delta = { notify: 'view.delta', view: 'items', subscription_id, dropped_for_credit: 0 };
  expect(JSON.parse(line)).toMatchObject({ ...delta, seq, reset: false });

  const mine = { subscription_id };
  expect(await writer.call('view.unsubscribe', mine)).toEqual({ unsubscribed: false });
  await expect(writer.call('view.credit', { ...mine, n: 1 })).rejects.toThrow('no subscription');
  expect(await reader.call('view.unsubscribe', mine)).toEqual({ unsubscribed: true });
  await add(3);
  expect(await reader.call('ping')).toEqual({ pong: true });
});

it('drops and counts deltas at no credit, then starts afresh, and replays them', async () => {
  const { items, reader, add } = await viewed();
  const { subscription_id } = await reader.call('view.subscribe', { ...items, credit: 2 });
  await reader.next();
  const seqs = [await add(1), await add(2), await add(3)];
  expect(await reader.next()).toMatchObject({ added: [{ n: 1 }] });
  expect(await reader.call('view.credit', { subscription_id, n: 5 })).toEqual({ credit: 5 });
  const all = [{ n: 1 }, { n: 2 }, { n: 3 }];
  const fresh = { reset: true, gap: true, dropped_for_credit: 2, seq: seqs[2], added: all };
  expect(await reader.next()).toMatchObject(fresh);

  expect(await reader.call('view.replay', { ...items, from_seq: seqs[1] })).toEqual({
    gap: false,
    replayed: [1, 2].map((at) => ({ seq: seqs[at], added: [all[at]], removed: [] })),
    next_seq: seqs[2] + 1,
  });
  const tooEarly = await reader.call('view.replay', { ...items, from_seq: 0 });
  expect(tooEarly).toMatchObject({ gap: true, requested_seq: 0, earliest_available_seq: seqs[0] });
  await add(4);
  expect(await reader.next()).toMatchObject({ reset: false, dropped_for_credit: 0 });
});

it('goes on writing while a subscriber does not read, and then tells it of its gap', async () => {
  const { world, reader, run, add } = await viewed();
  await add(0);
  const query = 'MATCH (i:Item) RETURN i.n AS n, $padding AS padding';
  const params = { padding: 'x'.repeat(200_000) };
  await reader.call('view.subscribe', { world, query, params, credit: null });
  const deltas: ViewMessage[] = [await reader.next()];
  reader.socket.pause();
  const gapsBefore = (await scrape(shared.daemon)).orrery_view_gaps_total;
  let seq = 0;
  for (let n = 1; n <= 40; n++) ({ seq } = await run('MATCH (i:Item) SET i.n = $n', { n }));

  reader.socket.resume();
  while (deltas[deltas.length - 1].seq < seq) deltas.push(await reader.next());
  expect(deltas.length).toBeLessThan(10);
  expect(deltas.at(-1)).toMatchObject({ reset: true, gap: true });
  expect(rowsAfter(deltas)).toEqual([JSON.stringify({ n: 40, ...params })]);
  expect((await scrape(shared.daemon)).orrery_view_gaps_total).toBe(gapsBefore + 1);
});

it('ends the subscription to a view that is dropped, and keeps the connection', async () => {
  const { items, reader, run } = await viewed();
  await reader.call('view.subscribe', items);
  await reader.next();
  await run('DROP LIVE VIEW items');
  const reason = { code: 'VIEW_NOT_FOUND' };
  expect(await reader.next()).toMatchObject({ notify: 'view.ended', view: 'items', reason });
  await expect(reader.call('view.subscribe', items)).rejects.toMatchObject(reason);
});

it.each([
  [{}, 400, 'MALFORMED_PARAMS'],
  [{ view: 'a', q: 'RETURN 1' }, 400, 'MALFORMED_PARAMS'],
  [{ q: 'RETURN 1', snapshots: 'perhaps' }, 400, 'MALFORMED_PARAMS'],
  [{ q: 'RETURN $a', params: '{' }, 400, 'INVALID_JSON'],
  [{ q: 'MATCH (' }, 400, 'PARSE_FAILED'],
  [{ q: 'CREATE (:A)' }, 400, 'READ_ONLY'],
  [{ view: 'nothing' }, 404, 'VIEW_NOT_FOUND'],
  [{ view: 'a', world: 'nowhere' }, 404, 'WORLD_NOT_FOUND'],
])('refuses the stream of %j', async (query, status, code) => {
  const response = await fetch(`${shared.daemon.url}/v1/sse/view?${new URLSearchParams(query)}`);
  expect([response.status, await response.json()]).toMatchObject([status, { code }]);
});

it('gives a followed query one second, as it cannot pause', async () => {
  const { world, reader } = await viewed();
  // It keeps no rows, or a fast machine would reach the cap on a view's state first.
  const query = `WITH range(1, 2000) AS l
    RETURN all(a IN l WHERE all(b IN l WHERE all(c IN l WHERE a + b + c > 0))) AS n`;
  await expect(reader.call('view.subscribe', { world, query })).rejects.toThrow('limit of 1000 ms');
});

it('resumes server-sent events from Last-Event-ID, or says that it cannot', async () => {
  const { items, run, add } = await viewed();
  const before = eventsOf(items);
  const [{ id }] = await before.first(1);
  before.close();
  await add('line\nbreak');
  await add(2);

  const resumed = eventsOf(items, id);
  expect((await resumed.first(2)).map(({ data }) => data)).toMatchObject([
    { reset: false, added: [{ n: 'line\nbreak' }] },
    { reset: false, added: [{ n: 2 }] },
  ]);
  for (const unknown of ['0123456789ab-0', id.replace(/\d+$/, '99'), 'nonsense']) {
    const [{ data }] = await eventsOf(items, unknown).first(1);
    expect(data).toMatchObject({ reset: true, gap: true, added: { length: 2 } });
  }
  await run('DROP LIVE VIEW items');
  expect((await resumed.first(3))[2].data).toMatchObject({ code: 'VIEW_NOT_FOUND' });
});

it("sends snapshots in the query's order", async () => {
  const { world, add } = await viewed();
  await add(1);
  const q = 'MATCH (i:Item) WHERE i.n > $least RETURN i.n AS n ORDER BY n DESC';
  const events = eventsOf({ world, q, params: '{"least":0}', snapshots: 'true' });
  await events.first(1);
  await add(2);
  const snapshot = { reset: true, gap: false, columns: ['n'], added: [{ n: 2 }, { n: 1 }] };
  expect((await events.first(2))[1].data).toMatchObject(snapshot);
});

it('keeps a client and a topic right across a crash of the daemon', async () => {
  const folder = scratch();
  const args = ['--data-dir', 'data', '--view-to-bus', 'items=views.items'];
  const first = await startDaemon(args, { folder });
  const client = await connect(first.socket);
  onTestFinished(() => client.close());
  const published = async () => {
    const { events } = await client.call('topic.events_after', { topic: 'views.items' });
    return events.map(({ data }) => JSON.parse(String(data.payload)));
  };
  await expect(firstValueFrom(client.watch({ view: 'items' }))).rejects.toThrow('items');
  await client.query('CREATE LIVE VIEW items AS MATCH (i:Item) RETURN i.n AS n');
  const deltas: ViewMessage[] = [];
  const ended = client.watch({ view: 'items' }).forEach((delta) => void deltas.push(delta));
  const expectRows = async (...rows: string[]) => {
    await expect.poll(() => deltas.length > 0 && rowsAfter(deltas), PATIENT).toEqual(rows);
    await expect.poll(async () => rowsAfter(await published()), PATIENT).toEqual(rows);
  };
  await expectRows();
  await client.query('CREATE (:Item {n: 1})');
  await expectRows('{"n":1}');

  await first.stop('SIGKILL');
  await startDaemon(args, { folder });
  await client.query('MATCH (i:Item) SET i.n = 2');
  await expectRows('{"n":2}');
  expect(deltas.filter(({ gap }) => gap)).toHaveLength(1);

  const failed = expect(ended).rejects.toMatchObject({ code: 'VIEW_NOT_FOUND' });
  await client.query('DROP LIVE VIEW items');
  await failed;
  const notice = { view: 'items', reset: true, error: expect.stringContaining('VIEW_NOT_FOUND') };
  await expect.poll(async () => (await published()).at(-1), PATIENT).toMatchObject(notice);
});
