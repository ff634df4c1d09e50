import { spawnSync } from 'node:child_process';
import { beforeAll, describe, expect, it } from 'vitest';
import { scrape, startDaemon } from '../support/daemon.ts';
import { createTopic, needsKafka, producerOf, sharedBroker } from '../support/kafka.ts';
import { messagesOf } from '../support/kafka-frames.ts';
import { needsProgram } from '../support/needs.ts';
import { scratch } from '../support/scratch.ts';

describe.runIf(needsKafka() && needsProgram('promtool'))('a daemon on Kafka', () => {
  let broker: string;
  beforeAll(async () => {
    broker = await sharedBroker();
  });

  it('consumes while it serves, shows its lag, and resumes after SIGKILL', async () => {
    const folder = scratch();
    const topic = await createTopic(broker);
    const producer = await producerOf(broker);
    const args = ['--data-dir', 'data', '--brokers', broker, '--topic', topic];
    const patient = { timeout: 60_000 };

    const first = await startDaemon(args, { folder });
    await producer.send({ topic, messages: [...messagesOf('a', 50), { value: 'no frame' }] });
    await expect
      .poll(() => scrape(first), patient)
      .toMatchObject({
        orrery_kafka_connected: 1,
        [`orrery_kafka_lag{topic="${topic}",partition="0"}`]: 0,
        orrery_observations_total: 50,
        orrery_dead_letters_total: 1,
      });
    expect(await (await fetch(`${first.url}/readyz`)).text()).toContain('kafka: ok');
    const input = await (await fetch(`${first.url}/metrics`)).text();
    expect(spawnSync('promtool', ['check', 'metrics'], { input }).status).toBe(0);
    await first.stop('SIGKILL');

    await producer.send({ topic, messages: messagesOf('b', 20) });
    const second = await startDaemon(args, { folder });
    const client = await second.connect();
    await expect
      .poll(() => client.call('graph.stats'), patient)
      .toMatchObject({ nodes: 70, seq: 70 });
    expect((await second.stop()).code).toBe(0);
  });
});
