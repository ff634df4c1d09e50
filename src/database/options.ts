import { DEFAULT_WORLD, OrreryError, type WorldRules } from '../core/index.ts';
import type { Disk } from '../log/index.ts';
import { DEFAULT_LIMITS, didYouMean, type Limits } from '../query/index.ts';
import type { Replication } from './replication.ts';

/** History past either bound is deleted when a checkpoint is taken. */
export interface Retention {
  readonly maxAgeMs?: number;
  readonly maxBytes?: number;
}

export interface OpenOptions {
  /** Which of the directory's worlds. Default `default`. */
  readonly world?: string;
  /** Takes no lock and refuses writes. `refresh()` catches up with the process that writes. */
  readonly readOnly?: boolean;
  /** Holds the lock only during each write, so that other processes can write in between. */
  readonly shared?: boolean;
  /** How long to wait for another writer. Default 5000. */
  readonly lockTimeoutMs?: number;
  /** `async` acknowledges a write before it is on disk. Default `sync`. */
  readonly durability?: 'sync' | 'async';
  /** Defaults for every label and type. Those given are logged, and so stay with the directory. */
  readonly rules?: WorldRules;
  /** An observation further ahead of the wall clock is a dead letter. Default 10 minutes. */
  readonly maxFutureSkewMs?: number;
  /** Memory for recent history; older reads start from a checkpoint. Default 256 MiB. */
  readonly historyBytes?: number;
  /** A checkpoint is taken when `wal.log` passes this, and twice the last checkpoint. Default 24 MiB. */
  readonly checkpointBytes?: number;
  /** Default: history is kept for ever. */
  readonly retention?: Retention;
  /** Per statement. Defaults: 30 seconds and 512 MiB. */
  readonly limits?: Partial<Limits>;
  /** Reading a label that the graph has never had is an error, not a warning. Default false. */
  readonly strictLabels?: boolean;
  /** Results keep a float that is a whole number as a `WholeFloat`, so 1.0 stays apart from 1. Default false. */
  readonly wholeFloats?: boolean;
  /** Hears of what needs attention but fails no call. Default `process.emitWarning`. */
  readonly onWarning?: (text: string) => void;
  /** @internal */
  readonly disk?: Disk;
  /** @internal */
  readonly now?: () => number;
  /** @internal */
  readonly replication?: Replication;
}

export type Settings = ReturnType<typeof resolveOptions>;

export function checkOption(field: string, value: unknown, valid: boolean, wanted: string): void {
  if (value === undefined || valid) return;
  throw new OrreryError('INVALID_OPTION', `${field} must be ${wanted}, not ${String(value)}`, {
    field,
    suggestion: `Give ${wanted}.`,
  });
}

function checkAmounts(amounts: Record<string, unknown>): void {
  for (const [field, value] of Object.entries(amounts)) {
    checkOption(field, value, typeof value === 'number' && value >= 0, 'a number of 0 or more');
  }
}

function checkRules({ clock, correlated, floor, fusionWindowMs, ...spans }: WorldRules): void {
  checkOption('clock', clock, clock === 'event' || clock === 'wall', "'event' or 'wall'");
  checkOption('correlated', correlated, typeof correlated === 'boolean', 'true or false');
  checkOption('floor', floor, typeof floor === 'number' && floor >= 0 && floor <= 1, 'from 0 to 1');
  const window = Number.isFinite(fusionWindowMs) && Number(fusionWindowMs) >= 0;
  checkOption('fusionWindowMs', fusionWindowMs, window, 'a finite number of 0 or more');
  for (const [field, value] of Object.entries(spans)) {
    checkOption(
      `rules.${field}`,
      value,
      field === 'halfLifeMs' || field === 'expireAfterMs',
      'a rule',
    );
    checkOption(field, value, typeof value === 'number' && value > 0, 'a number above 0');
  }
}

const OPTION_NAMES =
  `world readOnly shared lockTimeoutMs durability rules maxFutureSkewMs historyBytes
  checkpointBytes retention limits strictLabels wholeFloats onWarning disk now replication`.split(
    /\s+/,
  );

/** A misspelt option must not be passed over: `readonly` would open a directory for writing. */
export function checkOptionNames(options: object, names: readonly string[], advice?: string): void {
  const field = Object.keys(options).find((name) => !names.includes(name));
  if (field === undefined) return;
  const meant = didYouMean(field, names);
  throw new OrreryError('INVALID_OPTION', `Unknown option ${field}`, {
    field,
    suggestion: meant
      ? `Did you mean ${meant}?`
      : (advice ?? `The options are ${names.join(', ')}.`),
  });
}

export function resolveOptions(options: OpenOptions) {
  checkOptionNames(options, OPTION_NAMES, 'Spans such as halfLifeMs go under `rules`.');
  const {
    lockTimeoutMs = 5000,
    durability = 'sync',
    maxFutureSkewMs = 600_000,
    historyBytes = 256 << 20,
    checkpointBytes = 24 << 20,
    retention = {},
    rules = {},
  } = options;
  const limits: Limits = {
    timeoutMs: options.limits?.timeoutMs ?? DEFAULT_LIMITS.timeoutMs,
    memoryBytes: options.limits?.memoryBytes ?? DEFAULT_LIMITS.memoryBytes,
  };
  const amounts = { lockTimeoutMs, maxFutureSkewMs, historyBytes, checkpointBytes };
  checkAmounts({ ...amounts, ...retention, ...limits });
  checkOption(
    'durability',
    durability,
    ['sync', 'async'].includes(durability),
    "'sync' or 'async'",
  );
  checkRules(rules);
  return {
    ...amounts,
    durability,
    retention,
    rules,
    limits,
    world: options.world ?? DEFAULT_WORLD,
    readOnly: options.readOnly ?? false,
    shared: options.shared ?? false,
    strictLabels: options.strictLabels ?? false,
    wholeFloats: options.wholeFloats ?? false,
    warn: options.onWarning ?? ((text: string) => process.emitWarning(text, 'OrreryWarning')),
    now: options.now ?? Date.now,
    replication: options.replication,
  };
}
