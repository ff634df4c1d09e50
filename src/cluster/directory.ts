import type { Redis } from 'ioredis';
import { OrreryError } from '../core/index.ts';
import type { PartitionStatus } from './host.ts';

const VERSION = 1;
const TIMEOUT_MS = 5000;

/** What a partition's owner last said of it. */
export interface Listing extends PartitionStatus {
  readonly url: string;
}

export interface Found {
  readonly partition: number;
  /** Undefined if no owner has said anything since Redis last lost its data. */
  readonly listing: Listing | undefined;
  /** Whether its owner has spoken within its session timeout. */
  readonly isLive: boolean;
}

/**
 * Who owns what, in Redis, for clients. Workers write it afresh every second and find each other
 * without it, so no data depends on what it holds.
 */
export class Directory {
  #lastError: Error | undefined;

  static async open(url: string, group: string): Promise<Directory> {
    if (!URL.canParse(url) || !/^rediss?:$/.test(new URL(url).protocol)) {
      throw new OrreryError('INVALID_OPTION', '--redis must be like redis://localhost:6379', {
        field: '--redis',
      });
    }
    const { Redis } = await import('ioredis');
    const redis = new Redis(url, {
      lazyConnect: true,
      enableOfflineQueue: false,
      retryStrategy: null,
      connectTimeout: TIMEOUT_MS,
      commandTimeout: TIMEOUT_MS,
    });
    return new Directory(redis, new URL(url).host, group);
  }

  private constructor(
    private readonly redis: Redis,
    /** Without the password, for messages. */
    private readonly address: string,
    private readonly group: string,
  ) {
    redis.on('error', (error) => {
      this.#lastError = error;
    });
  }

  publish(partitions: number, listings: readonly Listing[], liveMs: number): Promise<void> {
    return this.#connected(async () => {
      const writes = listings.flatMap((listing) => [
        this.redis.set(this.#key(listing.partition), JSON.stringify(listing)),
        this.redis.set(
          this.#key(`${listing.partition}:live`),
          listing.url,
          'PX',
          Math.ceil(liveMs),
        ),
      ]);
      const fleet = JSON.stringify({ format: 'orrery-fleet', version: VERSION, partitions });
      await Promise.all([...writes, this.redis.set(this.#key('fleet'), fleet)]);
    });
  }

  /** Every partition, in order. */
  read(): Promise<Found[]> {
    return this.#connected(async () => {
      const fleet = JSON.parse((await this.redis.get(this.#key('fleet'))) ?? 'null');
      if (fleet === null) {
        const message = `Redis at ${this.address} knows no fleet '${this.group}'`;
        const suggestion = 'Check --group, and that its workers run with this --redis.';
        throw new OrreryError('UNAVAILABLE', message, { field: '--group', suggestion });
      }
      if (fleet.version > VERSION) {
        const message = `The fleet's directory has version ${fleet.version}, not ${VERSION}`;
        throw new OrreryError('FORMAT_TOO_NEW', message);
      }
      const all = Array.from({ length: fleet.partitions }, (_, partition) => partition);
      const keys = all.flatMap((each) => [this.#key(each), this.#key(`${each}:live`)]);
      const texts = await this.redis.mget(keys);
      return all.map((partition) => ({
        partition,
        listing: JSON.parse(texts[2 * partition] ?? 'null') ?? undefined,
        isLive: texts[2 * partition + 1] !== null,
      }));
    });
  }

  close(): void {
    this.redis.disconnect();
  }

  /** The braces keep a fleet's keys in one slot of a Redis cluster. */
  #key(name: string | number): string {
    return `orrery:fleet:{${this.group}}:${name}`;
  }

  async #connected<T>(work: () => Promise<T>): Promise<T> {
    this.#lastError = undefined;
    try {
      if (this.redis.status !== 'ready') await this.redis.connect();
      return await work();
    } catch (cause) {
      if (cause instanceof OrreryError) throw cause;
      const { message } = this.#lastError ?? (cause as Error);
      throw new OrreryError('UNAVAILABLE', `Cannot use Redis at ${this.address}: ${message}`, {
        cause,
      });
    }
  }
}
