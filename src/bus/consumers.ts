import type { PatternConsumer, ReaderName, Start } from './change.ts';
import type { Journal, Page, PageLimit } from './journal.ts';
import { checkName, checkPattern, checkRoom, matches } from './names.ts';
import type { Reader } from './reader.ts';
import { describe, finish, type ReaderInfo, readersOf, register } from './readers.ts';
import { patternKey } from './state.ts';
import { DELIVERY_LIMIT, type Delivery, Subscription } from './subscription.ts';
import type { Topic } from './topic.ts';

const MAX_PATTERNS = 10_000;

function consumer(topic: string, name: string): ReaderName {
  return { kind: 'consumer', topic, name };
}

/** Named readers that each see every event of a topic. */
export class Consumers {
  constructor(private readonly journal: Journal) {}

  list(): ReaderInfo[] {
    return readersOf(this.journal, 'consumer').map((reader) => describe(this.journal, reader));
  }

  register(topic: string, name: string, start: Start = 'beginning'): ReaderInfo {
    return describe(this.journal, register(this.journal, consumer(topic, name), start));
  }

  pending(topic: string, name: string, limit: PageLimit): Page {
    return this.#page(this.journal.state.reader(consumer(topic, name)), 0, limit);
  }

  /** Acknowledges everything up to `upTo` that has been published. */
  ack(topic: string, name: string, upTo: number): ReaderInfo {
    const reader = this.journal.state.reader(consumer(topic, name));
    finish(this.journal, reader, [[1, Math.min(upTo, this.journal.state.topic(topic).head)]]);
    return describe(this.journal, reader);
  }

  reset(topic: string, name: string, to: number): ReaderInfo {
    const reader = this.journal.state.reader(consumer(topic, name));
    this.journal.record({ op: 'reset', reader: reader.name, to });
    return describe(this.journal, reader);
  }

  /** False if there was no such consumer. */
  drop(topic: string, name: string): boolean {
    const reader = this.journal.state.findReader(consumer(topic, name));
    if (reader) this.journal.record({ op: 'drop', reader: reader.name });
    return reader !== undefined;
  }

  /** Registers the consumer if it is new. With `autoAck`, taking an event acknowledges it. */
  subscribe(topicName: string, name: string, autoAck: boolean): Subscription {
    const { name: readerName } = register(this.journal, consumer(topicName, name), 'beginning');
    const topic = this.journal.state.topic(topicName);
    const sent = new WeakMap<object, number>();
    return new Subscription((wake) => {
      topic.watchers.add(wake);
      return {
        take: () => {
          if (this.journal.state.topics.get(topicName) !== topic) throw topic.deleted();
          return this.#deliver(this.journal.state.reader(readerName), sent, autoAck);
        },
        stop: () => topic.watchers.delete(wake),
      };
    });
  }

  patterns(): PatternConsumer[] {
    return [...this.journal.state.patterns.values()];
  }

  topicsMatching(pattern: string): string[] {
    checkPattern(pattern);
    return [...this.journal.state.topics.keys()].filter((name) => matches(pattern, name)).sort();
  }

  /** Registers a consumer on every topic that matches, now or later. Returns those that do now. */
  registerPattern(follower: PatternConsumer, start: Start = 'beginning'): string[] {
    const { patterns } = this.journal.state;
    checkName(follower.name, 'name');
    const topics = this.topicsMatching(follower.pattern);
    if (!patterns.has(patternKey(follower))) {
      checkRoom(patterns.size, MAX_PATTERNS, 'pattern consumers');
      this.journal.record({ op: 'follow', consumer: follower });
    }
    for (const topic of topics) this.register(topic, follower.name, start);
    return topics;
  }

  /** Drops its consumers too, but for those that another pattern of the same name needs. */
  dropPattern(follower: PatternConsumer): boolean {
    if (!this.journal.state.patterns.has(patternKey(follower))) return false;
    this.journal.record({ op: 'unfollow', consumer: follower });
    const others = this.patterns().filter(({ name }) => name === follower.name);
    for (const topic of this.topicsMatching(follower.pattern)) {
      if (!others.some(({ pattern }) => matches(pattern, topic))) this.drop(topic, follower.name);
    }
    return true;
  }

  /** Follows every topic of a pattern consumer, which is registered if it is new. */
  subscribePattern(follower: PatternConsumer, autoAck: boolean): Subscription {
    const { state } = this.journal;
    const names = this.registerPattern(follower);
    const sent = new WeakMap<object, number>();
    const watched = new Map<Topic, () => void>();
    /** Topics that may have events, in turn order. */
    const stirred = new Set<Topic>();

    return new Subscription((wake) => {
      const watch = (topic: Topic) => {
        if (!matches(follower.pattern, topic.name)) return;
        const stir =
          watched.get(topic) ??
          (() => {
            stirred.add(topic);
            wake();
          });
        watched.set(topic, stir);
        topic.watchers.add(stir);
        stir();
      };
      for (const name of names) watch(state.topic(name));
      state.watchers.add(watch);
      return {
        take: () => {
          for (const topic of stirred) {
            stirred.delete(topic);
            if (state.topics.get(topic.name) !== topic) watched.delete(topic);
            const reader = topic.readers.consumer.get(follower.name);
            const delivery = reader && this.#deliver(reader, sent, autoAck);
            if (!delivery) continue;
            stirred.add(topic);
            return delivery;
          }
          return undefined;
        },
        stop: () => {
          state.watchers.delete(watch);
          for (const [topic, stir] of watched) topic.watchers.delete(stir);
        },
      };
    });
  }

  #page(reader: Reader, after: number, limit: PageLimit): Page {
    const topic = this.journal.current(reader.name.topic);
    const wanted = reader.done.gaps(Math.max(topic.first, after + 1), topic.head);
    return this.journal.read(topic, wanted, limit);
  }

  /** `sent` is how far a stream that does not acknowledge has come. */
  #deliver(reader: Reader, sent: WeakMap<object, number>, autoAck: boolean): Delivery | undefined {
    const { events, sequences } = this.#page(reader, sent.get(reader.pass) ?? 0, DELIVERY_LIMIT);
    if (events.length === 0) return undefined;
    if (autoAck) finish(this.journal, reader, sequences);
    else sent.set(reader.pass, sequences[sequences.length - 1][1]);
    return { topic: reader.name.topic, events };
  }
}
