import { OrreryError, stringifyJson } from '../../core/index.ts';
import type { Database, LiveSource } from '../../database/index.ts';
import { VIEW_LOG_BYTES, ViewLog } from '../../sinks/index.ts';

const MAX_LOGS = 1024;
const ALL_LOGS_BYTES = 256 << 20;
/** A log without readers is kept for a while, for those who reconnect or poll. */
const MAX_IDLE_LOGS = 64;
const IDLE_QUERY_MS = 15_000;
const IDLE_VIEW_MS = 600_000;

interface Shared {
  readonly key: string;
  readonly log: ViewLog;
  readers: number;
  timer?: NodeJS.Timeout;
}

export interface Lease {
  readonly log: ViewLog;
  release(): void;
}

/** One log for each view or query that a server's clients follow, however many they are. */
export class ViewLogs {
  readonly #shared = new Map<string, Shared>();
  /** The one idle for longest comes first. */
  readonly #idle = new Set<Shared>();

  get size(): number {
    return this.#shared.size;
  }

  lease(database: Database, source: LiveSource, params?: Record<string, unknown>): Lease {
    const key = stringifyJson([database.name, source, params ?? {}]);
    const known = this.#shared.get(key);
    const shared =
      known?.log.database === database ? known : this.#open(key, database, source, params);
    shared.readers++;
    clearTimeout(shared.timer);
    this.#idle.delete(shared);
    const idleMs = typeof source === 'string' ? IDLE_QUERY_MS : IDLE_VIEW_MS;
    return { log: shared.log, release: () => this.#release(shared, idleMs) };
  }

  #open(key: string, ...subject: ConstructorParameters<typeof ViewLog>): Shared {
    if (this.size >= MAX_LOGS && !this.#closeIdlest()) {
      const message = `A server follows at most ${MAX_LOGS} different views and queries`;
      throw new OrreryError('RESOURCE_EXHAUSTED', message);
    }
    const log = new ViewLog(...subject);
    const shared: Shared = { key, log, readers: 0 };
    log.listeners.add(() => log.end && this.#close(shared));
    this.#shared.set(key, shared);
    this.#shareMemory();
    return shared;
  }

  #release(shared: Shared, idleMs: number): void {
    if (--shared.readers > 0 || shared.log.end) return;
    shared.timer = setTimeout(() => this.#close(shared), idleMs).unref();
    this.#idle.add(shared);
    if (this.#idle.size > MAX_IDLE_LOGS) this.#closeIdlest();
  }

  #closeIdlest(): boolean {
    const [idlest] = this.#idle;
    if (idlest) this.#close(idlest);
    return idlest !== undefined;
  }

  #close(shared: Shared): void {
    clearTimeout(shared.timer);
    shared.log.close();
    this.#idle.delete(shared);
    if (this.#shared.get(shared.key) === shared) this.#shared.delete(shared.key);
    this.#shareMemory();
  }

  #shareMemory(): void {
    const share = Math.min(VIEW_LOG_BYTES, ALL_LOGS_BYTES / this.size);
    for (const { log } of this.#shared.values()) log.maxBytes = share;
  }
}
