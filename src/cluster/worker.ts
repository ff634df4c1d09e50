import { setTimeout as sleep } from 'node:timers/promises';
import { findTopic, maxMessageBytes, partitionsChanged } from '../ingest/index.ts';
import type { Directory } from './directory.ts';
import { Host } from './host.ts';
import { Membership } from './membership.ts';
import type { Assignment } from './membership-protocol.ts';
import type { OwnerOptions } from './ownership.ts';
import { type OwnerRights, Partition } from './partition.ts';
import { changelogTopic, Site, type SiteOptions, triggersTopic } from './site.ts';

/** Brokers take larger batches where they are told to, but gain nothing by it. */
const MAX_MESSAGE_BYTES = 1 << 20;
const PUBLISH_MS = 1000;

/** What a worker learns from Kafka. */
type Found = Pick<OwnerOptions, 'maxMessageBytes' | 'triggers'>;

export interface WorkerOptions extends SiteOptions, Omit<OwnerOptions, keyof Found> {
  readonly sessionTimeoutMs: number;
  readonly standbys: number;
  readonly checkpointIntervalMs: number;
  /** For a changelog that has to be created. By default it is kept for ever. */
  readonly changelogRetentionMs?: number;
}

/** A member of a fleet: it owns the partitions that Kafka's group gives it, and stands by for others. */
export class Worker extends Host {
  #membership: Membership | undefined;
  #url: string | undefined;
  #isClosing = false;

  /** Checks the topics, and creates the group's own if need be. Nothing is owned before {@link join}. */
  static async open(options: WorkerOptions): Promise<Worker> {
    const { connection, topic, group, changelogRetentionMs = -1 } = options;
    const { partitions } = await findTopic(connection, topic);
    const settings = {
      'cleanup.policy': 'delete',
      'retention.ms': String(Math.ceil(changelogRetentionMs)),
      'retention.bytes': '-1',
    };
    const changelog = await findTopic(connection, changelogTopic(group), { partitions, settings });
    if (changelog.partitions !== partitions) {
      throw partitionsChanged(topic, partitions, changelog.partitions);
    }
    const limitOf = async (name: string) =>
      Math.min(await maxMessageBytes(connection, name), MAX_MESSAGE_BYTES);
    const triggers = await findTopic(connection, triggersTopic(group), { partitions });
    const [limitBytes, maxBatchBytes] = await Promise.all(
      [changelogTopic(group), triggersTopic(group)].map(limitOf),
    );
    return new Worker(new Site(options, partitions), options, {
      maxMessageBytes: limitBytes,
      triggers: { partitions: triggers.partitions, maxBatchBytes },
    });
  }

  private constructor(
    site: Site,
    private readonly options: WorkerOptions,
    found: Found,
  ) {
    super(site);
    const rights: OwnerRights = {
      ...options,
      ...found,
      isMember: () => this.isMember,
    };
    for (let index = 0; index < site.partitions; index++) {
      this.partitions.set(index, new Partition(site, index, this.fail, rights));
    }
  }

  /** `url` is where the other workers reach this one. */
  join(url: string, directory?: Directory): void {
    const { connection, group, topic, sessionTimeoutMs, standbys, log } = this.options;
    const { partitions } = this.site;
    const copies = () =>
      Object.fromEntries(
        [...this.partitions.values()]
          .filter(({ copy }) => copy.commit > 0)
          .map(({ index, copy }) => [index, copy.commit]),
      );
    this.#url = url;
    this.#membership = new Membership(
      { group: { ...connection, group, topic, sessionTimeoutMs }, partitions, url, standbys },
      {
        copies,
        onAssignment: (assignment) => this.#take(assignment),
        onWarning: log.warn,
        onFatal: this.fail,
      },
    );
    if (directory) this.#publish(url, directory);
  }

  get isMember(): boolean {
    return this.#membership?.isCurrent ?? false;
  }

  serves(partition: number): boolean {
    return this.isMember && this.partitions.get(partition)?.serving === 'owner';
  }

  elsewhere(partition: number): string | undefined {
    const assignment = this.#membership?.assignment;
    const url = assignment?.urls[assignment.owners[partition]];
    return url === this.#url ? undefined : url;
  }

  get isReady(): boolean {
    const owned = this.#membership?.assignment?.owned ?? [];
    return this.isMember && owned.every((partition) => this.serves(partition));
  }

  override async close(): Promise<void> {
    this.#isClosing = true;
    try {
      await super.close();
    } finally {
      await this.#membership?.leave();
    }
  }

  /** Never rejects: the fleet works without its directory. */
  async #publish(url: string, directory: Directory): Promise<void> {
    const { sessionTimeoutMs, log } = this.options;
    for (let isTroubled = false; !this.#isClosing; await sleep(PUBLISH_MS, 0, { ref: false })) {
      if (!this.isMember) continue;
      const owned = this.status().filter(
        ({ partition }) => this.elsewhere(partition) === undefined,
      );
      const listings = owned.map((status) => ({ ...status, url }));
      try {
        await directory.publish(this.site.partitions, listings, sessionTimeoutMs + PUBLISH_MS);
        isTroubled = false;
      } catch (error) {
        if (!isTroubled) log.warn(`${(error as Error).message}; trying again`);
        isTroubled = true;
      }
    }
  }

  #take({ generation, owned, standby }: Assignment): void {
    if (this.#isClosing) return;
    const listed = (partitions: readonly number[]) => `[${partitions.toSorted((a, b) => a - b)}]`;
    const share = `owns ${listed(owned)}, stands by for ${listed(standby)}`;
    this.options.log.info(`generation ${generation} ${share}`);
    for (const [index, partition] of this.partitions) {
      const otherwise = standby.includes(index) ? 'follower' : undefined;
      partition.become(owned.includes(index) ? 'owner' : otherwise);
    }
    this.site.notify();
  }
}
