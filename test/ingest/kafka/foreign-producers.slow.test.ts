import { execFile } from 'node:child_process';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, it } from 'vitest';
import { float } from '../../../src/core/index.ts';
import { decodeFrame, KafkaSource } from '../../../src/ingest/index.ts';
import { connectCluster } from '../../../src/ingest/kafka/kafkajs-cluster.ts';
import { recordBatches } from '../../../src/ingest/kafka/record-batch.ts';
import { cachedFolder } from '../../support/cached-folder.ts';
import { createTopic, needsKafka, producerOf, sharedBroker } from '../../support/kafka.ts';
import { messagesOf, sighting } from '../../support/kafka-frames.ts';
import { idsOf, TopicReader } from '../../support/kafka-reader.ts';
import { needsProgram } from '../../support/needs.ts';
import { scratch } from '../../support/scratch.ts';

const run = promisify(execFile);
const ROOT = resolve(import.meta.dirname, '../../..');
const CODECS = [
  ['gzip', 1],
  ['snappy', 2],
  ['lz4', 3],
  ['zstd', 4],
] as const;

describe.runIf(needsKafka() && needsProgram('python3'))('compressed by others', () => {
  let broker: string;
  let packages: string;
  beforeAll(async () => {
    const { stdout: version } = await run('python3', ['--version']);
    const install = (folder: string) =>
      run('python3', [
        '-m',
        'pip',
        'install',
        '--target',
        folder,
        'confluent-kafka',
        'grpcio-tools',
      ]);
    [broker, packages] = await Promise.all([
      sharedBroker(),
      cachedFolder(`producer-${version.trim().replace(' ', '-')}`, install),
    ]);
  });

  /** A producer may leave a batch uncompressed, which would prove nothing. */
  async function storedCodecs(topic: string): Promise<number[]> {
    const cluster = connectCluster({ brokers: broker.split(',') });
    const [{ leader }] = await cluster.partitions([topic]);
    const [{ bytes }] = await cluster.fetch(leader, [{ topic, partition: 0, offset: 0 }]);
    cluster.close();
    return Array.from(recordBatches(bytes), (batch) => batch.bytes[22] & 7);
  }

  it.each(CODECS)('reads %s from Python, generated from our schema', async (codec, number) => {
    const [topic, generated] = [await createTopic(broker), scratch()];
    const options = { cwd: ROOT, env: { ...process.env, PYTHONPATH: `${generated}:${packages}` } };
    const protoc = ['-m', 'grpc_tools.protoc', '--proto_path', 'proto', '--python_out', generated];
    await run('python3', [...protoc, 'orrery/v1/frame.proto'], options);
    await run('python3', [join('examples', 'producer.py'), broker, topic, codec], options);
    expect(await storedCodecs(topic)).toContain(number);

    const frames = [];
    const source = new KafkaSource(
      { brokers: broker.split(','), topics: [topic], untilEnd: true },
      { position: () => undefined },
    );
    for await (const { records } of source)
      frames.push(...records.map(({ value }) => decodeFrame(value)));
    expect(frames.map(({ observations }) => observations[0].position?.x)).toEqual(
      Array.from({ length: 500 }, (_, step) => step / 4),
    );
    const last = { label: 'Robot', source: 'lidar-1', timeUs: 1_735_722_049_900_000 };
    expect(frames[499].observations).toEqual([
      sighting('r1', {
        ...last,
        confidence: 0.9,
        position: { geodetic: false, x: 124.75, y: 2.5, z: null },
        properties: new Map(
          Object.entries({ battery: 51, state: 'moving', heading: [float(1), 0.5] }),
        ),
      }),
      sighting('r1', {
        ...last,
        relation: { type: 'IN', targetLabel: 'Zone', targetId: 'dock' },
        class: 'inferred',
        position: null,
      }),
    ]);
  });

  it.each(CODECS)("reads %s as the broker's Java writes it", async (codec, number) => {
    const configEntries = [{ name: 'compression.type', value: codec }];
    const topic = await createTopic(broker, { configEntries });
    await (await producerOf(broker)).send({ topic, messages: messagesOf('a', 8000) });
    expect(await storedCodecs(topic)).toEqual([number]);
    expect(await new TopicReader(broker, [topic]).catchUp()).toEqual(idsOf('a', 8000));
  });
});
