import { OrreryError } from '../core/index.ts';
import type { ReaderName, Retention } from './change.ts';
import { Extents } from './extents.ts';
import type { Reader } from './reader.ts';

/** A topic's state in memory. It retains the events `first..head`, which live in the journal. */
export class Topic {
  head: number;
  /** No event is stamped earlier than the one before it, whatever the clock does. */
  lastMs = 0;
  /** The world that takes this topic's events as observations. */
  world: string | null = null;
  extents = new Extents();
  readonly readers: Record<ReaderName['kind'], Map<string, Reader>> = {
    consumer: new Map(),
    group: new Map(),
  };
  readonly ordinals = new Map<string, number>();
  /** Called, in order, soon after anything happens that may give a subscriber work. */
  readonly watchers = new Set<() => void>();
  #waking = false;

  constructor(
    readonly id: number,
    readonly name: string,
    /** Tells this topic from every other that has had its name, on any bus. */
    readonly uid: string,
    public first: number,
    public retention: Retention,
  ) {
    this.head = first - 1;
  }

  allReaders(): Reader[] {
    return [...this.readers.consumer.values(), ...this.readers.group.values()];
  }

  /** What a subscriber is told when it finds the topic gone. */
  deleted(): OrreryError {
    return new OrreryError('TOPIC_NOT_FOUND', `Topic '${this.name}' was deleted`);
  }

  advance(head: number, timeMs: number): void {
    this.head = head;
    this.lastMs = timeMs;
    this.evictBefore(this.first);
    this.wake();
  }

  /** Also evicts whatever is beyond the bound on the number of events. */
  evictBefore(sequence: number): void {
    const { maxEvents } = this.retention;
    const first = Math.max(sequence, maxEvents === null ? 1 : this.head - maxEvents + 1);
    if (first <= this.first) return;
    this.first = first;
    this.extents.dropBefore(first);
  }

  /** A burst of publishes wakes each watcher once. */
  wake(): void {
    if (this.#waking || this.watchers.size === 0) return;
    this.#waking = true;
    queueMicrotask(() => {
      this.#waking = false;
      for (const watcher of [...this.watchers]) watcher();
    });
  }
}
