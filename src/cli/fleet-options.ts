import type { SiteOptions } from '../cluster/index.ts';
import type { Log } from '../server/index.ts';
import type { Context } from './command.ts';
import { HTTP_OPTIONS, LIMIT_OPTIONS } from './daemon-options.ts';
import { INGEST_OPTIONS, type IngestFlags, ingestDatabaseOptions } from './ingest-options.ts';
import { connectionOf, KAFKA_OPTIONS } from './kafka-options.ts';
import { invalidOption, type OptionTable, type OptionValues } from './options.ts';
import { SESSION_OPTIONS } from './query-options.ts';

export const GROUP = {
  type: 'text',
  value: 'NAME',
  required: true,
  description: "The fleet's Kafka consumer group",
} as const;

/** Of workers and replicas. */
export const SITE_OPTIONS = {
  ...KAFKA_OPTIONS,
  group: GROUP,
  checkpointDir: {
    type: 'text',
    value: 'DIR',
    description: 'A directory that the whole fleet sees, for checkpoints to restore from',
  },
  worldMemoryBytes: {
    type: 'size',
    min: 1,
    default: '1GiB',
    description: 'Close the worlds used longest ago when the open ones take more',
  },
  ...HTTP_OPTIONS,
  http: { ...HTTP_OPTIONS.http, default: '0', description: 'Serve HTTP; port 0 is any free one' },
  maxLineBytes: LIMIT_OPTIONS.maxLineBytes,
  maxConnections: LIMIT_OPTIONS.maxConnections,
  writeTimeoutMs: LIMIT_OPTIONS.writeTimeoutMs,
  timeoutMs: SESSION_OPTIONS.timeoutMs,
  maxMemoryBytes: SESSION_OPTIONS.maxMemoryBytes,
  historyMemoryBytes: INGEST_OPTIONS.historyMemoryBytes,
  retentionAgeMs: INGEST_OPTIONS.retentionAgeMs,
  retentionSizeBytes: INGEST_OPTIONS.retentionSizeBytes,
} as const satisfies OptionTable;

export type SiteFlags = OptionValues<typeof SITE_OPTIONS>;

/** It names a topic, a folder and Redis keys. */
export function checkedGroup(group: string): string {
  if (/^\w[\w.-]{0,199}$/.test(group)) return group;
  throw invalidOption(
    '--group',
    `'${group}' cannot name a fleet`,
    'Use up to 200 letters, digits, dots, dashes and underscores, starting with a letter or digit.',
  );
}

export function siteOptionsOf(
  flags: SiteFlags & Partial<IngestFlags>,
  { settings }: Context,
  log: Log,
): SiteOptions {
  const connection = connectionOf(flags);
  const { dataDir, lockTimeoutMs } = settings;
  if (dataDir === undefined) throw invalidOption('--data-dir', '--data-dir is required');
  const { checkpointDir, worldMemoryBytes: memoryBytes, timeoutMs, maxMemoryBytes } = flags;
  const database = {
    ...ingestDatabaseOptions(flags),
    lockTimeoutMs,
    wholeFloats: true,
    limits: { timeoutMs, memoryBytes: maxMemoryBytes },
    onWarning: log.warn,
  };
  const group = checkedGroup(flags.group);
  return { connection, group, dataDir, checkpointDir, memoryBytes, database, log };
}
