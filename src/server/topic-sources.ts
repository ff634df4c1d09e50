import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Bus, type EventText, parseEvent, type TopicInfo } from '../bus/index.ts';
import { type Batch, batchOfRows, toOrreryError } from '../core/index.ts';
import type { Log } from './log.ts';
import type { ReadyCheck } from './routes/health.ts';
import type { Graphs } from './worlds.ts';

const BATCH_LIMIT = { events: 500, bytes: 1 << 20 };

interface Feeder {
  readonly uid: string;
  readonly world: string;
  readonly stop: AbortController;
  readonly done: Promise<void>;
}

/** A topic that is deleted and created again is a new stream. */
function streamOf({ name, uid }: TopicInfo): string {
  return `bus:${name}/${uid}`;
}

/** Each event is a row of the flat form. The topic is its source, and its time the publish's, unless it says. */
function batchOf(topic: TopicInfo, world: string, texts: readonly EventText[]): Batch {
  const events = texts.map(parseEvent);
  const rows = events.map(({ data, published_at_ms }) =>
    data.time == null ? { ...data, time: new Date(published_at_ms) } : data,
  );
  const { observations, rejections } = batchOfRows(rows, { source: topic.name });
  const first = events[0].sequence;
  const placed = <T extends { offset: number }>(item: T) => ({
    ...item,
    offset: first + item.offset,
  });
  return {
    world,
    position: { stream: streamOf(topic), name: topic.name, next: first + events.length },
    observations: observations.map(placed),
    rejections: rejections.map(placed),
  };
}

/**
 * Feeds the topics that are declared sources to their worlds. A world stores how far it has read
 * in the same record as the observations, so each event counts once across a crash.
 */
export class TopicSources {
  readonly #failed = new Set<string>();
  readonly #feeders = new Map<string, Feeder>();
  readonly #unwatch: () => void;

  constructor(
    private readonly bus: Bus,
    private readonly graphs: Graphs,
    private readonly log: Log,
  ) {
    this.#unwatch = bus.topics.watchSources((name) => this.#review(name));
    for (const name of bus.topics.names()) this.#review(name);
  }

  /** Fails while a topic is a source and cannot be read. */
  check(): ReadyCheck {
    const isStuck = (name: string) => this.bus.topics.has(name) && this.bus.topics.info(name).world;
    return { name: 'topic_sources', read: () => ({ ok: ![...this.#failed].some(isStuck) }) };
  }

  async close(): Promise<void> {
    this.#unwatch();
    const feeders = [...this.#feeders.values()];
    for (const { stop } of feeders) stop.abort();
    await Promise.all(feeders.map(({ done }) => done));
  }

  #review(name: string): void {
    const topic = this.bus.topics.info(name);
    const { uid, world } = topic;
    const running = this.#feeders.get(name);
    if (running?.uid === uid && running.world === world) return;
    running?.stop.abort();
    this.#feeders.delete(name);
    this.#failed.delete(name);
    if (world === null) return;

    const stop = new AbortController();
    const done = this.#feed(topic, world, stop.signal).catch((thrown) => {
      const { code, message } = toOrreryError(thrown);
      if (stop.signal.aborted) return;
      this.#feeders.delete(name);
      if (code === 'TOPIC_NOT_FOUND') return;
      this.#failed.add(name);
      this.log.warn(`topic '${name}' no longer feeds world '${world}': ${message}`);
    });
    this.#feeders.set(name, { uid, world, stop, done });
  }

  async #feed(topic: TopicInfo, world: string, signal: AbortSignal): Promise<void> {
    const database = await this.graphs.open(world, 'write');
    if (signal.aborted) return;
    let next = database.position(streamOf(topic))?.next ?? topic.first;
    if (next > topic.head + 1) {
      this.log.warn(`world '${world}' is ahead of topic '${topic.name}': it resumes at ${next}`);
    }
    const subscription = this.bus.topics.subscribe(topic.name, next - 1, BATCH_LIMIT);
    signal.addEventListener('abort', () => subscription.close());
    try {
      while (!signal.aborted) {
        const delivery = subscription.take();
        if (!delivery) {
          await subscription.changed();
          continue;
        }
        // A world must never be ahead of the bus's disk, or a crash would give its sequences to new events.
        await this.bus.flushed();
        const batch = batchOf(topic, world, delivery.events);
        const missed = (batch.position?.next ?? 0) - delivery.events.length - next;
        if (missed > 0)
          this.log.warn(`topic '${topic.name}' evicted ${missed} unread observations`);
        next += missed + delivery.events.length;
        const { durable } = await this.graphs.commit(await this.graphs.weighed(batch));
        await Promise.all([durable, nextTurn()]);
      }
    } finally {
      subscription.close();
    }
  }
}
