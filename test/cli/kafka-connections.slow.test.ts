import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { orrery, startOrrery } from '../support/cli.ts';
import {
  adminOf,
  createTopic,
  eventually,
  needsPrivateKafka,
  producerOf,
  topicName,
} from '../support/kafka.ts';
import { messagesOf } from '../support/kafka-frames.ts';
import { KafkaNode } from '../support/kafka-node.ts';
import { idsOf, TopicReader } from '../support/kafka-reader.ts';
import { needsProgram } from '../support/needs.ts';
import { succeed } from '../support/world-state.ts';

const MECHANISMS = ['plain', 'scram-sha-256', 'scram-sha-512'];
/** A broker that was killed is replaced, and may register again, once its session has ended. */
const QUICK_SESSIONS = { 'broker.session.timeout.ms': 4000, 'broker.heartbeat.interval.ms': 500 };
const LOGIN = 'org.apache.kafka.common.security';

describe.runIf(needsPrivateKafka() && needsProgram('openssl'))('a broker of its own', () => {
  let cwd: string;
  let node: KafkaNode;

  beforeAll(async () => {
    cwd = mkdtempSync(join(tmpdir(), 'orrery-'));
    for (const name of ['broker', 'client']) {
      const request = `req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=${name} -addext subjectAltName=IP:127.0.0.1`;
      const files = ['-keyout', `${name}.key`, '-out', `${name}.crt`];
      execFileSync('openssl', [...request.split(' '), ...files], { cwd, stdio: 'pipe' });
    }
    const joined = (...names: string[]) =>
      names.map((name) => readFileSync(join(cwd, name))).join('');
    writeFileSync(join(cwd, 'broker.pem'), joined('broker.key', 'broker.crt'));
    writeFileSync(join(cwd, 'trusted.pem'), joined('broker.crt', 'client.crt'));
    const scram = `${LOGIN}.scram.ScramLoginModule required;`;
    node = await KafkaNode.start({
      listeners: ['SSL', 'SASL_SSL'],
      settings: {
        'ssl.keystore.type': 'PEM',
        'ssl.keystore.location': join(cwd, 'broker.pem'),
        'ssl.truststore.type': 'PEM',
        'ssl.truststore.location': join(cwd, 'trusted.pem'),
        'ssl.client.auth': 'required',
        'sasl.enabled.mechanisms': MECHANISMS.join().toUpperCase(),
        'listener.name.sasl_ssl.plain.sasl.jaas.config': `${LOGIN}.plain.PlainLoginModule required user_reader="secret";`,
        'listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config': scram,
        'listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config': scram,
        ...QUICK_SESSIONS,
      },
      format: [256, 512].flatMap((bits) => [
        '--add-scram',
        `SCRAM-SHA-${bits}=[name=reader,password=secret]`,
      ]),
    });
  });
  afterAll(async () => {
    await node?.stop();
    rmSync(cwd, { recursive: true, force: true });
  });

  const flagsOf = (listener: string, flags: string) => [
    ...['--brokers', node.address(listener), '--topic', topicName()],
    ...flags.split(' ').filter(Boolean),
  ];
  const login = (mechanism: string) =>
    `--tls-ca broker.crt --sasl ${mechanism} --sasl-username reader`;

  it.each([
    ['SSL', '--tls-ca broker.crt --tls-cert client.crt --tls-key client.key'],
    ...MECHANISMS.map((mechanism) => ['SASL_SSL', login(mechanism)]),
  ])('is written and read over %s with %s', async (listener, flags) => {
    const target = flagsOf(listener, flags);
    const options = { cwd, env: { ORRERY_SASL_PASSWORD: 'secret' } };
    const { observations } = await succeed(['simulate', '--duration', '1s', ...target], options);
    expect(observations).toBeGreaterThan(0);
    expect(await succeed(['ingest', '--until-end', ...target], options)).toMatchObject({
      accepted: observations,
    });
  });

  it('has a worker own a partition over TLS and SASL', async () => {
    const target = flagsOf('SASL_SSL', login('scram-sha-256'));
    const options = { cwd, env: { ORRERY_SASL_PASSWORD: 'secret' } };
    await succeed(['simulate', '--duration', '1s', ...target], options);
    const worker = startOrrery(['worker', '--group', 'g', '--data-dir', 'w', ...target], options);
    await worker.waitFor(/owning partition 0/);
    expect((await worker.stop()).code).toBe(0);
  });

  it.each([
    ['a wrong password', 'SASL_SSL', login('plain'), 'BROKER_REFUSED', /refused the login/],
    [
      'a wrong SCRAM password',
      'SASL_SSL',
      login('scram-sha-512'),
      'BROKER_REFUSED',
      /refused the login/,
    ],
    ['an unknown authority', 'SSL', '--tls', 'BROKER_REFUSED', /self.signed/],
    ['no client certificate', 'SSL', '--tls-ca broker.crt', 'BROKER_', /--tls/],
    ['no login', 'SASL_SSL', '--tls-ca broker.crt', 'BROKER_UNREACHABLE', /--sasl/],
    ['no TLS', 'SSL', '', 'BROKER_UNREACHABLE', /--tls/],
  ])('explains %s', async (_, listener, flags, code, words) => {
    const env = { ORRERY_SASL_PASSWORD: 'mistaken' };
    const failed = await orrery(['ingest', ...flagsOf(listener, flags)], { cwd, env });
    expect(failed.stderr).toContain(code);
    expect(failed.stderr).toMatch(words);
    expect(failed.stderr).not.toContain('mistaken');
    expect(failed.code).toBe(2);
  });

  it('is read from two leaders, and from one when the other dies', async () => {
    const broker = node.address();
    const second = await KafkaNode.start({ joins: node, settings: QUICK_SESSIONS });
    onTestFinished(() => second.stop());
    const replicaAssignment = [
      { partition: 0, replicas: [1, 2] },
      { partition: 1, replicas: [2, 1] },
    ];
    const topic = await createTopic(broker, { numPartitions: -1, replicaAssignment });
    await (await producerOf(broker)).send({ topic, messages: messagesOf('a', 20) });
    const reader = new TopicReader(broker, [topic]);
    const following = reader.follow();
    await eventually(() => reader.ids.length === 20);
    expect(reader.source.lag().map(({ next }) => next)).toEqual([10, 10]);

    await second.kill();
    await eventually(() => reader.warnings.length > 0);
    const admin = await adminOf(broker);
    await eventually(async () => (await admin.describeCluster()).brokers.length === 1);
    await (await producerOf(broker)).send({ topic, messages: messagesOf('b', 20) });
    await eventually(() => reader.ids.length >= 40);
    await following.stop();
    expect(reader.ids.sort()).toEqual([...idsOf('a', 20), ...idsOf('b', 20)].sort());
  });

  it('is followed across a crash and restart, with nothing lost or repeated', async () => {
    const broker = node.address();
    const topic = await createTopic(broker, { numPartitions: 2 });
    await (await producerOf(broker)).send({ topic, messages: messagesOf('a', 20) });
    const [patient, hasty] = [new TopicReader(broker, [topic]), new TopicReader(broker, [topic])];
    const following = patient.follow();
    const givingUp = hasty.follow({ maxOutageMs: 300 });
    await eventually(() => patient.ids.length === 20 && hasty.ids.length === 20);

    await node.kill();
    await expect(givingUp.done).rejects.toMatchObject({ code: 'BROKER_UNREACHABLE' });
    expect(patient.source.connected).toBe(false);
    await node.launch();
    await (await producerOf(broker)).send({ topic, messages: messagesOf('b', 20) });
    // A producer that retries while leaders come back can write a record twice, so go by the topic.
    const held = await new TopicReader(broker, [topic]).catchUp();
    expect(new Set(held)).toEqual(new Set([...idsOf('a', 20), ...idsOf('b', 20)]));
    await eventually(() => patient.ids.length >= held.length);
    await following.stop();
    expect(patient.ids.sort()).toEqual(held.sort());
    expect(patient.warnings).toEqual([
      expect.stringContaining('trying again'),
      'Kafka answers again',
    ]);
  });
});
