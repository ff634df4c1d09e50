import { OrreryError, toOrreryError } from '../core/index.ts';
import type { DiskFile } from '../log/index.ts';
import type { Change, Ordinal } from './change.ts';
import { type EventText, timeOf } from './event.ts';
import { type FlushPolicy, GroupCommit } from './group-commit.ts';
import { LineWriter, type Run, readExtent } from './journal-line.ts';
import type { Range } from './sequence-set.ts';
import type { BusState } from './state.ts';
import type { Topic } from './topic.ts';

/** Unwritten events are written, though not yet synced, once they reach this size. */
const UNWRITTEN_BYTES = 64 * 1024;

interface TopicRun extends Run {
  readonly topic: Topic;
}

interface OpenRun extends TopicRun {
  ordinals?: Map<string, number>;
}

export interface PageLimit {
  readonly events: number;
  /** The event that crosses this size is the last. */
  readonly bytes: number;
}

export interface Page {
  readonly events: EventText[];
  readonly sequences: Range[];
  readonly hasMore: boolean;
}

/**
 * The one way to change the bus's state, and the store of its events. A change shows in memory at
 * once and reaches the disk by group commit. After a failed write, memory is ahead of the disk for
 * good, so everything is refused.
 */
export class Journal {
  readonly commits: GroupCommit;
  writer: LineWriter;
  bytesWritten = 0;
  /** While a compaction copies the file, no extent may straddle the place where it started. */
  barrier = 0;
  failure: OrreryError | undefined;
  #unwritten: (Change | OpenRun)[] = [];
  #unwrittenBytes = 0;
  readonly #openRuns = new Map<Topic, OpenRun>();
  #lastRead: TopicRun | undefined;

  constructor(
    readonly state: BusState,
    file: DiskFile,
    policy: FlushPolicy,
    readonly now: () => number,
    private readonly hooks: { flushed(): void; failed(error: OrreryError): void },
  ) {
    this.writer = new LineWriter(file, file.size());
    this.commits = new GroupCommit(policy, async () => {
      this.write();
      await this.writer.file.syncAsync().catch((error) => this.fail(error));
      hooks.flushed();
    });
  }

  record(change: Change): void {
    if (this.failure) throw this.failure;
    // Later events join a run that lies earlier in the file, which must not cross a new retention.
    if (change.op === 'retain') this.write();
    this.state.apply(change);
    this.#unwritten.push(change);
    this.commits.add();
  }

  /** `event` must have the sequence after the topic's head. */
  append(topic: Topic, event: EventText, timeMs: number, ordinal?: Ordinal): void {
    if (this.failure) throw this.failure;
    let run = this.#openRuns.get(topic);
    if (!run) {
      run = { topic, first: topic.head + 1, events: [] };
      this.#openRuns.set(topic, run);
      this.#unwritten.push(run);
    }
    run.events.push(event);
    if (ordinal) {
      run.ordinals = (run.ordinals ?? new Map()).set(...ordinal);
      topic.ordinals.set(...ordinal);
    }
    topic.advance(topic.head + 1, timeMs);
    this.commits.add();
    this.#unwrittenBytes += event.length;
    if (this.#unwrittenBytes >= UNWRITTEN_BYTES) this.write();
  }

  write(): void {
    if (this.failure) throw this.failure;
    const { writer } = this;
    const before = writer.size;
    try {
      for (const entry of this.#unwritten) {
        if ('op' in entry) {
          writer.addObject(entry);
          continue;
        }
        const { topic, ordinals } = entry;
        const line = writer.addRun(topic.name, entry, ordinals && [...ordinals]);
        topic.extents.add(line, this.barrier);
        topic.extents.dropBefore(topic.first);
      }
      writer.write();
    } catch (error) {
      this.fail(error);
    }
    this.bytesWritten += writer.size - before;
    this.#unwritten = [];
    this.#unwrittenBytes = 0;
    this.#openRuns.clear();
  }

  fail(cause: unknown): never {
    if (!this.failure) {
      const message = `The bus journal cannot be written: ${toOrreryError(cause).message}`;
      const suggestion = 'Free or mend the disk, then restart the daemon.';
      this.failure = new OrreryError('WAL_ERROR', message, { cause, suggestion });
      this.hooks.failed(this.failure);
    }
    throw this.failure;
  }

  /** A topic, after evicting what has passed its age. Time passing writes nothing. */
  current(name: string): Topic {
    if (this.failure) throw this.failure;
    const topic = this.state.topic(name);
    if (topic.retention.maxAgeMs === null) return topic;
    const cutoffMs = this.now() - topic.retention.maxAgeMs;
    if (topic.lastMs < cutoffMs) topic.evictBefore(topic.head + 1);
    for (let old = topic.extents.oldest; old && old.lastMs < cutoffMs; old = topic.extents.oldest) {
      topic.evictBefore(old.last + 1);
    }
    while (topic.first <= topic.head && timeOf(this.event(topic, topic.first)) < cutoffMs) {
      topic.evictBefore(topic.first + 1);
    }
    return topic;
  }

  /** `sequence` must be retained. */
  event(topic: Topic, sequence: number): EventText {
    const run = this.#runHolding(topic, sequence);
    return run.events[sequence - run.first];
  }

  /** The first events of `wanted`, which must be retained. */
  read(topic: Topic, wanted: readonly Range[], limit: PageLimit): Page {
    const events: EventText[] = [];
    const sequences: Range[] = [];
    let bytes = 0;
    const hasRoom = () => events.length < limit.events && bytes < limit.bytes;
    for (const [low, high] of wanted) {
      let next = low;
      while (next <= high && hasRoom()) {
        const run = this.#runHolding(topic, next);
        const last = Math.min(high, run.first + run.events.length - 1);
        for (; next <= last && hasRoom(); next++) {
          const event = run.events[next - run.first];
          events.push(event);
          bytes += event.length;
        }
      }
      if (next > low) sequences.push([low, next - 1]);
      if (next <= high) return { events, sequences, hasMore: true };
    }
    return { events, sequences, hasMore: false };
  }

  #runHolding(topic: Topic, sequence: number): Run {
    const open = this.#openRuns.get(topic);
    if (open && sequence >= open.first) return open;
    const last = this.#lastRead;
    if (last?.topic === topic && sequence >= last.first) {
      if (sequence < last.first + last.events.length) return last;
    }
    const extent = topic.extents.holding(sequence);
    if (!extent) throw new OrreryError('INTERNAL', `Event ${sequence} is not in the bus journal`);
    this.#lastRead = { topic, ...readExtent(this.writer.file, topic.name, extent) };
    return this.#lastRead;
  }
}
