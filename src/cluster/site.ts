import { EventEmitter, once } from 'node:events';
import { join } from 'node:path';
import { OrreryError, type Receipt } from '../core/index.ts';
import type { OpenOptions } from '../database/index.ts';
import type { KafkaConnection } from '../ingest/index.ts';
import { nodeDisk } from '../log/index.ts';
import { MemoryBudget } from './memory-budget.ts';

/** Some of what is waited for, such as a lease, comes about without a word. */
const RECHECK_MS = 100;

/** What workers and replicas are both told. */
export interface SiteOptions {
  readonly connection: KafkaConnection;
  readonly group: string;
  readonly dataDir: string;
  /** A directory that the whole fleet sees. */
  readonly checkpointDir?: string;
  readonly memoryBytes: number;
  /** For every world. `historyBytes` is shared between them. */
  readonly database: OpenOptions;
  readonly log: { info(text: string): void; warn(text: string): void };
}

export function changelogTopic(group: string): string {
  return `${group}-changelog`;
}

export function triggersTopic(group: string): string {
  return `${group}-triggers`;
}

/** What the partitions in one process share. It holds the lock on the data directory. */
export class Site {
  readonly changelog: string;
  readonly budget: MemoryBudget;
  /** Hears of each batch taken from the input. */
  onReceipt: ((receipt: Receipt) => void) | undefined;
  readonly unlock: () => void;
  readonly #events = new EventEmitter().setMaxListeners(0);

  constructor(
    readonly options: SiteOptions,
    readonly partitions: number,
  ) {
    const { group, dataDir, memoryBytes, database } = options;
    this.changelog = changelogTopic(group);
    this.budget = new MemoryBudget(memoryBytes, database.historyBytes);
    nodeDisk.makeDirectory(dataDir);
    const unlock = nodeDisk.lock(join(dataDir, 'lock'), database.lockTimeoutMs ?? 0);
    if (unlock === undefined) {
      throw new OrreryError('DB_LOCKED', `Another process is using ${dataDir}`, {
        suggestion: 'Give each worker and replica a --data-dir of its own.',
      });
    }
    this.unlock = unlock;
  }

  folderOf(partition: number): string {
    return join(this.options.dataDir, 'fleets', this.options.group, String(partition));
  }

  /** Says that a commit, a role or an owner has changed. */
  readonly notify = (): void => void this.#events.emit('change');

  /** Waits until `look` gives something, and gives that; undefined once `signal` has aborted. */
  async until<T>(look: () => T | undefined | false, signal: AbortSignal): Promise<T | undefined> {
    for (;;) {
      const found = look();
      if (found || signal.aborted) return found || undefined;
      const timer = setTimeout(this.notify, RECHECK_MS);
      await once(this.#events, 'change', { signal }).catch(() => {});
      clearTimeout(timer);
    }
  }
}
