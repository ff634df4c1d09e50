import { readFileSync } from 'node:fs';
import { DEFAULT_FLUSH, DEFAULT_MEMORY_BYTES } from '../bus/index.ts';
import { DEFAULT_SOCKET } from '../client/index.ts';
import { DEFAULT_LIMITS, type HttpOptions, type Limits } from '../server/index.ts';
import { readAddress } from './address.ts';
import { invalidOption, type OptionTable, type OptionValues } from './options.ts';
import { decodeText } from './text-file.ts';

/** What `setTimeout` can wait. */
const MAX_TIMER_MS = 2 ** 31 - 1;
const MIN_CHECKPOINT_MS = 10_000;

/** Of every command that serves HTTP. */
export const HTTP_OPTIONS = {
  http: { type: 'text', value: '[HOST:]PORT', description: 'Serve HTTP; the host is 127.0.0.1' },
  token: {
    type: 'text',
    repeated: true,
    description: 'An HTTP token that reads and writes; ORRERY_TOKEN keeps it off the command line',
  },
  readToken: { type: 'text', repeated: true, description: 'An HTTP token that only reads' },
  tokenFile: {
    type: 'text',
    value: 'FILE',
    description: 'HTTP tokens, one a line, as `read TOKEN` or `write TOKEN`',
  },
  insecureHttp: { type: 'flag', description: 'Serve beyond loopback without a token' },
  allowOrigin: {
    type: 'text',
    value: 'ORIGIN',
    repeated: true,
    description: 'Let web pages of this origin call the server',
  },
  allowHost: {
    type: 'text',
    value: 'NAME',
    repeated: true,
    description: 'Answer to this name, besides localhost and addresses',
  },
} as const satisfies OptionTable;

export const LIMIT_OPTIONS = {
  maxLineBytes: {
    type: 'size',
    bareUnit: 'bytes',
    min: 1024,
    max: 256 << 20,
    default: `${DEFAULT_LIMITS.maxLineBytes / 2 ** 20}MiB`,
    description: 'The longest request line, HTTP head or HTTP body',
  },
  maxConnections: {
    type: 'integer',
    min: 1,
    default: DEFAULT_LIMITS.maxConnections,
    description: 'Socket and HTTP connections together',
  },
  idleTimeoutMs: {
    type: 'duration',
    min: 1,
    default: `${DEFAULT_LIMITS.idleTimeoutMs / 60_000}m`,
    description: 'Close a silent socket connection that has no subscription',
  },
  writeTimeoutMs: {
    type: 'duration',
    min: 1,
    max: MAX_TIMER_MS,
    default: `${DEFAULT_LIMITS.writeTimeoutMs / 1000}s`,
    description: 'Cut off a client that has stopped reading',
  },
} as const satisfies OptionTable;

export const DAEMON_OPTIONS = {
  socket: { type: 'text', value: 'PATH', default: DEFAULT_SOCKET, description: 'The Unix socket' },
  socketMode: {
    type: 'text',
    value: 'OCTAL',
    default: '600',
    description: 'Its file mode; whoever may connect has full access',
  },
  ...HTTP_OPTIONS,
  ...LIMIT_OPTIONS,
  walFlushCount: {
    type: 'integer',
    min: 1,
    default: DEFAULT_FLUSH.count,
    description: 'With --durability async, sync the bus after this many operations',
  },
  walFlushIntervalMs: {
    type: 'duration',
    bareUnit: 'ms',
    min: 1,
    max: MAX_TIMER_MS,
    default: `${DEFAULT_FLUSH.intervalMs}ms`,
    description: 'With --durability async, sync the bus at most this long after an operation',
  },
  autoCheckpointMs: {
    type: 'duration',
    bareUnit: 'secs',
    max: MAX_TIMER_MS,
    default: 0,
    description: `Compact the bus's journal this often: 0 for never, or ${MIN_CHECKPOINT_MS / 1000}s or more`,
  },
  backupDir: { type: 'text', value: 'DIR', description: 'Where else topic.checkpoint may write' },
  memoryCapBytes: {
    type: 'size',
    bareUnit: 'bytes',
    min: 1,
    default: `${DEFAULT_MEMORY_BYTES / 2 ** 30}GiB`,
    description: 'The most that the bus retains when there is no data directory',
  },
  sourceTopic: {
    type: 'text',
    value: 'NAME',
    repeated: true,
    description: "Take a bus topic's events as observations; stays with the directory",
  },
  readyFile: { type: 'text', value: 'FILE', description: 'A file that exists while it serves' },
} as const satisfies OptionTable;

export type DaemonFlags = OptionValues<typeof DAEMON_OPTIONS>;

export function socketModeOf({ socketMode }: DaemonFlags): number {
  if (/^0?[0-7]{3}$/.test(socketMode)) return Number.parseInt(socketMode, 8);
  throw invalidOption('--socket-mode', `--socket-mode must be like 660, not '${socketMode}'`);
}

export function checkpointMsOf({ autoCheckpointMs: periodMs }: DaemonFlags): number {
  if (periodMs === 0 || periodMs >= MIN_CHECKPOINT_MS) return periodMs;
  const wanted = `0 or at least ${MIN_CHECKPOINT_MS / 1000}s`;
  const message = `--auto-checkpoint or --auto-checkpoint-secs must be ${wanted}`;
  throw invalidOption('--auto-checkpoint', message);
}

export function limitsOf(flags: OptionValues<typeof LIMIT_OPTIONS>): Limits {
  const { maxLineBytes, maxConnections, idleTimeoutMs, writeTimeoutMs } = flags;
  return { maxLineBytes, maxConnections, idleTimeoutMs, writeTimeoutMs };
}

/** No message quotes a line, since it may be a token. */
function readTokenFile(path: string): { read: string[]; write: string[] } {
  const tokens = { read: [] as string[], write: [] as string[] };
  for (const [index, line] of decodeText(readFileSync(path)).split('\n').entries()) {
    if (/^\s*(#|$)/.test(line)) continue;
    const [, access, token] = /^\s*(read|write)\s+(\S+)\s*$/.exec(line) ?? [];
    if (token === undefined) {
      const message = `${path}, line ${index + 1}: expected 'read TOKEN' or 'write TOKEN'`;
      throw invalidOption('--token-file', message);
    }
    tokens[access as keyof typeof tokens].push(token);
  }
  if (tokens.read.length + tokens.write.length > 0) return tokens;
  throw invalidOption('--token-file', `${path} holds no token`);
}

export function httpOptionsOf(flags: OptionValues<typeof HTTP_OPTIONS>): HttpOptions | undefined {
  if (flags.http === undefined) return undefined;
  const listed = flags.tokenFile === undefined ? undefined : readTokenFile(flags.tokenFile);
  return {
    ...readAddress(flags.http, '--http'),
    writeTokens: [...flags.token, ...(listed?.write ?? [])],
    readTokens: [...flags.readToken, ...(listed?.read ?? [])],
    insecure: flags.insecureHttp,
    allowedOrigins: flags.allowOrigin,
    allowedHosts: flags.allowHost,
  };
}
