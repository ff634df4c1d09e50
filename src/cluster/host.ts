import { DEFAULT_WORLD, OrreryError } from '../core/index.ts';
import { type Database, openInMemory } from '../database/index.ts';
import type { Partition } from './partition.ts';
import { isDeadLetterWorld, partitionOf } from './placement.ts';
import type { Site } from './site.ts';

/** One partition, as a process that has it sees it. */
export interface PartitionStatus {
  readonly partition: number;
  readonly state: 'owner' | 'follower' | 'restoring';
  readonly commit: number;
  /** Offsets not yet read: of the input for an owner, and otherwise of the changelog. */
  readonly lag: number;
  /** Observations a second, for an owner. */
  readonly rate: number;
  readonly worlds: readonly string[];
}

/** A process that has copies of partitions and serves their worlds: a worker or a replica. */
export abstract class Host {
  protected readonly partitions = new Map<number, Partition>();
  readonly #failed = new AbortController();
  #empty: Database | undefined;

  constructor(readonly site: Site) {}

  /** Whether requests for a partition's worlds can be answered here, now. */
  abstract serves(partition: number): boolean;

  /** The URL of the other process to which requests for a partition go, if there is one. */
  abstract elsewhere(partition: number): string | undefined;

  /** Whether it serves all that it should. */
  abstract get isReady(): boolean;

  /** Aborts, with the error as its reason, when it cannot go on. */
  get failed(): AbortSignal {
    return this.#failed.signal;
  }

  partitionOf(world: string): number {
    return partitionOf(world, this.site.partitions);
  }

  /** An owner's may be ahead of the changelog; no answer is shown before that has caught up. */
  seqOf(world: string): number {
    const copy = this.partitions.get(this.partitionOf(world))?.copy;
    return copy?.open.get(world)?.database.seq ?? copy?.seqs.get(world) ?? 0;
  }

  names(): string[] {
    return this.#served().flatMap(({ copy }) => [...copy.seqs.keys()]);
  }

  /** A failed log stops a host, so a server has no world to open in order to check it. */
  openNames(): string[] {
    return [];
  }

  /** A write creates its world. The default world reads as empty until then. */
  async resolve(name: string, purpose: 'read' | 'write'): Promise<Database> {
    const index = this.partitionOf(name);
    const copy = this.serves(index) ? this.partitions.get(index)?.copy : undefined;
    if (purpose === 'read' && name === DEFAULT_WORLD && !copy?.has(name)) {
      this.#empty ??= openInMemory();
      return this.#empty;
    }
    if (copy === undefined) {
      throw new OrreryError('UNAVAILABLE', `World '${name}' is not being served here`);
    }
    if (purpose === 'read' && !copy.has(name)) {
      throw new OrreryError('WORLD_NOT_FOUND', `There is no world '${name}'`, { field: 'world' });
    }
    const world = copy.world(name);
    copy.touch(world);
    if (purpose === 'write') await world.ready();
    return world.database;
  }

  status(): PartitionStatus[] {
    const active = [...this.partitions.values()].filter(({ role }) => role !== undefined);
    return active
      .sort((a, b) => a.index - b.index)
      .map(({ index, serving, copy, source, rate }) => ({
        partition: index,
        state: serving ?? 'restoring',
        commit: copy.commit,
        lag: source?.lag()[0]?.lag ?? 0,
        rate: rate.perSecond(),
        worlds: [...copy.seqs.keys()].filter((world) => !isDeadLetterWorld(world)).sort(),
      }));
  }

  /** Commits what is in hand, and brings the copies to disk. */
  async close(): Promise<void> {
    await Promise.all(Array.from(this.partitions.values(), (each) => each.become(undefined)));
    this.#empty?.close();
    this.site.unlock();
  }

  protected readonly fail = (error: OrreryError): void => this.#failed.abort(error);

  #served(): Partition[] {
    return [...this.partitions.values()].filter(({ index }) => this.serves(index));
  }
}
