import { setTimeout as sleep } from 'node:timers/promises';
import { OrreryError, type StreamPosition } from '../../core/index.ts';
import type { FrameRecords } from '../wire/frame-records.ts';
import { Backlog } from './backlog.ts';
import type { Cluster, Extent, Fetched, KafkaConnection, TopicPartition } from './cluster.ts';
import { partitionName } from './cluster.ts';
import { explainFailure, partitionsChanged, rootCause } from './failure.ts';
import { PartitionCursor, type RecoveryOptions } from './partition-cursor.ts';

const METADATA_INTERVAL_MS = 3000;
/** With longer between two fetches, the topic may have been created again unseen. */
const TRUSTED_PAUSE_MS = 2000;
const STALL_MS = 30_000;
const STALL_FETCHES = 20;
/** How long the partitions of a new topic may take to find their leaders. */
const ELECTION_MS = 15_000;
const FETCH_EXPANDED_BYTES = 32 << 20;
const MAX_BACKOFF_MS = 2000;

export interface KafkaSourceOptions extends KafkaConnection, RecoveryOptions {
  readonly topics: readonly string[];
  /** Where a partition without a saved position starts, by Kafka's timestamps. Default: its oldest record. */
  readonly since?: Date;
  /** End once everything that the topics held at the start has been read. By default, follow them. */
  readonly untilEnd?: boolean;
  /** How long a broker that was reached once may stay away before reading fails. Default: for ever. */
  readonly maxOutageMs?: number;
  /** @internal Read only this partition of one topic, which must have `of` partitions. */
  readonly partition?: { readonly index: number; readonly of: number };
  /** Ends the iteration, without an error. */
  readonly signal?: AbortSignal;
}

export interface PartitionLag extends TopicPartition {
  /** The next offset to read. */
  readonly next: number;
  /** Offsets between that and the partition's end, as of the broker's last answer. */
  readonly lag: number;
}

/** Where a source finds its saved positions; any `BatchSink` will do. */
export interface Positions {
  position(stream: string): StreamPosition | undefined;
}

interface Answer {
  readonly leader: number;
  readonly fetched: Fetched[];
  /** The offset asked of each partition. */
  readonly asked: ReadonlyMap<string, number>;
  readonly askedMs: number;
}

/**
 * The committed records of Kafka topics, from the saved positions on, with partitions merged by their
 * timestamps. It holds at most two fetches of a partition, and can be iterated once. It joins no consumer
 * group and commits nothing to Kafka: a position counts once the sink has logged it with its observations.
 */
export class KafkaSource implements AsyncIterable<FrameRecords> {
  readonly #cursors = new Map<string, PartitionCursor>();
  /** Under `untilEnd`, where each partition ended when it was first seen. */
  readonly #goals = new Map<PartitionCursor, number>();
  readonly #backlog = new Backlog();
  #leaders = new Map<number, PartitionCursor[]>();
  #connected = false;
  #started = false;
  #outageSinceMs: number | undefined;
  #stall: { readonly sinceMs: number; fetches: number } | undefined;
  #turn = 0;

  constructor(
    private readonly options: KafkaSourceOptions,
    private readonly positions: Positions,
  ) {}

  get connected(): boolean {
    return this.#connected;
  }

  /** Records with a null value, which are passed over. */
  get tombstones(): number {
    return [...this.#cursors.values()].reduce((sum, cursor) => sum + cursor.tombstones, 0);
  }

  lag(): PartitionLag[] {
    return Array.from(this.#cursors.values(), (cursor) => {
      const { topic, partition, end } = cursor;
      const next = this.#backlog.next(cursor);
      return { topic, partition, next, lag: Math.max(end - next, 0) };
    });
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<FrameRecords> {
    const { signal } = this.options;
    const { connectCluster } = await import('./kafkajs-cluster.ts');
    while (!signal?.aborted) {
      const cluster = connectCluster(this.options);
      signal?.addEventListener('abort', cluster.close);
      try {
        return yield* this.#read(cluster);
      } catch (error) {
        if (signal?.aborted) return;
        this.#tolerate(explainFailure(error, this.options));
      } finally {
        this.#connected = false;
        signal?.removeEventListener('abort', cluster.close);
        cluster.close();
      }
      const backoffMs = Math.min(100 + this.#outageMs() / 4, MAX_BACKOFF_MS);
      await sleep(backoffMs, undefined, { signal }).catch(() => {});
    }
  }

  #outageMs(): number {
    return this.#outageSinceMs === undefined ? 0 : performance.now() - this.#outageSinceMs;
  }

  /** Throws unless the failure is one to wait out. At the start it is more likely a mistake. */
  #tolerate(failure: OrreryError): void {
    const { maxOutageMs = Number.POSITIVE_INFINITY, onWarning } = this.options;
    const passing = failure.code === 'BROKER_UNREACHABLE' || failure.code === 'TOPIC_NOT_FOUND';
    const firstPatienceMs = rootCause(failure.cause).type === undefined ? 0 : ELECTION_MS;
    const patienceMs = this.#started ? maxOutageMs : firstPatienceMs;
    if (!passing || this.#outageMs() >= patienceMs) throw failure;
    if (this.#outageSinceMs !== undefined) return;
    this.#outageSinceMs = performance.now();
    onWarning?.(`${failure.message}; trying again`);
  }

  async *#read(cluster: Cluster): AsyncGenerator<FrameRecords> {
    const fetches = new Map<number, Promise<Answer>>();
    let surveyedMs = Number.NEGATIVE_INFINITY;
    for (const cursor of this.#cursors.values()) cursor.doubt();
    let unlocated = [...this.#cursors.values()];

    while (!this.options.signal?.aborted) {
      if (performance.now() - surveyedMs > METADATA_INTERVAL_MS) {
        unlocated.push(...(await this.#survey(cluster)));
        surveyedMs = performance.now();
      }
      if (unlocated.length > 0) await this.#locate(cluster, unlocated);
      const cursors = [...this.#cursors.values()];
      this.#watchProgress(cursors.filter((cursor) => this.#backlog.collect(cursor)).length > 0);
      this.#startFetches(cluster, fetches);

      const behind = cursors.filter((cursor) => this.#isBehind(cursor));
      for (let read = this.#backlog.take(behind); read; read = this.#backlog.take(behind)) {
        if (this.options.signal?.aborted) return;
        yield read;
      }
      this.#startFetches(cluster, fetches);

      if (fetches.size === 0 && this.options.untilEnd) return;
      const idle = () => sleep(METADATA_INTERVAL_MS, undefined, { signal: this.options.signal });
      const answer = await (fetches.size > 0 ? Promise.race(fetches.values()) : idle());
      if (answer) fetches.delete(answer.leader);
      unlocated = answer ? this.#absorb(answer) : [];
    }
  }

  #isWanted(cursor: PartitionCursor): boolean {
    return !this.options.untilEnd || !cursor.hasReached(this.#goals.get(cursor) ?? 0);
  }

  /** Whether the broker is known to have more of it to fetch. */
  #isBehind(cursor: PartitionCursor): boolean {
    return cursor.next < cursor.end && this.#isWanted(cursor);
  }

  /** Fails when fetches keep coming back with nothing although records are waiting. */
  #watchProgress(moved: boolean): void {
    const waiting = moved ? undefined : [...this.#cursors.values()].find((c) => this.#isBehind(c));
    if (waiting === undefined) {
      this.#stall = undefined;
      return;
    }
    this.#stall ??= { sinceMs: performance.now(), fetches: 0 };
    const longEnough = performance.now() - this.#stall.sinceMs > STALL_MS;
    if (++this.#stall.fetches < STALL_FETCHES || !longEnough) return;
    const place = `offset ${waiting.next} of ${partitionName(waiting)}`;
    throw new OrreryError('INGEST_FAILED', `Kafka has records past ${place} but delivers none`);
  }

  /** Learns the partitions and their leaders. Returns the partitions that are new. */
  async #survey(cluster: Cluster): Promise<PartitionCursor[]> {
    const found: PartitionCursor[] = [];
    const leaders = new Map<number, PartitionCursor[]>();
    for (const each of await this.#wanted(cluster)) {
      let cursor = this.#cursors.get(partitionName(each));
      if (cursor === undefined) {
        const positionOf = (stream: string) => this.positions.position(stream);
        cursor = new PartitionCursor(each.topic, each.partition, positionOf, this.options);
        cursor.doubt();
        this.#cursors.set(partitionName(each), cursor);
        found.push(cursor);
      }
      if (!leaders.has(each.leader)) leaders.set(each.leader, []);
      leaders.get(each.leader)?.push(cursor);
    }
    this.#leaders = leaders;
    return found;
  }

  async #wanted(cluster: Cluster) {
    const { topics, partition } = this.options;
    const all = await cluster.partitions([...new Set(topics)]);
    if (partition === undefined) return all;
    if (all.length === partition.of) return [all[partition.index]];
    throw partitionsChanged(topics[0], all.length, partition.of);
  }

  async #locate(cluster: Cluster, cursors: readonly PartitionCursor[]): Promise<void> {
    // A topic that was created again may have fewer partitions than we knew.
    const led = new Set([...this.#leaders.values()].flat());
    const present = cursors.filter((cursor) => led.has(cursor));
    const extents = await cluster.extents(present, this.options.since?.getTime());
    for (const [index, cursor] of present.entries()) {
      const { end } = extents[index];
      cursor.locate(extents[index]);
      this.#goals.set(cursor, Math.min(this.#goals.get(cursor) ?? end, end));
    }
    for (const cursor of cursors) if (!led.has(cursor)) cursor.end = 0;
    if (!this.#started && !this.options.partition) this.#warnOfEmptyTopics(present, extents);
    this.#started = true;
    this.#connected = true;
  }

  #warnOfEmptyTopics(cursors: readonly PartitionCursor[], extents: readonly Extent[]): void {
    const { topics, untilEnd, onWarning } = this.options;
    const filled = cursors.filter((_, index) => extents[index].end > extents[index].start);
    for (const topic of new Set(topics)) {
      if (filled.some((cursor) => cursor.topic === topic)) continue;
      onWarning?.(`Topic '${topic}' exists but is empty${untilEnd ? '' : '; waiting for records'}`);
    }
  }

  #startFetches(cluster: Cluster, fetches: Map<number, Promise<Answer>>): void {
    for (const [leader, cursors] of this.#leaders) {
      if (fetches.has(leader)) continue;
      const wanted = cursors.filter((c) => this.#isWanted(c) && !this.#backlog.isFull(c));
      // A fetch of idle partitions alone waits at the broker, and would keep the full ones waiting.
      const holdsBack = cursors.some((cursor) => this.#backlog.isFull(cursor));
      if (holdsBack ? !wanted.some((c) => this.#isBehind(c)) : wanted.length === 0) continue;
      // An answer fills up in the order asked, so each partition takes its turn at the front.
      const first = this.#turn++ % wanted.length;
      const from = [...wanted.slice(first), ...wanted.slice(0, first)].map((cursor) => {
        return { topic: cursor.topic, partition: cursor.partition, offset: cursor.fetchOffset };
      });
      const asked = new Map(from.map((each) => [partitionName(each), each.offset]));
      const askedMs = performance.now();
      const answer = cluster
        .fetch(leader, from)
        .then((fetched) => ({ leader, fetched, asked, askedMs }));
      // It may fail while the consumer is busy; the failure is met when it is next awaited.
      answer.catch(() => {});
      fetches.set(leader, answer);
    }
  }

  /** Returns the partitions whose position no longer fits. */
  #absorb({ fetched, asked, askedMs }: Answer): PartitionCursor[] {
    if (this.#outageSinceMs !== undefined) this.options.onWarning?.('Kafka answers again');
    this.#outageSinceMs = undefined;
    const paused = performance.now() - askedMs > TRUSTED_PAUSE_MS;
    const budget = { bytes: FETCH_EXPANDED_BYTES };
    return fetched.flatMap((part) => {
      const cursor = this.#cursors.get(partitionName(part));
      // When a partition changes leader, both may answer; only the first answer still fits.
      if (cursor === undefined || cursor.fetchOffset !== asked.get(partitionName(part))) return [];
      const wasChecking = cursor.fetchOffset !== cursor.next;
      if (!cursor.read(part, budget)) return [cursor];
      // Never twice running, or a slow consumer could fetch nothing but the batch it checks.
      if (paused && !wasChecking) cursor.doubt();
      return [];
    });
  }
}
