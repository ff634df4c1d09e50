import { OrreryError } from '../core/index.ts';
import type { MemberName, Start } from './change.ts';
import type { Journal, Page, PageLimit } from './journal.ts';
import { checkName, checkRoom } from './names.ts';
import type { Member, Reader } from './reader.ts';
import { describe, finish, type ReaderInfo, readersOf, register } from './readers.ts';
import { countOf, type Range } from './sequence-set.ts';
import { groupOf } from './state.ts';
import { DELIVERY_LIMIT, Subscription } from './subscription.ts';

export const DEFAULT_ACK_WAIT_MS = 30_000;
const MAX_MEMBERS = 10_000;

export interface GroupInfo extends ReaderInfo {
  readonly members: string[];
  /** Events that members hold and have not acknowledged. */
  readonly inFlight: number;
}

export interface GroupStreamOptions {
  readonly autoAck: boolean;
  /** Without `autoAck`, the most that the member may hold unacknowledged. */
  readonly maxInFlight: number;
}

/**
 * Readers whose members share the events of a topic. An event is leased to one member, and goes
 * back to the group when that member leaves, or is silent for its `ackWaitMs`. Leases are journaled,
 * so a member can still acknowledge after a restart.
 */
export class Groups {
  readonly #deadlines = new Map<Member, NodeJS.Timeout>();
  readonly #streams = new WeakMap<Reader, number>();

  constructor(private readonly journal: Journal) {
    for (const { name, members } of readersOf(journal, 'group')) {
      for (const member of members.keys()) {
        this.#heardFrom({ topic: name.topic, group: name.name, member });
      }
    }
  }

  list(): GroupInfo[] {
    return readersOf(this.journal, 'group').map((group) => this.#describe(group));
  }

  /** Creates the group, at `start`, if it is new. */
  join(name: MemberName, start: Start = 'beginning', ackWaitMs?: number): GroupInfo {
    checkName(name.member, 'member');
    const group = register(this.journal, groupOf(name), start);
    const known = group.members.get(name.member);
    if (!known) checkRoom(group.members.size, MAX_MEMBERS, 'members in one group');
    const waitMs = ackWaitMs ?? known?.ackWaitMs ?? DEFAULT_ACK_WAIT_MS;
    if (waitMs !== known?.ackWaitMs) {
      this.journal.record({ op: 'join', member: name, ackWaitMs: waitMs });
    }
    return this.#describe(group);
  }

  /** False if there was no such member. The group keeps its place when its last member leaves. */
  leave(name: MemberName): boolean {
    const known = this.journal.state.findReader(groupOf(name))?.members.has(name.member) ?? false;
    if (known) this.journal.record({ op: 'leave', member: name });
    return known;
  }

  drop(topic: string, group: string): boolean {
    const reader = this.journal.state.findReader({ kind: 'group', topic, name: group });
    if (reader) this.journal.record({ op: 'drop', reader: reader.name });
    return reader !== undefined;
  }

  reset(topic: string, group: string, to: number): GroupInfo {
    const reader = this.journal.state.reader({ kind: 'group', topic, name: group });
    this.journal.record({ op: 'reset', reader: reader.name, to });
    return this.#describe(reader);
  }

  /** What the member holds, topped up with events that nobody does, which it then holds too. */
  pending(name: MemberName, limit: PageLimit): Page {
    const { group, member } = this.#find(name);
    const topic = this.journal.current(name.topic);
    const held = member.held.within(topic.first, topic.head);
    const free = group.taken.gaps(topic.first, topic.head);
    const wanted = [...held, ...free].sort((a, b) => a[0] - b[0]);
    const page = this.journal.read(topic, wanted, limit);
    const sequences = page.sequences.filter(([low]) => !member.held.has(low));
    if (sequences.length > 0) this.journal.record({ op: 'lease', member: name, sequences });
    this.#heardFrom(name);
    return page;
  }

  /**
   * Acknowledges, up to `upTo`, what the member holds and what no member has ever held. Without a
   * member it speaks for the whole group.
   */
  ack(topic: string, groupName: string, member: string | undefined, upTo: number): GroupInfo {
    const group = this.journal.state.reader({ kind: 'group', topic, name: groupName });
    const high = Math.min(upTo, this.journal.state.topic(topic).head);
    if (member === undefined) {
      finish(this.journal, group, [[1, high]]);
    } else {
      const name = { topic, group: groupName, member };
      const untouched: Range = [group.handed + 1, high];
      finish(this.journal, group, [...this.#find(name).member.held.within(1, high), untouched]);
      this.#heardFrom(name);
    }
    return this.#describe(group);
  }

  /** Joins the group if need be. What the member holds goes back to the group when the stream closes. */
  subscribe(name: MemberName, { autoAck, maxInFlight }: GroupStreamOptions): Subscription {
    this.join(name);
    this.#release(name);
    const { group, member } = this.#find(name);
    const topic = this.journal.state.topic(name.topic);
    const streams = () => this.#streams.get(group) ?? 0;
    this.#streams.set(group, streams() + 1);

    return new Subscription((wake) => {
      topic.watchers.add(wake);
      return {
        take: () => {
          if (this.#find(name).member !== member) throw missing(name);
          const { first, head } = this.journal.current(name.topic);
          const free = group.taken.gaps(first, head);
          // An ack is cumulative, so a returned event waits until the member holds no later one.
          if (free.length > 0 && member.held.within(free[0][0], head).length > 0) return undefined;
          const room = autoAck ? DELIVERY_LIMIT.events : maxInFlight - member.held.size;
          const share = Math.min(room, Math.ceil(countOf(free) / streams()));
          if (share <= 0) return undefined;
          const limit = { ...DELIVERY_LIMIT, events: share };
          const { events, sequences } = this.journal.read(topic, free, limit);
          if (autoAck) finish(this.journal, group, sequences);
          else this.journal.record({ op: 'lease', member: name, sequences });
          this.#heardFrom(name);
          // Watchers wake in order, so going to the back gives the others the next events.
          topic.watchers.delete(wake);
          topic.watchers.add(wake);
          return { topic: name.topic, events };
        },
        stop: () => {
          topic.watchers.delete(wake);
          this.#streams.set(group, streams() - 1);
          this.#release(name);
        },
      };
    });
  }

  close(): void {
    for (const timer of this.#deadlines.values()) clearTimeout(timer);
    this.#deadlines.clear();
  }

  #describe(group: Reader): GroupInfo {
    const members = [...group.members.keys()].sort();
    const inFlight = group.taken.size - group.done.size;
    return { ...describe(this.journal, group), members, inFlight };
  }

  #find(name: MemberName): { group: Reader; member: Member } {
    const group = this.journal.state.reader(groupOf(name));
    const member = group.members.get(name.member);
    if (!member) throw missing(name);
    return { group, member };
  }

  #release(name: MemberName): void {
    const group = this.journal.state.topics.get(name.topic)?.readers.group.get(name.group);
    if (group?.members.get(name.member)?.held.size && !this.journal.failure) {
      this.journal.record({ op: 'release', member: name });
    }
  }

  /** Restarts the member's wait. */
  #heardFrom(name: MemberName): void {
    const { member } = this.#find(name);
    clearTimeout(this.#deadlines.get(member));
    this.#deadlines.delete(member);
    if (member.held.size === 0) return;
    const expire = () => {
      this.#deadlines.delete(member);
      if (member.held.size > 0) this.#release(name);
    };
    this.#deadlines.set(member, setTimeout(expire, member.ackWaitMs).unref());
  }
}

function missing({ topic, group, member }: MemberName): OrreryError {
  const message = `Group '${group}' on topic '${topic}' has no member '${member}'`;
  return new OrreryError('CONSUMER_NOT_FOUND', message);
}
