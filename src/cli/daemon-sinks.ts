import type { Bus } from '../bus/index.ts';
import type { Worlds } from '../database/index.ts';
import { openPublisher, type Publisher, type PublisherOptions } from '../ingest/index.ts';
import { type Extension, type Log, metric } from '../server/index.ts';
import { type Destination, type RedisModel, ViewForwarder } from '../sinks/index.ts';
import type { Context } from './command.ts';
import { connectionOf, type KAFKA_OPTIONS } from './kafka-options.ts';
import { invalidOption, type OptionTable, type OptionValues } from './options.ts';
import { openRedisModel, REDIS_OPTIONS } from './redis-options.ts';

/** A view never stops changing, so a topic that is created for one does not keep everything. */
const VIEW_TOPIC_RETENTION = { maxEvents: 100_000, maxAgeMs: null };

export const SINK_OPTIONS = {
  viewToBus: {
    type: 'text',
    value: 'VIEW=TOPIC',
    repeated: true,
    description: "Publish a stored view's deltas to a topic of the bus",
  },
  viewToKafka: {
    type: 'text',
    value: 'VIEW=TOPIC',
    repeated: true,
    description: "Publish a stored view's deltas to a Kafka topic at --brokers",
  },
  ...REDIS_OPTIONS,
} as const satisfies OptionTable;

type SinkFlags = OptionValues<typeof SINK_OPTIONS & typeof KAFKA_OPTIONS>;

interface ViewRoute {
  readonly view: string;
  readonly topic: string;
}

function routesOf(flag: string, pairs: readonly string[]): ViewRoute[] {
  return [...new Set(pairs)].map((pair) => {
    const [, view, topic] = /^([^=]+)=(.+)$/.exec(pair) ?? [];
    if (topic !== undefined) return { view, topic };
    throw invalidOption(flag, `${flag} takes VIEW=TOPIC, not '${pair}'`);
  });
}

function busDestination(bus: Bus, { view, topic }: ViewRoute): Destination {
  const create = () => bus.topics.has(topic) || bus.topics.create(topic, VIEW_TOPIC_RETENTION);
  create();
  return {
    name: `topic '${topic}'`,
    async send(messages) {
      create();
      for (const payload of messages) bus.topics.publish(topic, { payload }, { view });
      await bus.flushed();
    },
  };
}

/** Connects when there is something to send, so that a broker that is away does not stop the daemon. */
function kafkaDestination(options: PublisherOptions, key: string, { defer }: Context): Destination {
  let publisher: Publisher | undefined;
  defer(() => publisher?.close());
  return {
    name: `Kafka topic '${options.topic}'`,
    async send(messages) {
      publisher ??= await openPublisher(options);
      await publisher.send(messages.map((message) => ({ key, value: Buffer.from(message) })));
    },
  };
}

/** What a daemon sends out unasked: views to topics, and the Redis read model. */
export class DaemonSinks {
  /** Checks the flags. */
  static async open(flags: SinkFlags, log: Log): Promise<DaemonSinks> {
    const toBus = routesOf('--view-to-bus', flags.viewToBus);
    const toKafka = routesOf('--view-to-kafka', flags.viewToKafka).map((route) => ({
      ...route,
      ...connectionOf(flags),
    }));
    return new DaemonSinks(toBus, toKafka, await openRedisModel(flags, log.warn), log);
  }

  private constructor(
    private readonly toBus: readonly ViewRoute[],
    private readonly toKafka: readonly (ViewRoute & PublisherOptions)[],
    private readonly redis: RedisModel | undefined,
    private readonly log: Log,
  ) {}

  /** No ready check: the daemon serves as well without Redis. */
  readonly extension: Extension = () => {
    const { redis } = this;
    if (redis === undefined) return {};
    const metrics = [
      metric('redis_up', 'Whether Redis takes writes', () => Number(redis.isHealthy)),
      metric('redis_lag', 'Seqs not yet written to Redis', () => redis.lag),
      metric('redis_losses_total', 'Times that Redis had lost a world', () => redis.losses),
    ];
    return { metrics };
  };

  start(worlds: Worlds, bus: Bus, context: Context): void {
    const { redis, log } = this;
    const database = worlds.get(context.settings.world);
    const forward = (view: string, destination: Destination) =>
      new ViewForwarder(database, view, destination, log.warn);
    const forwarders = [
      ...this.toBus.map((route) => forward(route.view, busDestination(bus, route))),
      ...this.toKafka.map((route) => {
        const key = `${database.name}/${route.view}`;
        return forward(route.view, kafkaDestination(route, key, context));
      }),
    ];
    if (redis) worlds.onOpen((world) => redis.follow(world));
    context.defer(() => Promise.all([redis?.close(), ...forwarders.map((each) => each.close())]));
  }
}
