import { randomUUID } from 'node:crypto';
import { OrreryError, type StreamPosition, toOrreryError } from '../core/index.ts';
import type { GroupOffset, TransactionWriter } from '../ingest/index.ts';
import { type Commit, encodeCommit } from './changelog.ts';
import type { PartitionCopy } from './partition-copy.ts';
import { type MessageOptions, takeMessages } from './trigger-messages.ts';
import type { Outbox, WorldCopy } from './world-copy.ts';

/** How long input that nobody is waiting for gathers before it is committed. */
const LINGER_MS = 100;
/** A transaction starts at once when this much has gathered. */
const PROMPT_BYTES = 2 << 20;
/**
 * Past this, writers wait until all is committed. That bounds memory, and gives a world that is never
 * idle a moment at which it can take a checkpoint.
 */
const DRAIN_BYTES = 16 << 20;

/** The outcome of a transaction that is yet to come. */
class Outcome {
  resolve!: () => void;
  reject!: (error: unknown) => void;
  readonly promise = new Promise<void>((resolve, reject) => {
    this.resolve = resolve;
    this.reject = reject;
  });

  constructor() {
    // There may be nobody waiting.
    this.promise.catch(() => {});
  }
}

export interface CommitterOptions {
  readonly partitions: number;
  /** Where the group's offset for the input is kept, for Kafka's own tools to show. */
  readonly input: Omit<GroupOffset, 'offset'>;
  readonly messages: MessageOptions;
}

/**
 * Moves an owner's commits into the changelog, one transaction at a time, while the next gathers.
 * A transaction starts only in a turn of its own, so it never parts a read, or a commit from its triggers.
 */
export class Committer implements Outbox {
  readonly #ended = new Outcome();
  /** Rejects when it has failed or been stopped. */
  readonly ended = this.#ended.promise;
  readonly #inputs: Map<string, StreamPosition>;
  readonly #worlds = new Set<WorldCopy>();
  #readUpTo: number | undefined;
  #next: Outcome | undefined;
  #current: Outcome | undefined;
  #nextBytes = 0;
  #bytesSinceIdle = 0;
  #isUrgent = false;
  #timer: NodeJS.Timeout | undefined;
  #failure: OrreryError | undefined;

  constructor(
    private readonly copy: PartitionCopy,
    private readonly writer: TransactionWriter,
    private readonly options: CommitterOptions,
  ) {
    this.#inputs = new Map(copy.inputs.map((position) => [position.stream, position]));
  }

  add(world: WorldCopy, bytes: number): Promise<void> {
    this.#worlds.add(world);
    this.#nextBytes += bytes;
    this.#bytesSinceIdle += bytes;
    const { promise } = this.#upcoming();
    if (this.#nextBytes > PROMPT_BYTES) this.hurry();
    return promise;
  }

  /** Notes that the input has been handled up to here. */
  reach(position: StreamPosition): void {
    this.#inputs.set(position.stream, position);
    this.#readUpTo = position.next;
    this.#upcoming();
  }

  /** Commits now, even if there is nothing to say. */
  pulse(): Promise<void> {
    this.#upcoming();
    return this.flush();
  }

  /** Resolves once everything so far is in the changelog. */
  async flush(): Promise<void> {
    if (this.#failure) throw this.#failure;
    this.hurry();
    await (this.#next ?? this.#current)?.promise;
  }

  hurry(): void {
    if (this.#next === undefined || this.#isUrgent) return;
    this.#isUrgent = true;
    this.#schedule();
  }

  async ready(): Promise<void> {
    while (this.#bytesSinceIdle > DRAIN_BYTES) await this.flush();
  }

  /** Fails all who wait. */
  stop(cause: OrreryError): void {
    if (this.#failure) return;
    const message = `The world's partition was given up before the commit: ${cause.message}`;
    this.#failure = new OrreryError('UNAVAILABLE', message, {
      suggestion: 'Try again. A write may or may not have taken effect.',
    });
    clearTimeout(this.#timer);
    this.#ended.reject(cause);
    this.#current?.reject(this.#failure);
    this.#next?.reject(this.#failure);
  }

  #upcoming(): Outcome {
    if (this.#next) return this.#next;
    this.#next = new Outcome();
    if (this.#failure) this.#next.reject(this.#failure);
    this.#schedule();
    return this.#next;
  }

  #schedule(): void {
    if (this.#current || this.#failure || this.#next === undefined) return;
    clearTimeout(this.#timer);
    const transact = () => this.#transact().catch((error) => this.stop(toOrreryError(error)));
    this.#timer = setTimeout(transact, this.#isUrgent ? 0 : LINGER_MS);
  }

  async #transact(): Promise<void> {
    const { copy, options } = this;
    const outcome = this.#next as Outcome;
    const worlds = [...this.#worlds];
    const commit: Commit = {
      lineage: copy.lineage ?? randomUUID(),
      commit: copy.commit + 1,
      partitions: options.partitions,
      inputs: [...this.#inputs.values()],
      entries: worlds.map((world) => world.entry()),
    };
    const offset = this.#readUpTo;
    this.#current = outcome;
    this.#next = undefined;
    this.#worlds.clear();
    this.#readUpTo = undefined;
    this.#nextBytes = 0;
    this.#isUrgent = false;

    const read = offset === undefined ? undefined : { ...options.input, offset };
    const messages = takeMessages(worlds, options.messages);
    const after = await this.writer.commit(encodeCommit(commit), copy.offset, read, messages);
    if (this.#failure) return;
    for (const { log } of worlds) log.release();
    copy.advance(commit, after);
    outcome.resolve();
    this.#current = undefined;
    if (this.#next === undefined) this.#bytesSinceIdle = 0;
    for (const world of worlds) {
      // Making room for one may have closed another.
      if (world.database.world.closed) continue;
      world.database.world.tidy();
      copy.touch(world);
    }
    this.#schedule();
  }
}
