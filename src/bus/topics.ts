import { randomBytes } from 'node:crypto';
import { OrreryError } from '../core/index.ts';
import type { Retention } from './change.ts';
import { flatMap, formatEvent } from './event.ts';
import type { Journal, Page, PageLimit } from './journal.ts';
import { checkName, checkRoom, checkTopicName, matches } from './names.ts';
import { register } from './readers.ts';
import { DELIVERY_LIMIT, Subscription } from './subscription.ts';
import type { Topic } from './topic.ts';

const MAX_TOPICS = 100_000;
const MAX_PRODUCERS = 100_000;
const UNBOUNDED: Retention = { maxEvents: null, maxAgeMs: null };

export interface TopicInfo extends Retention {
  readonly id: number;
  readonly name: string;
  readonly uid: string;
  /** The oldest retained sequence; `head + 1` when there is none. */
  readonly first: number;
  readonly head: number;
  readonly world: string | null;
}

/**
 * Makes a publish safe to repeat. A producer's ordinals on a topic must rise; one that does not is
 * a duplicate. The ordinal is stored in the same journal line as the event.
 */
export interface Origin {
  readonly producer: string;
  readonly ordinal: number;
}

export class Topics {
  constructor(
    private readonly journal: Journal,
    private readonly checkSpace: () => void,
  ) {}

  has(name: string): boolean {
    return this.journal.state.topics.has(name);
  }

  names(): string[] {
    return [...this.journal.state.topics.keys()].sort();
  }

  info(name: string): TopicInfo {
    const { id, uid, first, head, world, retention } = this.journal.current(name);
    return { id, name, uid, first, head, world, ...retention };
  }

  create(name: string, retention = UNBOUNDED): TopicInfo {
    const { state } = this.journal;
    checkTopicName(name);
    if (this.has(name)) {
      throw new OrreryError('TOPIC_ALREADY_EXISTS', `Topic '${name}' already exists`);
    }
    checkRoom(state.topics.size, MAX_TOPICS, 'topics');
    const uid = randomBytes(8).toString('hex');
    this.journal.record({ op: 'create', topic: name, id: state.nextId, uid, first: 1, retention });
    for (const consumer of state.patterns.values()) {
      if (!matches(consumer.pattern, name)) continue;
      register(this.journal, { kind: 'consumer', topic: name, name: consumer.name }, 'beginning');
    }
    return this.info(name);
  }

  /** The event's sequence, or null for a duplicate. `data` and `headers` must be flat maps. */
  publish(name: string, data: unknown, headers?: unknown): number;
  publish(name: string, data: unknown, headers: unknown, origin?: Origin): number | null;
  publish(name: string, data: unknown, headers?: unknown, origin?: Origin): number | null {
    const topic = this.journal.state.topic(name);
    const checkedData = flatMap(data, 'data');
    const checkedHeaders = headers == null ? undefined : flatMap(headers, 'headers');
    if (origin && isDuplicate(topic, origin)) return null;
    this.checkSpace();
    const timeMs = Math.max(this.journal.now(), topic.lastMs);
    const event = formatEvent(topic.head + 1, checkedData, checkedHeaders, timeMs);
    this.journal.append(topic, event, timeMs, origin && [origin.producer, origin.ordinal]);
    return topic.head;
  }

  /** Notes that a producer whose ordinals span topics has published all up to one. It outlives those topics. */
  reach({ producer, ordinal }: Origin): void {
    this.journal.record({ op: 'reach', producer, ordinal });
  }

  reached(producer: string): number {
    return this.journal.state.reached.get(producer) ?? 0;
  }

  eventsAfter(name: string, sequence: number, limit: PageLimit): Page {
    const topic = this.journal.current(name);
    return this.journal.read(topic, [[Math.max(sequence + 1, topic.first), topic.head]], limit);
  }

  /** Follows a topic without a consumer: nothing is acknowledged or stored. */
  subscribe(name: string, afterSequence: number, limit: PageLimit = DELIVERY_LIMIT): Subscription {
    const topic = this.journal.state.topic(name);
    let after = afterSequence;
    return new Subscription((wake) => {
      topic.watchers.add(wake);
      return {
        take: () => {
          if (this.journal.state.topics.get(name) !== topic) throw topic.deleted();
          const { events, sequences } = this.eventsAfter(name, after, limit);
          if (events.length === 0) return undefined;
          after = sequences[0][1];
          return { topic: name, events };
        },
        stop: () => topic.watchers.delete(wake),
      };
    });
  }

  /** Returns how many events the new bounds evicted. */
  setRetention(name: string, retention: Retention): number {
    const { first } = this.journal.current(name);
    this.journal.record({ op: 'retain', topic: name, first, retention });
    return this.journal.current(name).first - first;
  }

  /** Returns how many events it evicted. */
  purge(name: string): number {
    const { first, head, retention } = this.journal.current(name);
    this.journal.record({ op: 'retain', topic: name, first: head + 1, retention });
    return head + 1 - first;
  }

  delete(name: string): { events: number; consumers: number; groups: number } {
    const { first, head, readers } = this.journal.current(name);
    const { consumer, group } = readers;
    const dropped = { events: head + 1 - first, consumers: consumer.size, groups: group.size };
    this.journal.record({ op: 'delete', topic: name });
    return dropped;
  }

  /** Declares that a topic's events are observations of `world`, or with null that they are not. */
  setSource(name: string, world: string | null): void {
    if (this.info(name).world !== world) this.journal.record({ op: 'source', topic: name, world });
  }

  /** Calls `listener` with the name of a topic that may have become, or ceased to be, a source. */
  watchSources(listener: (name: string) => void): () => void {
    const watcher = (topic: Topic) => listener(topic.name);
    this.journal.state.watchers.add(watcher);
    return () => this.journal.state.watchers.delete(watcher);
  }
}

function isDuplicate({ ordinals }: Topic, { producer, ordinal }: Origin): boolean {
  const last = ordinals.get(producer);
  if (last !== undefined) return ordinal <= last;
  checkName(producer, 'producer');
  checkRoom(ordinals.size, MAX_PRODUCERS, 'producers on one topic');
  return false;
}
