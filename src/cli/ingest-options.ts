import type { WorldRules } from '../core/index.ts';
import type { OpenOptions } from '../database/index.ts';
import { invalidOption, type OptionTable, type OptionValues } from './options.ts';

/** How observations are folded in, wherever they come from. */
export const INGEST_OPTIONS = {
  fusionWindowMs: {
    type: 'duration',
    description: 'Fuse claims this close to the newest (250ms at first); stays with the directory',
  },
  halfLifeMs: {
    type: 'duration',
    min: 0.001,
    description: 'Confidence halves in this time; stays with the directory',
  },
  expireAfterMs: {
    type: 'duration',
    min: 0.001,
    description: 'Drop claims older than this; stays with the directory',
  },
  clock: {
    type: 'text',
    choices: ['event', 'wall'],
    description: 'Age claims by the newest event (at first) or wall time; stays with the directory',
  },
  trust: {
    type: 'text',
    value: 'SOURCE=0..1',
    repeated: true,
    description: "Multiply a source's confidences by this",
  },
  maxFutureSkewMs: {
    type: 'duration',
    description: 'Reject observations dated further ahead of the wall clock; by default 10m',
  },
  historyMemoryBytes: {
    type: 'size',
    description: 'Memory for recent history, by default 256MiB; older reads use the disk',
  },
  retentionAgeMs: { type: 'duration', description: 'Delete history older than this from the disk' },
  retentionSizeBytes: { type: 'size', description: 'Delete the oldest history beyond this size' },
} as const satisfies OptionTable;

export type IngestFlags = OptionValues<typeof INGEST_OPTIONS>;

/** Rules that are not given stay as the directory has them. */
export function ingestDatabaseOptions(flags: Partial<IngestFlags>): OpenOptions {
  const { fusionWindowMs, halfLifeMs, expireAfterMs, clock } = flags;
  const given = Object.entries({ fusionWindowMs, halfLifeMs, expireAfterMs, clock }).filter(
    ([, value]) => value !== undefined,
  );
  const {
    maxFutureSkewMs,
    historyMemoryBytes: historyBytes,
    retentionAgeMs: maxAgeMs,
    retentionSizeBytes: maxBytes,
  } = flags;
  return {
    rules: given.length > 0 ? (Object.fromEntries(given) as WorldRules) : undefined,
    retention: (maxAgeMs ?? maxBytes) === undefined ? undefined : { maxAgeMs, maxBytes },
    maxFutureSkewMs,
    historyBytes,
  };
}

/** What `weigh` takes. */
export function trustOf({ trust }: Pick<IngestFlags, 'trust'>): Record<string, number> {
  const entries = trust.map((text) => {
    const [, source, factor] = /^(.+)=(\d*\.?\d+)$/.exec(text) ?? [];
    if (Number(factor) <= 1) return [source, Number(factor)];
    const message = `--trust must be a source and a number from 0 to 1, not '${text}'`;
    throw invalidOption('--trust', message, 'Write it like cam-2=0.5.');
  });
  return Object.fromEntries(entries);
}
