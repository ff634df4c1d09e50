import { OrreryError } from '../core/index.ts';
import type { Change, MemberName, Parked, PatternConsumer, ReaderName } from './change.ts';
import { Reader } from './reader.ts';
import { Topic } from './topic.ts';

export function patternKey({ name, pattern }: PatternConsumer): string {
  return `${name}\n${pattern}`;
}

export function groupOf({ topic, group }: MemberName): ReaderName {
  return { kind: 'group', topic, name: group };
}

/** Everything that the bus knows, but for the events themselves: a fold over the journal's changes. */
export class BusState {
  readonly topics = new Map<string, Topic>();
  readonly patterns = new Map<string, PatternConsumer>();
  readonly parked = new Map<number, Parked>();
  /** For a producer that counts across topics, the ordinal up to which it has published all. */
  readonly reached = new Map<string, number>();
  readonly counts = { consumer: 0, group: 0, parkedBytes: 0 };
  /** Called with a topic that has gained a reader or become a source of observations. */
  readonly watchers = new Set<(topic: Topic) => void>();
  /** Topics, readers and parked events draw their ids from one series. */
  nextId = 1;

  topic(name: string): Topic {
    const topic = this.topics.get(name);
    if (topic) return topic;
    throw new OrreryError('TOPIC_NOT_FOUND', `Topic '${name}' does not exist`, { field: 'topic' });
  }

  findReader({ kind, topic, name }: ReaderName): Reader | undefined {
    return this.topic(topic).readers[kind].get(name);
  }

  reader(name: ReaderName): Reader {
    const reader = this.findReader(name);
    if (reader) return reader;
    const what = name.kind === 'group' ? 'Group' : 'Consumer';
    const message = `${what} '${name.name}' does not exist on topic '${name.topic}'`;
    throw new OrreryError('CONSUMER_NOT_FOUND', message);
  }

  apply(change: Change): void {
    switch (change.op) {
      case 'ids':
        this.#useId(change.next - 1);
        break;
      case 'create': {
        const { id, topic, uid, first, retention } = change;
        this.topics.set(topic, new Topic(this.#useId(id), topic, uid, first, retention));
        break;
      }
      case 'retain':
        this.topic(change.topic).retention = change.retention;
        this.topic(change.topic).evictBefore(change.first);
        break;
      case 'source':
        this.topic(change.topic).world = change.world;
        this.#announce(change.topic);
        break;
      case 'producers':
        for (const entry of change.ordinals) this.topic(change.topic).ordinals.set(...entry);
        break;
      case 'reach':
        this.#reach(change.producer, change.ordinal);
        break;
      case 'delete':
        this.#delete(this.topic(change.topic));
        break;
      case 'register': {
        const { kind, topic, name } = change.reader;
        const reader = new Reader(this.#useId(change.id), change.reader);
        reader.finish(change.done);
        reader.handed = change.handed ?? 0;
        this.topic(topic).readers[kind].set(name, reader);
        this.counts[kind]++;
        this.#announce(topic);
        break;
      }
      case 'reset':
        this.reader(change.reader).reset(change.to);
        this.topic(change.reader.topic).wake();
        break;
      case 'done':
        this.reader(change.reader).finish(change.sequences);
        // A member's stream may have been waiting for room.
        if (change.reader.kind === 'group') this.topic(change.reader.topic).wake();
        break;
      case 'drop':
        this.#drop([this.reader(change.reader)], this.topic(change.reader.topic));
        break;
      case 'join':
        this.reader(groupOf(change.member)).join(change.member.member, change.ackWaitMs);
        break;
      case 'lease':
        this.reader(groupOf(change.member)).lease(change.member.member, change.sequences);
        break;
      case 'release':
      case 'leave': {
        const group = this.reader(groupOf(change.member));
        group.release(change.member.member);
        if (change.op === 'leave') group.members.delete(change.member.member);
        this.topic(change.member.topic).wake();
        break;
      }
      case 'follow':
        this.patterns.set(patternKey(change.consumer), change.consumer);
        break;
      case 'unfollow':
        this.patterns.delete(patternKey(change.consumer));
        break;
      case 'park':
        this.parked.set(this.#useId(change.parked.id), change.parked);
        this.counts.parkedBytes += change.parked.event.length;
        break;
      case 'unpark':
        this.#unpark(change.id);
        break;
      default:
        throw new Error(`unknown change ${JSON.stringify(change satisfies never).slice(0, 100)}`);
    }
  }

  /** The fewest changes that rebuild this state. Each topic's events must follow them. */
  *describe(): Generator<Change> {
    yield { op: 'ids', next: this.nextId };
    for (const entry of this.topics.values()) {
      const { name: topic, id, uid, first, retention, world, ordinals } = entry;
      yield { op: 'create', topic, id, uid, first, retention };
      if (world !== null) yield { op: 'source', topic, world };
      if (ordinals.size > 0) yield { op: 'producers', topic, ordinals: [...ordinals] };
      for (const reader of entry.allReaders()) yield* describeReader(reader);
    }
    for (const [producer, ordinal] of this.reached) yield { op: 'reach', producer, ordinal };
    for (const consumer of this.patterns.values()) yield { op: 'follow', consumer };
    for (const parked of this.parked.values()) yield { op: 'park', parked };
  }

  #useId(id: number): number {
    this.nextId = Math.max(this.nextId, id + 1);
    return id;
  }

  /** Going back lets the producer use its later ordinals again. */
  #reach(producer: string, ordinal: number): void {
    if (ordinal < (this.reached.get(producer) ?? 0)) {
      for (const { ordinals } of this.topics.values()) ordinals.delete(producer);
    }
    this.reached.set(producer, ordinal);
  }

  #announce(topic: string): void {
    for (const watcher of this.watchers) watcher(this.topic(topic));
  }

  #delete(topic: Topic): void {
    this.#drop(topic.allReaders(), topic);
    this.topics.delete(topic.name);
    for (const { id, reader } of this.parked.values()) {
      if (reader.topic === topic.name) this.#unpark(id);
    }
  }

  #drop(readers: readonly Reader[], topic: Topic): void {
    for (const { name } of readers) {
      topic.readers[name.kind].delete(name.name);
      this.counts[name.kind]--;
    }
    topic.wake();
  }

  #unpark(id: number): void {
    this.counts.parkedBytes -= this.parked.get(id)?.event.length ?? 0;
    this.parked.delete(id);
  }
}

function* describeReader({ id, name, done, handed, members }: Reader): Generator<Change> {
  yield { op: 'register', reader: name, id, done: [...done.ranges], handed };
  for (const [memberName, { ackWaitMs, held }] of members) {
    const member = { topic: name.topic, group: name.name, member: memberName };
    yield { op: 'join', member, ackWaitMs };
    if (held.size > 0) yield { op: 'lease', member, sequences: [...held.ranges] };
  }
}
