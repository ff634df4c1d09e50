import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, it } from 'vitest';
import { Random } from '../../src/ingest/simulator/random.ts';
import { orrery, startOrrery } from '../support/cli.ts';
import { DocFolder, serviceBlocks } from '../support/doc-blocks.ts';
import {
  createTopic,
  eventually,
  needsKafka,
  producerOf,
  sharedBroker,
  topicName,
} from '../support/kafka.ts';
import { messageOf, messagesOf } from '../support/kafka-frames.ts';
import { needsShared, sharedPath } from '../support/needs.ts';
import { scratch } from '../support/scratch.ts';
import { stateOf, succeed } from '../support/world-state.ts';

const RECORDINGS = [
  {
    file: 'football/LIV_2-1_CHE.csv',
    flags: '--map id=player,time=frame --fps 20 --label Player',
    rows: 4095,
    query: "MATCH (n) WITH count(n) AS entities MATCH (b {id: '0'}) RETURN entities, b.x AS x",
    facts: { entities: 21, x: -0.6802721088435374 },
  },
  {
    file: 'ble/straight_01_all_sensors.mbd',
    flags: '--columns time,source,id,rssi,x,y,z',
    rows: 1365,
    query: 'MATCH (n) RETURN count(n) AS entities',
    facts: { entities: 1 },
  },
  {
    file: 'pedestrians/zara01.obsmat.txt',
    flags: '--columns time,id,x,-,y --fps 25',
    rows: 5024,
    query: 'MATCH (n) RETURN count(n) AS entities',
    facts: { entities: 148 },
  },
];

describe.runIf(needsKafka())('through a real broker', () => {
  let broker: string;
  beforeAll(async () => {
    broker = await sharedBroker();
  });
  const on = (topic: string) => ['--brokers', broker, '--topic', topic];
  const ingestOf = (topic: string, dir: string) => [
    'ingest',
    ...on(topic),
    '--data-dir',
    dir,
    '--until-end',
  ];

  it.runIf(needsShared('data')).each(RECORDINGS)(
    '$file gives the graph of direct ingest',
    async (recording) => {
      const input = [sharedPath('data', recording.file), ...recording.flags.split(' ')];
      const [topic, direct, relayed] = [topicName(), scratch(), scratch()];
      expect(await succeed(['produce', ...input, ...on(topic)])).toMatchObject({
        observations: recording.rows,
        created: true,
      });
      expect(await succeed(ingestOf(topic, relayed))).toMatchObject({
        accepted: recording.rows,
        rejected: 0,
        lag: 0,
      });
      await succeed(['ingest', ...input, '--data-dir', direct]);
      expect(await stateOf(relayed)).toEqual(await stateOf(direct));

      const ask = async (query: string) =>
        (await succeed(['query', query, '--data-dir', relayed])).rows;
      expect(await ask(recording.query)).toEqual([recording.facts]);
      if (recording.file.startsWith('football')) {
        // The file starts with the ball, so its frame 100 is the 101st observation.
        expect(await ask("MATCH (b {id: '0'}) AS OF seq 101 RETURN b.x AS x")).toEqual([
          { x: 16.416603466884382 },
        ]);
      }
    },
  );

  it('applies 999 records around a bad one, once', async () => {
    const [topic, dir] = [await createTopic(broker), scratch()];
    const messages = messagesOf('a', 1000).with(500, { value: Buffer.from('{"id":"a"') });
    await (await producerOf(broker)).send({ topic, messages });
    expect(await succeed(ingestOf(topic, dir))).toMatchObject({
      accepted: 999,
      rejected: 1,
      seq: 999,
    });
    expect(await succeed(ingestOf(topic, dir))).toMatchObject({
      accepted: 0,
      rejected: 0,
      seq: 999,
    });
    expect((await succeed(['dead-letters', '--data-dir', dir])).rows).toMatchObject([
      {
        stream: `kafka:${topic}/0`,
        offset: 500,
        reason: expect.stringContaining('JSON'),
        bytes: btoa('{"id":"a"'),
      },
    ]);
  });

  it('fails on a topic of nothing but bad records, unless it starts after them', async () => {
    const topic = await createTopic(broker);
    const bad = { value: Buffer.from('{"id":"a"'), timestamp: String(Date.now() - 7_200_000) };
    await (await producerOf(broker)).send({ topic, messages: [bad] });
    const { code, stdout } = await orrery([...ingestOf(topic, scratch()), '--json']);
    expect([code, JSON.parse(stdout).reasons]).toMatchObject([3, [{ count: 1 }]]);
    const later = await succeed([...ingestOf(topic, scratch()), '--since', '1h']);
    expect(later).toMatchObject({ accepted: 0, rejected: 0 });
  });

  it('turns a frame for an impossible world into a dead letter', async () => {
    const [topic, dir] = [await createTopic(broker), scratch()];
    const messages = [
      messageOf('a', 'w'.repeat(999)),
      messageOf('b'),
      messageOf('c', 'w'.repeat(999)),
    ];
    await (await producerOf(broker)).send({ topic, messages });
    expect(await succeed(ingestOf(topic, dir))).toMatchObject({
      accepted: 1,
      duplicates: 0,
      rejected: 2,
    });
  });

  it.each([
    ['one world', [], ['default']],
    [
      'worlds that share partitions',
      ['--worlds', '3', '--people', '2'],
      ['venue-1', 'venue-2', 'venue-3'],
    ],
  ])('ends as an undisturbed run after SIGKILLs: %s', async (_, flags, worlds) => {
    const [topic, calm, killed] = [topicName(), scratch(), scratch()];
    const sent = await succeed([
      'simulate',
      ...on(topic),
      '--partitions',
      '2',
      '--duration',
      '8m',
      ...flags,
    ]);
    const rules = ['--half-life', '5s', '--expire-after', '30s'];
    expect(await succeed([...ingestOf(topic, calm), ...rules])).toMatchObject({
      accepted: sent.observations,
    });

    const random = new Random(4);
    let kills = 0;
    for (let round = 0; round < 5; round++) {
      const before = bytesUnder(killed);
      const running = startOrrery([...ingestOf(topic, killed), ...rules]);
      await eventually(
        () => bytesUnder(killed) > before + 10_000 || running.child.exitCode !== null,
      );
      await sleep(random.between(0, 40));
      const { code, stderr } = await running.stop('SIGKILL');
      expect(stderr).not.toContain('error');
      if (code === null) kills++;
    }
    const { accepted } = await succeed([...ingestOf(topic, killed), ...rules]);
    // Otherwise the kills came after all the work, or before any of it.
    expect(kills).toBeGreaterThan(1);
    expect(accepted).toBeLessThan(sent.observations);
    for (const world of worlds)
      expect(await stateOf(killed, world)).toEqual(await stateOf(calm, world));
  });

  it('follows a topic until SIGTERM, and then sums up', async () => {
    const [topic, dir] = [await createTopic(broker), scratch()];
    const running = startOrrery(['ingest', ...on(topic), '--data-dir', dir, '--json']);
    await running.waitFor(/is empty; waiting for records/);
    await (await producerOf(broker)).send({ topic, messages: messagesOf('a', 3) });
    await eventually(async () => (await stateOf(dir)).seq === 3);
    const finished = await running.stop();
    expect([finished.code, finished.json().accepted]).toEqual([0, 3]);
  });

  it('lets entities expire on the wall clock while the topic is silent', async () => {
    const [topic, dir] = [topicName(), scratch()];
    const sent = await succeed(['simulate', ...on(topic), '--real-time', '--duration', '300ms']);
    const rules = ['--clock', 'wall', '--expire-after', '3s'];
    const running = startOrrery(['ingest', ...on(topic), '--data-dir', dir, ...rules]);
    const query = ['query', 'MATCH (n) RETURN count(n) AS n', '--data-dir', dir, '--json'];
    await eventually(async () => {
      const { seq, rows } = (await orrery(query)).json();
      // The rules take a seq too.
      return seq === sent.observations + 1 && rows[0].n === 0;
    });
    expect((await running.stop()).code).toBe(0);
  });

  it('takes the venue example from a topic to an alert', async () => {
    const folder = new DocFolder({ BROKERS: broker, TOPIC: topicName() });
    const { stdout } = await folder.run(serviceBlocks('examples/venue/README.md')[0]);
    expect(stdout).toMatch(/"data":\{"zone":"cafe"\}.*z\.id/s);
  });

  it('runs the examples of the manual', async () => {
    const folder = new DocFolder({ BROKERS: broker, TOPIC: topicName() });
    const printed = [];
    for (const block of serviceBlocks('docs/kafka.md'))
      printed.push((await folder.run(block)).stdout);
    expect(printed).toEqual(
      [/person-1/, /Sent 2 observations/, /[1-9]\d* accepted/].map((text) =>
        expect.stringMatching(text),
      ),
    );
  });
});

function bytesUnder(dir: string): number {
  const names = readdirSync(dir, { recursive: true, encoding: 'utf8' });
  return names.reduce(
    (sum, name) => sum + (statSync(join(dir, name), { throwIfNoEntry: false })?.size ?? 0),
    0,
  );
}
