import { existsSync, renameSync, rmSync } from 'node:fs';
import { OrreryError, type StreamPosition, toOrreryError } from '../core/index.ts';
import { adoptRules, type Database, type OpenOptions } from '../database/index.ts';
import type { Commit, Entry } from './changelog.ts';
import type { MemoryBudget } from './memory-budget.ts';
import { NO_PROGRESS, type Progress, readProgress, writeProgress } from './progress.ts';
import { type Outbox, WorldCopy } from './world-copy.ts';

/** Hears of a world that is open and owned, until it closes. Returns what says to keep it open. */
export type OnOwned = (database: Database) => () => boolean;

/** The worlds of one partition on this machine, and how far into the changelog they reach. */
export class PartitionCopy {
  lineage: string | undefined;
  commit = 0;
  offset = 0;
  inputs: readonly StreamPosition[] = [];
  /** Each world's seq, by the changelog. */
  seqs = new Map<string, number>();
  readonly open = new Map<string, WorldCopy>();
  /** Set once its files have proved unusable. */
  damage: OrreryError | undefined;
  #outbox: Outbox | undefined;
  #onOwned: OnOwned | undefined;
  #savedOffset = 0;

  constructor(
    readonly folder: string,
    private readonly options: OpenOptions,
    private readonly budget: MemoryBudget,
    /** Hears of each commit, and of damage. */
    private readonly onChange: () => void,
  ) {}

  get progress(): Progress {
    const { lineage, commit, offset, inputs } = this;
    return { lineage, commit, offset, inputs, worlds: [...this.seqs] };
  }

  /** Starts from what the folder holds. Worlds that nothing vouches for are set aside. */
  load(): void {
    this.closeWorlds();
    const progress = this.damage ? undefined : readProgress(this.folder);
    if (progress === undefined && existsSync(this.folder)) {
      rmSync(`${this.folder}.damaged`, { recursive: true, force: true });
      renameSync(this.folder, `${this.folder}.damaged`);
    }
    const { lineage, commit, offset, inputs, worlds } = progress ?? NO_PROGRESS;
    Object.assign(this, { lineage, commit, offset, inputs, seqs: new Map(worlds) });
    this.#savedOffset = offset;
    this.damage = undefined;
  }

  has(name: string): boolean {
    return this.seqs.has(name) || (this.open.get(name)?.isAhead ?? false);
  }

  /** Opens a world, or creates it. */
  world(name: string): WorldCopy {
    return this.open.get(name) ?? this.#noticingDamage(() => this.#open(name));
  }

  /** Notes the use of a world, and closes others if memory is short. */
  touch(world: WorldCopy): void {
    this.budget.touch(world, () => this.#close(world));
    this.budget.enforce();
  }

  /** Applies one world's part of a commit. Doing so again changes nothing. */
  follow(entry: Entry): void {
    const world = this.world(entry.world);
    this.#noticingDamage(() => world.follow(entry));
    this.touch(world);
  }

  /** Notes a commit that its worlds hold. */
  advance({ lineage, commit, inputs, entries }: Commit, offset: number): void {
    const isFirst = this.lineage === undefined;
    Object.assign(this, { lineage, commit, inputs, offset });
    for (const { world, seq } of entries) this.seqs.set(world, seq);
    if (isFirst) writeProgress(this.folder, this.progress);
    this.onChange();
  }

  /** From now on its worlds commit, into `outbox`. It must have followed the changelog to its end. */
  lead(outbox: Outbox, onOwned?: OnOwned): void {
    this.#outbox = outbox;
    this.#onOwned = onOwned;
    for (const world of this.open.values()) this.#noticingDamage(() => this.#admit(world));
  }

  /** An owner drops all memory, and with it whatever had not reached the changelog. */
  stepDown(): void {
    if (this.#outbox) this.closeWorlds();
  }

  closeWorlds(): void {
    this.#outbox = undefined;
    for (const world of this.open.values()) this.#close(world);
  }

  /** Brings the worlds to disk, and then notes how far they reach. */
  async save(): Promise<void> {
    if (this.offset === this.#savedOffset || this.damage) return;
    const { progress } = this;
    await Promise.all(Array.from(this.open.values(), ({ log }) => log.sync()));
    writeProgress(this.folder, progress);
    this.#savedOffset = progress.offset;
  }

  #open(name: string): WorldCopy {
    const world = new WorldCopy(this.folder, name, this.options, () => this.#outbox);
    this.open.set(name, world);
    try {
      this.#admit(world);
    } catch (error) {
      this.#close(world);
      throw error;
    }
    this.touch(world);
    return world;
  }

  /** A follower's files may be further on than was last noted. An owner's must be exactly there. */
  #admit(world: WorldCopy): void {
    const { name, database } = world;
    const wanted = this.seqs.get(name) ?? 0;
    if (database.seq < wanted || (this.#outbox && database.seq > wanted)) {
      const problem = `is at seq ${database.seq}, and in the changelog at ${wanted}`;
      throw new OrreryError('DATA_DAMAGED', `World '${name}' in ${this.folder} ${problem}`);
    }
    if (this.#outbox === undefined) return;
    world.skipPublications();
    adoptRules(database.world);
    if (this.#onOwned) world.isNeeded = this.#onOwned(database);
  }

  #close(world: WorldCopy): void {
    this.open.delete(world.name);
    this.budget.forget(world);
    world.database.close();
  }

  #noticingDamage<T>(work: () => T): T {
    try {
      return work();
    } catch (thrown) {
      const error = toOrreryError(thrown);
      if (error.code !== 'DATA_DAMAGED') throw error;
      this.damage ??= error;
      this.onChange();
      throw new OrreryError('UNAVAILABLE', `${error.message}; it is being restored`);
    }
  }
}
