import { firstValueFrom, type MonoTypeOperatorFunction, of } from 'rxjs';
import type { Batch, Receipt } from '../core/index.ts';
import type { Database, Worlds } from '../database/index.ts';
import { weigh } from '../projector/index.ts';
import type { Log } from './log.ts';
import { type Metric, metric } from './metrics.ts';
import type { ReadyCheck } from './routes/health.ts';
import type { Access } from './rpc/method.ts';

const WARN_EVERY_MS = 60_000;

/** How a server finds the graphs that it serves. */
export interface WorldSource {
  names(): string[];
  /** Those whose logs `/readyz` checks, where opening them all would cost too much. */
  openNames?(): string[];
  /** Throws, or rejects, for a world that cannot be served here for that purpose. */
  resolve(name: string, purpose: Access): Database | Promise<Database>;
}

/** A write creates its world. A read does not, so that a slip in a name leaves nothing behind. */
export function localWorlds(worlds: Worlds): WorldSource {
  return {
    names: () => worlds.names(),
    resolve: (name, purpose) => (purpose === 'read' ? worlds.existing(name) : worlds.get(name)),
  };
}

/** The server's way into its worlds. It counts the observations that pass. */
export class Graphs {
  readonly #weigh: MonoTypeOperatorFunction<Batch>;
  readonly #totals = { accepted: 0, duplicates: 0, rejected: 0 };
  #warnedAtMs = Number.NEGATIVE_INFINITY;

  constructor(
    readonly source: WorldSource,
    readonly defaultWorld: string,
    trust: Readonly<Record<string, number>>,
    private readonly log: Log,
  ) {
    this.#weigh = weigh(trust);
  }

  async open(name: string | null | undefined, purpose: Access): Promise<Database> {
    return this.source.resolve(name ?? this.defaultWorld, purpose);
  }

  /** Applies the trust placed in each source. */
  weighed(batch: Batch): Promise<Batch> {
    return firstValueFrom(of(batch).pipe(this.#weigh));
  }

  /** Commits once the disk has room. `durable` must be awaited before the receipt is shown. */
  async commit(batch: Batch): Promise<{ receipt: Receipt; durable: Promise<void> }> {
    const database = await this.open(batch.world, 'write');
    await database.ready();
    const receipt = database.commit(batch);
    this.count(receipt);
    return { receipt, durable: database.durable() };
  }

  /** For commits that do not pass through here, such as Kafka's. */
  count({ accepted, duplicates, rejected }: Receipt): void {
    this.#totals.accepted += accepted;
    this.#totals.duplicates += duplicates;
    this.#totals.rejected += rejected;
    if (rejected === 0 || performance.now() - this.#warnedAtMs < WARN_EVERY_MS) return;
    this.#warnedAtMs = performance.now();
    const count = `dead letters since the start: ${this.#totals.rejected}`;
    this.log.warn(`input is being rejected (${count}); CALL db.deadLetters() says why`);
  }

  /** Fails once a world's log cannot be written. */
  check(): ReadyCheck {
    return {
      name: 'graph_log',
      read: async () => {
        for (const name of this.source.openNames?.() ?? this.source.names()) {
          if ((await this.open(name, 'read')).world.log.writer?.wal.failed) return { ok: false };
        }
        return { ok: true };
      },
    };
  }

  metrics(): Metric[] {
    const totals = this.#totals;
    return [
      metric('worlds', 'Worlds', () => this.source.names().length),
      metric('observations_total', 'Observations accepted', () => totals.accepted),
      metric('duplicate_observations_total', 'Observations seen before', () => totals.duplicates),
      metric('dead_letters_total', 'Observations and records rejected', () => totals.rejected),
    ];
  }
}
