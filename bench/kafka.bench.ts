/** From a real broker into a durable graph, beside kafkajs consuming the same topic. */
import { randomUUID } from 'node:crypto';
import { fromBinary } from '@bufbuild/protobuf';
import { from } from 'rxjs';
import { openWorlds } from '../src/database/index.ts';
import { FrameSchema } from '../src/gen/index.ts';
import { decodeFrames, encodeFrame, KafkaSource, openPublisher } from '../src/ingest/index.ts';
import { createClient } from '../src/ingest/kafka/client.ts';
import { Random } from '../src/ingest/simulator/random.ts';
import { decay, mergeInto, paced } from '../src/projector/index.ts';
import { startBroker } from '../test/support/kafka-broker.ts';
import { sighting } from '../test/support/kafka-frames.ts';
import { inScratch, interleave, large, report, scale, target, timeMs } from './measure.ts';

const OBSERVATIONS = 200_000 * scale;
const ENTITIES = 10_000;
const SOURCES = 4;

const broker = await startBroker();
const brokers = broker.address.split(',');
const { kafka, destroy } = createClient({ brokers }, { retries: 10 });

/** Every source sees every entity ten times a second. */
async function fill(topic: string, frameSize: number): Promise<void> {
  const random = new Random(1);
  const observationAt = (index: number) => {
    const sweep = Math.floor(index / ENTITIES);
    return sighting(`e${index % ENTITIES}`, {
      source: `cam-${sweep % SOURCES}`,
      timeUs: Date.UTC(2025, 0, 1) * 1000 + sweep * 25_000,
      confidence: 0.9,
      position: { geodetic: false, x: random.between(0, 100), y: random.between(0, 100), z: null },
    });
  };
  const publisher = await openPublisher({ brokers, topic, partitions: 1 });
  for (let first = 0; first < OBSERVATIONS; first += ENTITIES) {
    const frameAt = (frame: number) =>
      Array.from({ length: frameSize }, (_, index) =>
        observationAt(first + frame * frameSize + index),
      );
    const values = Array.from({ length: ENTITIES / frameSize }, (_, frame) =>
      encodeFrame(frameAt(frame)),
    );
    await publisher.send(values.map((value) => ({ key: 'default', value })));
  }
  publisher.close();
}

/** Connecting, decoding, fusion, history and fsync are all inside the time. */
function intoGraph(topic: string): Promise<number> {
  return inScratch(async (folder) => {
    const worlds = openWorlds(folder);
    const source = new KafkaSource({ brokers, topics: [topic], untilEnd: true }, worlds);
    const receipts = paced(source, worlds).pipe(decodeFrames(), decay(), mergeInto(worlds));
    const elapsedMs = await timeMs(() => receipts.forEach(() => {}));
    const { seq } = worlds.get();
    worlds.close();
    if (seq !== OBSERVATIONS) throw new Error(`The graph stands at seq ${seq}`);
    return (1000 * OBSERVATIONS) / elapsedMs;
  });
}

/** Our source and decoder with nothing behind them, which shows where the time goes. */
async function decodeOnly(topic: string): Promise<number> {
  const source = new KafkaSource(
    { brokers, topics: [topic], untilEnd: true },
    { position: () => undefined },
  );
  let seen = 0;
  const batches = from(source).pipe(decodeFrames());
  const elapsedMs = await timeMs(() =>
    batches.forEach(({ observations }) => {
      seen += observations.length;
    }),
  );
  return (1000 * seen) / elapsedMs;
}

/** Timed from when it has joined its group. It commits no offsets. */
async function consume(topic: string, count: (value: Buffer) => number): Promise<number> {
  const consumer = kafka.consumer({
    groupId: `orrery-bench-${randomUUID()}`,
    maxWaitTimeInMs: 100,
  });
  await consumer.subscribe({ topic, fromBeginning: true });
  let startMs = 0;
  let seen = 0;
  consumer.on(consumer.events.GROUP_JOIN, () => {
    startMs = performance.now();
  });
  const elapsedMs = await new Promise<number>((resolve, reject) => {
    consumer.on(consumer.events.CRASH, ({ payload }) => payload.restart || reject(payload.error));
    const running = consumer.run({
      autoCommit: false,
      async eachBatch({ batch }) {
        for (const { value } of batch.messages) seen += value ? count(value) : 0;
        if (seen >= OBSERVATIONS) resolve(performance.now() - startMs);
      },
    });
    running.catch(reject);
  });
  await consumer.disconnect();
  return (1000 * OBSERVATIONS) / elapsedMs;
}

try {
  for (const frameSize of [1, 100]) {
    const topic = `orrery-bench-${randomUUID()}`;
    await fill(topic, frameSize);
    const breakdown = {
      'Orrery, reading and decoding only': () => decodeOnly(topic),
      'kafkajs and the generated decoder': () =>
        consume(topic, (value) => fromBinary(FrameSchema, value).observations.length),
    };
    const rates = await interleave(
      {
        'Orrery, into a durable graph': () => intoGraph(topic),
        'kafkajs alone, counting records': () => consume(topic, () => frameSize),
        ...(large ? {} : breakdown),
      },
      { rounds: 3, warmUps: large ? 0 : 1 },
    );
    report(
      `${OBSERVATIONS} observations from Kafka, frames of ${frameSize}`,
      'observations/s',
      rates,
    );
    const [ours, alone] = Object.values(rates);
    target('Orrery over kafkajs alone', ours.median / alone.median, { atLeast: 0.8 });
    await kafka.admin().deleteTopics({ topics: [topic] });
  }
} finally {
  destroy();
  await broker.stop();
}
