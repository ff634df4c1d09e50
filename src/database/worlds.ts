import { resolve } from 'node:path';
import {
  type Batch,
  type BatchSink,
  DEFAULT_WORLD,
  OrreryError,
  type Receipt,
  type StreamPosition,
} from '../core/index.ts';
import { type Disk, MemoryDisk, nodeDisk } from '../log/index.ts';
import type { Database } from './database.ts';
import { checkWorldExists, MEMORY_ROOT, open } from './open.ts';
import { type OpenOptions, resolveOptions } from './options.ts';
import { rejectionOf } from './screening.ts';
import { everyWorld, listWorlds, worldNameFault } from './world-names.ts';

/** Each open world holds three files open. Frames of further worlds become dead letters. */
const MAX_WORLDS = 2048;

function positionOnly(position: StreamPosition): Batch {
  const shared = { ...position, stream: everyWorld(position.stream) };
  return { world: DEFAULT_WORLD, position: shared, observations: [], rejections: [] };
}

/**
 * All the worlds of a data directory, as one sink. Each world drops the duplicates of a stream by its
 * own position, so resuming from the point that all of them have reached applies everything once.
 */
export class Worlds implements BatchSink, Disposable {
  readonly #root: string;
  readonly #options: OpenOptions & { readonly disk: Disk };
  readonly #open = new Map<string, Database>();
  readonly #listeners = new Set<(database: Database) => void>();
  readonly #default: Database;
  /** Worlds with commits that may not be on disk, and the positions that wait for them. */
  readonly #unsynced = new Set<Database>();
  readonly #reached = new Map<string, StreamPosition>();
  #syncing: Promise<void> = Promise.resolve();
  #closed = false;

  /** @internal */
  constructor(directory: string | null, options: OpenOptions) {
    this.#root = resolve(directory ?? MEMORY_ROOT);
    const disk = options.disk ?? (directory === null ? new MemoryDisk() : nodeDisk);
    this.#options = { ...options, disk };
    this.#default = this.get(DEFAULT_WORLD);
  }

  /** Opens a world, creating it if need be. The worlds share one budget for history. */
  get(name: string = DEFAULT_WORLD): Database {
    const known = this.#open.get(name);
    if (known) return known;
    this.#default?.world.checkOpen();
    if (this.#open.size >= MAX_WORLDS) {
      throw new OrreryError(
        'LIMIT_EXCEEDED',
        `One process keeps at most ${MAX_WORLDS} worlds open`,
        {
          suggestion: 'Spread the worlds over a fleet of workers.',
        },
      );
    }
    const database = open(this.#root, { ...this.#options, world: name });
    this.#open.set(name, database);
    const share = resolveOptions(this.#options).historyBytes / this.#open.size;
    for (const { world } of this.#open.values()) world.settings.historyBytes = share;
    for (const listener of this.#listeners) listener(database);
    return database;
  }

  /** As {@link get}, but WORLD_NOT_FOUND for a world that does not exist. */
  existing(name: string = DEFAULT_WORLD): Database {
    if (!this.#open.has(name)) checkWorldExists(name, this.names().slice(1));
    return this.get(name);
  }

  /** The default world, then the others in name order. */
  names(): string[] {
    return [DEFAULT_WORLD, ...listWorlds(this.#options.disk, this.#root).sort()];
  }

  /** @internal Calls `listener` with each world that is open, and each that is opened later. */
  onOpen(listener: (database: Database) => void): () => void {
    this.#listeners.add(listener);
    for (const database of [...this.#open.values()]) listener(database);
    return () => this.#listeners.delete(listener);
  }

  commit(batch: Batch): Receipt {
    if (batch.tickUs !== undefined) this.#tick(batch.tickUs);
    const full = this.#open.size >= MAX_WORLDS ? `more than ${MAX_WORLDS} worlds` : undefined;
    const fault = this.#open.has(batch.world) ? undefined : (worldNameFault(batch.world) ?? full);
    const database = fault ? this.#default : this.get(batch.world);
    const { position } = batch;
    const isShared = position && (batch.world !== DEFAULT_WORLD || batch.partial);
    if (isShared && !this.#default.position(everyWorld(position.stream))) {
      const reached = this.#default.position(position.stream) ?? {
        stream: position.stream,
        next: -1,
      };
      this.#default.commit(positionOnly(reached));
    }

    const receipt = database.commit(fault ? asDeadLetters(batch, fault) : batch);
    this.#unsynced.add(database);
    if (position && !batch.partial && this.#default.position(everyWorld(position.stream))) {
      this.#reached.set(position.stream, position);
    }
    return receipt;
  }

  durable(): Promise<void> {
    const reached = [...this.#reached.values()];
    // Whatever the durability, a shared position must not reach the disk before the data under it.
    const syncs = [...this.#unsynced].map(({ world }) =>
      reached.length > 0 ? world.log.writer?.wal.durable() : world.durable(),
    );
    if (reached.length > 0 || this.#options.durability !== 'async') this.#unsynced.clear();
    this.#reached.clear();
    this.#syncing = Promise.all([this.#syncing, ...syncs]).then(() => {
      for (const position of this.#closed ? [] : reached) {
        // Rather than roll back a long write, it waits for the next call: resuming earlier does no harm.
        if (!this.#default.session.writes.busy) this.#default.commit(positionOnly(position));
        else if (!this.#reached.has(position.stream)) this.#reached.set(position.stream, position);
      }
    });
    return this.#syncing;
  }

  async ready(): Promise<void> {
    for (const database of this.#open.values()) {
      if (database.world.log.writer?.wal.isBehind) await database.world.ready();
    }
    for (let busy = this.#busy(); busy; busy = this.#busy()) await busy;
  }

  position(stream: string): StreamPosition | undefined {
    const shared = this.#default.position(everyWorld(stream));
    if (shared === undefined) return this.#default.position(stream);
    return shared.next < 0 ? undefined : { ...shared, stream };
  }

  close(): void {
    this.#closed = true;
    const failures: unknown[] = [];
    for (const database of this.#open.values()) {
      try {
        database.close();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }

  [Symbol.dispose](): void {
    this.close();
  }

  /** A long write that is under way in any world. */
  #busy(): Promise<void> | undefined {
    for (const { session } of this.#open.values()) {
      if (session.writes.busy) return session.writes.busy;
    }
    return undefined;
  }

  #tick(tickUs: number): void {
    for (const [world, database] of this.#open) {
      if (!database.world.state.projector.onWallClock) continue;
      database.commit({ world, position: null, observations: [], rejections: [], tickUs });
      this.#unsynced.add(database);
    }
  }
}

/** They get a position of their own, as the default world may have had a share of the same read. */
function asDeadLetters({ world, position, observations, rejections }: Batch, fault: string): Batch {
  const reason = `cannot open world ${JSON.stringify(String(world).slice(0, 80))}: ${fault}`;
  const refused = observations.map((observation) => rejectionOf(observation, reason));
  const stream = position && `refused:${String(world).slice(0, 80)}:${position.stream}`;
  return {
    world: DEFAULT_WORLD,
    position:
      position && stream ? { ...position, stream, name: position.name ?? position.stream } : null,
    observations: [],
    rejections: [...rejections, ...refused],
  };
}

/** Opens every world of a data directory as it is needed; with null, worlds in memory. */
export function openWorlds(directory: string | null, options: OpenOptions = {}): Worlds {
  return new Worlds(directory, options);
}
