import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { openInMemory } from '../../src/database/index.ts';
import { ViewForwarder } from '../../src/sinks/index.ts';
import { PATIENT } from '../support/patience.ts';
import { type AnyDelta, freshRows, rowsAfter } from '../support/view-rows.ts';

const QUERY = 'MATCH (i:Item) RETURN 100 / i.n AS share, i.text AS text';

function forwarded() {
  const database = openInMemory();
  database.mutate(`CREATE LIVE VIEW items AS ${QUERY}`);
  const topic = {
    name: 'the topic',
    texts: [] as string[],
    gate: (): unknown => undefined,
    async send(texts: readonly string[]) {
      await topic.gate();
      topic.texts.push(...texts);
    },
  };
  const warnings: string[] = [];
  const forwarder = new ViewForwarder(database, 'items', topic, (text) => warnings.push(text));
  onTestFinished(() => database.close());
  const messages = (): (AnyDelta & Record<string, unknown>)[] =>
    topic.texts.map((text) => JSON.parse(text));
  const caughtUp = async () => {
    await expect.poll(() => messages().at(-1)?.seq, PATIENT).toBe(database.seq);
    expect(rowsAfter(messages())).toEqual(freshRows(database, QUERY));
  };
  return { database, topic, warnings, forwarder, messages, caughtUp };
}

it('cuts a large delta into messages that Kafka takes, and sends what is left on closing', async () => {
  const { database, topic, forwarder, messages } = forwarded();
  const text = '界'.repeat(1000);
  database.mutate('UNWIND range(1, 600) AS n CREATE (:Item {n: n, text: $text})', { text });
  await forwarder.close();
  expect(messages().map(({ index, reset, more }) => [index, reset, more])).toEqual([
    [0, true, false],
    [1, false, true],
    [2, false, true],
    [3, false, false],
  ]);
  for (const each of topic.texts) expect(Buffer.byteLength(each)).toBeLessThan(1_000_000);
  expect(rowsAfter(messages())).toEqual(freshRows(database, QUERY));
});

it('sends nothing that is not yet durable', async () => {
  const { database, messages, caughtUp } = forwarded();
  await caughtUp();
  let sync = () => {};
  const synced = new Promise<void>((resolve) => {
    sync = resolve;
  });
  const durable = vi.spyOn(database, 'durable').mockReturnValue(synced);
  database.mutate('CREATE (:Item {n: 1})');
  await expect.poll(() => durable.mock.calls, PATIENT).toHaveLength(1);
  await nextTurn();
  expect(messages()).toHaveLength(1);
  sync();
  await caughtUp();
});

it('starts afresh after a failed send, with one warning', async () => {
  const { database, topic, warnings, messages, caughtUp } = forwarded();
  await caughtUp();
  topic.gate = () => Promise.reject(new Error('away'));
  database.mutate('CREATE (:Item {n: 1})');
  await expect
    .poll(() => warnings, PATIENT)
    .toEqual(["Waiting to send view 'items' to the topic: away"]);
  database.mutate('CREATE (:Item {n: 2})');
  topic.gate = () => {};
  await caughtUp();
  expect(messages().at(-1)).toMatchObject({ reset: true, gap: true });
});

it('says why a view has failed, and goes on once it has recovered', async () => {
  const { database, messages, caughtUp } = forwarded();
  database.mutate('CREATE (:Item {n: 0})');
  await expect.poll(() => messages().at(-1)?.error, PATIENT).toContain('VIEW_FAILED');
  database.mutate('MATCH (i:Item) SET i.n = 4');
  await caughtUp();
});

it('repeats all rows now and then, for those who join late', async () => {
  const { database, messages, caughtUp } = forwarded();
  database.mutate('CREATE (:Item {n: 1})');
  for (let round = 0; round < 25; round++) {
    database.mutate('MATCH (i:Item) SET i.text = $text', { text: 'x'.repeat(100_000) + round });
    await nextTurn();
  }
  await caughtUp();
  const late = messages().slice(1);
  const start = late.findIndex(({ reset }) => reset);
  expect(late[start]).toMatchObject({ gap: false });
  expect(rowsAfter(late.slice(start))).toEqual(freshRows(database, QUERY));
});
