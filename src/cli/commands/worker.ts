import { hostname } from 'node:os';
import { Directory, type OnOwned, Worker } from '../../cluster/index.ts';
import { createLog } from '../../server/index.ts';
import type { RedisModel } from '../../sinks/index.ts';
import { defineCommand } from '../command.ts';
import { httpOptionsOf } from '../daemon-options.ts';
import { SITE_OPTIONS, siteOptionsOf } from '../fleet-options.ts';
import { serveHost, untilStopped } from '../fleet-server.ts';
import { INGEST_OPTIONS, trustOf } from '../ingest-options.ts';
import { KAFKA_INGEST_OPTIONS } from '../kafka-ingest.ts';
import { invalidOption } from '../options.ts';
import { openRedisModel, REDIS_OPTIONS } from '../redis-options.ts';

export default defineCommand({
  details:
    'Kafka gives each worker of a group some partitions of the topic, and with them their worlds. ' +
    'Any worker takes HTTP requests for any world.',
  options: {
    topic: { type: 'text', value: 'NAME', required: true, description: 'The topic of frames' },
    ...SITE_OPTIONS,
    redis: {
      type: 'text',
      value: 'URL',
      description: 'Publish ownership here, for `orrery fleet`',
    },
    redisModel: { type: 'flag', description: 'Also keep entities and views in that Redis' },
    redisPrefix: REDIS_OPTIONS.redisPrefix,
    advertise: {
      type: 'text',
      value: 'URL',
      description: 'Where others reach this worker; by default its --http address or host name',
    },
    standbys: {
      type: 'integer',
      min: 0,
      max: 16,
      default: 0,
      description: 'Keep this many warm copies of each partition on other workers',
    },
    sessionTimeoutMs: {
      type: 'duration',
      min: 1000,
      max: 1_800_000,
      default: '10s',
      description: 'How long a silent worker keeps its partitions',
    },
    checkpointIntervalMs: {
      type: 'duration',
      min: 100,
      max: 86_400_000,
      default: '5m',
      description: 'How often each partition is copied to --checkpoint-dir',
    },
    changelogRetentionMs: {
      type: 'duration',
      min: 1000,
      description: 'For a new changelog, how long Kafka keeps it; by default for ever',
    },
    acceptGap: KAFKA_INGEST_OPTIONS.acceptGap,
    acceptNewTopic: KAFKA_INGEST_OPTIONS.acceptNewTopic,
    ...INGEST_OPTIONS,
  },
  examples: [
    'orrery worker --brokers localhost:9092 --topic venues --group venues --data-dir w1 --redis redis://localhost',
  ],

  async run(context) {
    const { options, settings, defer } = context;
    const log = createLog((line) => process.stderr.write(line), 'orrery-worker');
    const stop = context.stopSignal();
    const site = siteOptionsOf(options, context, log);
    const trust = trustOf(options);
    const advertised = checkedUrl(options.advertise);
    httpOptionsOf(options);
    if (options.changelogRetentionMs !== undefined && options.checkpointDir === undefined) {
      const message = 'A changelog that is not kept for ever needs --checkpoint-dir';
      throw invalidOption('--changelog-retention', message);
    }
    if (options.redisModel && options.redis === undefined) {
      throw invalidOption('--redis-model', '--redis-model needs --redis');
    }
    const directory =
      options.redis === undefined ? undefined : await Directory.open(options.redis, site.group);
    defer(() => directory?.close());
    const model = options.redisModel ? await openRedisModel(options, log.warn) : undefined;

    const owning = { trust, defaultWorld: settings.world, onOwned: model && mirrorIn(model) };
    const worker = await Worker.open({ ...options, ...site, ...owning });
    defer(() => worker.close());
    defer(() => model?.close());
    const server = await serveHost(worker, options, context, log, { trust, directory });
    worker.site.onReceipt = (receipt) => server.graphs.count(receipt);
    const url = advertised ?? server.url.replace(/0\.0\.0\.0|\[::\]/, hostname());
    worker.join(url, directory);
    await untilStopped(worker, stop);
  },
});

/** While Redis is away, worlds are closed as usual, and catch up when they are next opened. */
function mirrorIn(model: RedisModel): OnOwned {
  return (database) => {
    const mirror = model.follow(database);
    return () => mirror.isBehind && model.isHealthy;
  };
}

function checkedUrl(text: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  if (/^https?:\/\//.test(text) && URL.canParse(text)) return new URL(text).origin;
  throw invalidOption('--advertise', `--advertise must be like http://w1:7771, not '${text}'`);
}
