import {
  type Database,
  type OpenOptions,
  open,
  type Replication,
  worldPath,
} from '../database/index.ts';
import { DataDirectory, nodeDisk } from '../log/index.ts';
import { type Entry, recordsOf } from './changelog.ts';
import { HeldLog } from './held-log.ts';

/** Where an owner's commits go. */
export interface Outbox {
  /** Notes that a world holds another line. Resolves when that is in the changelog. */
  add(world: WorldCopy, bytes: number): Promise<void>;
  /** Says that somebody is waiting. */
  hurry(): void;
  ready(): Promise<void>;
}

/** One world in memory, over its local files, kept in step with the changelog. */
export class WorldCopy implements Replication {
  readonly database: Database;
  readonly log: HeldLog;
  /** Whether something that mirrors it still needs it open. */
  isNeeded = () => false;
  /** Of the last line that was held. */
  #committed = Promise.resolve();
  /** The ordinal of the last message of a trigger that is in a transaction. */
  #published = 0;
  /** Nothing may commit before the caller has seen that the files are in step. */
  #opening = true;

  /** It follows for as long as `outbox` gives none. */
  constructor(
    root: string,
    readonly name: string,
    options: OpenOptions,
    private readonly outbox: () => Outbox | undefined,
  ) {
    const { wal } = new DataDirectory(nodeDisk, worldPath(root, name));
    this.log = new HeldLog(wal, (bytes) => {
      const committed = outbox()?.add(this, bytes);
      if (committed) this.#committed = committed;
      return committed !== undefined;
    });
    this.database = open(root, { ...options, world: name, disk: this.log.disk, replication: this });
    this.#opening = false;
  }

  get isFollowing(): boolean {
    return this.#opening || this.outbox() === undefined;
  }

  get isAhead(): boolean {
    return this.log.isHolding;
  }

  durable(): Promise<void> {
    if (this.isAhead) this.outbox()?.hurry();
    return this.#committed;
  }

  async ready(): Promise<void> {
    await this.outbox()?.ready();
  }

  /** What it has committed since the last entry. */
  entry(): Entry {
    return { world: this.name, seq: this.database.seq, lines: this.log.gather() };
  }

  /** Call it when it comes to be owned: earlier owners have sent what their triggers published. */
  skipPublications(): void {
    this.#published = this.database.session.outbox.published;
  }

  /** What its triggers have published since the last call. */
  takePublications() {
    const publications = [...this.database.session.outbox.after(this.#published)];
    this.skipPublications();
    return publications;
  }

  follow(entry: Entry): void {
    for (const record of recordsOf(entry)) this.database.world.follow(record);
  }
}
