import { existsSync } from 'node:fs';
import { OrreryError } from '../core/index.ts';
import { type Database, type Parameters, type QueryResult, worldPath } from '../database/index.ts';
import type { Context } from './command.ts';
import { connectToDaemon, openDatabase } from './database.ts';
import { readMoment } from './moment.ts';
import type { SessionOptions } from './query-options.ts';

export interface Call {
  readonly parameters?: Parameters;
  readonly asOf?: number;
  readonly signal?: AbortSignal;
}

export interface WriteResult extends QueryResult {
  /** The counters that are not zero, under their JSON names. */
  readonly changes: Readonly<Record<string, number>>;
}

const COUNTERS = {
  nodes_created: 'nodesCreated',
  nodes_deleted: 'nodesDeleted',
  relationships_created: 'relationshipsCreated',
  relationships_deleted: 'relationshipsDeleted',
  properties_set: 'propertiesSet',
  labels_added: 'labelsAdded',
  labels_removed: 'labelsRemoved',
} as const;

/**
 * A process's use of a directory that others use too. Reads take no lock and see the latest whole
 * commit. A write holds the lock only while it runs, or goes through the daemon that has the lock.
 */
export class Session {
  private opened: Database | undefined;

  constructor(
    readonly context: Context,
    private readonly options: SessionOptions = {},
  ) {}

  /** The database, caught up with other writers. */
  database(): Database {
    this.opened?.refresh();
    return this.local;
  }

  /** The graph after a seq, or the present one. */
  at(seq: number | undefined) {
    return seq === undefined ? this.database() : this.database().at(seq);
  }

  /** The seq that `--as-of` names. Without one, nothing is opened. */
  seqOf(moment: string | undefined, field = '--as-of'): number | undefined {
    return moment === undefined ? undefined : readMoment(this.database(), moment, field);
  }

  validate(text: string, options?: { splitLines: boolean }) {
    return this.local.validate(text, options);
  }

  /** Refuses a query whose plan writes. */
  read(text: string, { parameters, asOf, signal }: Call = {}): Promise<QueryResult> {
    return this.at(asOf).queryAsync(text, parameters, { signal });
  }

  async write(text: string, call: Call = {}): Promise<WriteResult> {
    const result = await this.mutate(text, call);
    const counts = Object.entries(COUNTERS).map(([name, key]) => [name, result[key]]);
    return { ...result, changes: Object.fromEntries(counts.filter(([, count]) => count !== 0)) };
  }

  private async mutate(text: string, { parameters, signal }: Call): Promise<QueryResult> {
    const { timeoutMs, strictLabels } = this.options;
    const daemon = await connectToDaemon(this.context);
    try {
      const options = { signal, timeoutMs, strictLabels };
      return await (daemon ?? this.local).mutateAsync(text, parameters, options);
    } finally {
      await daemon?.close();
    }
  }

  private get local(): Database {
    const { strictLabels, timeoutMs, maxMemoryBytes: memoryBytes } = this.options;
    const limits = { timeoutMs, memoryBytes };
    this.opened ??= openDatabase(this.context, { shared: true, strictLabels, limits });
    return this.opened;
  }
}

/** For a command that makes no sense on a graph in memory. */
export function requireDataDir({ settings: { dataDir } }: Context): string {
  if (dataDir !== undefined) return dataDir;
  throw new OrreryError('IO_ERROR', 'There is no workspace here, and no --data-dir', {
    field: '--data-dir',
    suggestion: 'Pass --data-dir, or run `orrery workspace init`.',
  });
}

/** For a command that must not take a mistyped directory for an empty graph. */
export function existingSession(context: Context): Session {
  const path = worldPath(requireDataDir(context), context.settings.world);
  if (existsSync(path)) return new Session(context);
  throw new OrreryError('IO_ERROR', `${path} does not exist`, { field: '--data-dir' });
}
