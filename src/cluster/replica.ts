import { OrreryError } from '../core/index.ts';
import type { Database } from '../database/index.ts';
import { findTopic } from '../ingest/index.ts';
import { Host } from './host.ts';
import { Partition } from './partition.ts';
import { changelogTopic, Site, type SiteOptions } from './site.ts';

export interface ReplicaOptions extends SiteOptions {
  /** Follow only the partitions of these worlds. With none, follow all. */
  readonly worlds: readonly string[];
}

/** Follows a fleet's changelog and serves reads. It joins no group, and writes nothing to Kafka. */
export class Replica extends Host {
  static async start(options: ReplicaOptions): Promise<Replica> {
    const { connection, group, worlds } = options;
    const { partitions } = await findTopic(connection, changelogTopic(group)).catch((error) => {
      if (error.code !== 'TOPIC_NOT_FOUND') throw error;
      const suggestion = 'Check --group. The first worker of a fleet creates its changelog.';
      throw new OrreryError(error.code, error.message, { field: '--group', suggestion });
    });
    const replica = new Replica(new Site(options, partitions));
    const wanted = new Set(worlds.map((world) => replica.partitionOf(world)));
    for (let index = 0; index < partitions; index++) {
      if (wanted.size > 0 && !wanted.has(index)) continue;
      replica.partitions.set(index, new Partition(replica.site, index, replica.fail));
    }
    for (const partition of replica.partitions.values()) partition.become('follower');
    return replica;
  }

  serves(partition: number): boolean {
    return this.partitions.get(partition)?.serving === 'follower';
  }

  elsewhere(partition: number): undefined {
    if (this.partitions.has(partition)) return undefined;
    throw new OrreryError(
      'WORLD_NOT_FOUND',
      `This replica does not follow partition ${partition}`,
      {
        field: 'world',
        suggestion: 'Name the world with --follow, or ask another replica.',
      },
    );
  }

  get isReady(): boolean {
    return [...this.partitions.values()].every(({ serving }) => serving !== undefined);
  }

  override async resolve(name: string, purpose: 'read' | 'write'): Promise<Database> {
    if (purpose === 'read') return super.resolve(name, purpose);
    throw new OrreryError('READ_ONLY', 'A replica only reads', {
      suggestion: 'Send writes to any worker.',
    });
  }
}
