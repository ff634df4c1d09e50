import { OrreryError } from '../../core/index.ts';
import type { Database } from '../../database/index.ts';
import { Connection } from './connection.ts';
import { worldPrefix } from './keys.ts';
import { Mirror } from './mirror.ts';

export const DEFAULT_REDIS_PREFIX = 'orrery';
const CHECK_MS = 1000;
const CHECK_MS_PER_WORLD = 5;
/** The same warning, such as from each of many worlds, is not repeated sooner. */
const REPEAT_WARNING_MS = 60_000;

export interface RedisModelOptions {
  /** `redis://[user:password@]host[:port][/db]`, or `rediss://` for TLS. */
  readonly url: string;
  /** What every key starts with. Default `orrery`. */
  readonly prefix?: string | undefined;
  readonly onWarning?: (text: string) => void;
}

/** Keeps worlds' entities and views in Redis, over one connection. No commit ever waits for it. */
export class RedisModel {
  /** How often Redis was found to have lost a world's last write. */
  losses = 0;
  readonly #mirrors = new Set<Mirror>();
  readonly #failing = new Set<Mirror>();
  #lossWarnedAtMs = Number.NEGATIVE_INFINITY;

  /** Throws for a bad option, but not if Redis is away. */
  static async open(options: RedisModelOptions): Promise<RedisModel> {
    const { url, prefix = DEFAULT_REDIS_PREFIX, onWarning = process.emitWarning } = options;
    if (!/^[\w.:-]{1,100}$/.test(prefix)) {
      const message = 'A Redis prefix has 1 to 100 letters, digits and marks of _ . : -';
      throw new OrreryError('INVALID_OPTION', message, { field: '--redis-prefix' });
    }
    return new RedisModel(await Connection.open(url), prefix, onWarning);
  }

  private constructor(
    private readonly connection: Connection,
    private readonly prefix: string,
    private readonly warn: (text: string) => void,
  ) {}

  /** Whether Redis answers and takes the writes. */
  get isHealthy(): boolean {
    return this.connection.isReady && this.#failing.size === 0;
  }

  /** How many seqs Redis is behind, over all worlds. */
  get lag(): number {
    const open = [...this.#mirrors].filter(({ database }) => !database.world.closed);
    return open.reduce((sum, { database, seq }) => sum + database.seq - seq, 0);
  }

  follow(database: Database): Mirror {
    const prefix = worldPrefix(this.prefix, database.name);
    const mirror: Mirror = new Mirror(database, this.connection, prefix, {
      onHealth: (problem) => this.#noteHealth(mirror, problem),
      checkEveryMs: () => Math.max(CHECK_MS, CHECK_MS_PER_WORLD * this.#mirrors.size),
      onLost: () => this.#noteLoss(database),
    });
    this.#mirrors.add(mirror);
    void mirror.done.then(() => {
      this.#mirrors.delete(mirror);
      this.#failing.delete(mirror);
    });
    return mirror;
  }

  /** Writes what is left, if Redis answers, and disconnects. Call it before the databases close. */
  async close(): Promise<void> {
    const mirrors = [...this.#mirrors];
    await Promise.all(mirrors.map((mirror) => mirror.stop()));
    this.connection.close();
    if (mirrors.some(({ isBehind }) => isBehind)) {
      this.warn(`Redis at ${this.connection.address} is left behind, until the next run`);
    }
  }

  #noteHealth(mirror: Mirror, problem: string | undefined): void {
    const { address } = this.connection;
    if (problem === undefined) {
      const wasFailing = this.#failing.delete(mirror);
      if (wasFailing && this.#failing.size === 0) this.warn(`Redis at ${address} is back`);
      return;
    }
    if (this.#failing.size === 0) this.warn(`Cannot write to Redis at ${address}: ${problem}`);
    this.#failing.add(mirror);
  }

  #noteLoss({ name }: Database): void {
    this.losses++;
    if (performance.now() - this.#lossWarnedAtMs < REPEAT_WARNING_MS) return;
    this.#lossWarnedAtMs = performance.now();
    const cause = 'has lost data, or has a second writer';
    this.warn(`Redis at ${this.connection.address} ${cause}; writing world '${name}' anew`);
  }
}
