import type { Database } from '../../database/index.ts';
import { Bell, pause } from '../bell.ts';
import { RETRY_MS } from '../view-follower.ts';
import type { Connection } from './connection.ts';
import { WorldWriter } from './world-writer.ts';

/** Commits gather for this long between writes, so an entity that changes often is written once. */
const GATHER_MS = 20;

export interface MirrorOwner {
  /** Why a write failed; undefined when one has succeeded. */
  onHealth(problem: string | undefined): void;
  onLost(): void;
  /** How long an idle world goes unchecked. */
  checkEveryMs(): number;
}

/** Keeps one world in Redis, until it is stopped or its database closes. */
export class Mirror {
  /** @internal */
  readonly done: Promise<void>;
  readonly #writer: WorldWriter;
  readonly #bell = new Bell();
  #commits = 1;
  #commitsWritten = 0;
  readonly #stopping = new AbortController();

  /** @internal */
  constructor(
    readonly database: Database,
    private readonly connection: Connection,
    prefix: string,
    private readonly owner: MirrorOwner,
  ) {
    this.#writer = new WorldWriter(database, connection, prefix);
    this.done = this.#run();
  }

  /** Whether there are commits that Redis is not known to hold. */
  get isBehind(): boolean {
    return this.#commitsWritten < this.#commits;
  }

  /** The seq last written. */
  get seq(): number {
    return this.#writer.seq;
  }

  /** Writes what is left, if Redis answers. Call it before the database closes. */
  stop(): Promise<void> {
    this.#stopping.abort();
    this.#bell.ring();
    return this.done;
  }

  async #run(): Promise<void> {
    const { world } = this.database;
    const { signal } = this.#stopping;
    const stopListening = world.onCommit(() => {
      if (!world.closed) this.#commits++;
      this.#bell.ring();
    });
    await this.connection.tried;
    while (!world.closed) {
      const isLast = signal.aborted;
      const succeeded = await this.#write();
      if (isLast || (signal.aborted && !succeeded)) break;
      await pause(succeeded ? GATHER_MS : RETRY_MS, signal);
      // With nothing to write, the empty write that follows finds out whether Redis has lost its data.
      if (!this.isBehind && !signal.aborted) await this.#bell.wait(this.owner.checkEveryMs());
    }
    stopListening();
    this.#writer.close();
  }

  async #write(): Promise<boolean> {
    const { connection, owner } = this;
    const commits = this.#commits;
    let failure: unknown;
    try {
      if (connection.isReady) {
        const outcome = await this.#writer.catchUp();
        if (outcome === 'lost') owner.onLost();
        const isWritten = outcome === 'written' || (await this.#writer.catchUp()) === 'written';
        this.#commitsWritten = isWritten ? commits : 0;
        owner.onHealth(undefined);
        return isWritten;
      }
    } catch (error) {
      failure = error;
      this.#commitsWritten = 0;
    }
    if (!this.database.world.closed) owner.onHealth(connection.explain(failure));
    return false;
  }
}
