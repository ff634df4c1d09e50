import type { Redis } from 'ioredis';
import { OrreryError } from '../../core/index.ts';
import { WRITE_SCRIPT } from './script.ts';

const CONNECT_MS = 5000;
const ANSWER_MS = 10_000;
const SCAN_COUNT = 2000;

/** No message quotes the URL, since it may hold a password. */
function checkedRedisUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const isRedis = url && /^rediss?:$/.test(url.protocol) && url.hostname !== '';
  if (isRedis && /^(\/\d*)?$/.test(url.pathname) && url.search + url.hash === '') {
    try {
      decodeURIComponent(`${url.username}:${url.password}`);
      return url;
    } catch {
      // A stray percent sign, which the suggestion covers.
    }
  }
  throw new OrreryError('INVALID_OPTION', 'The Redis URL cannot be read', {
    field: '--redis',
    suggestion: 'Write redis://[user:password@]host[:port][/db], and percent-encode the password.',
  });
}

/** One connection, made again whenever it breaks. While it is down, commands fail and nothing queues. */
export class Connection {
  /** Resolves once the first attempt to connect has ended, either way. */
  readonly tried: Promise<unknown>;
  #lastError = 'not connected';
  /** ioredis carries on in database 0 when the one asked for is refused. */
  #inWrongDatabase = false;

  static async open(text: string): Promise<Connection> {
    const url = checkedRedisUrl(text);
    const { Redis } = await import('ioredis');
    const redis = new Redis(url.href, {
      lazyConnect: true,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      connectTimeout: CONNECT_MS,
      socketTimeout: ANSWER_MS,
      retryStrategy: (attempt) => Math.min(1000, 50 * attempt),
      // After a failover the name may lead to the new primary.
      reconnectOnError: ({ message }) => message.includes('READONLY'),
    });
    return new Connection(redis, url.host, decodeURIComponent(url.password));
  }

  private constructor(
    private readonly redis: Redis,
    readonly address: string,
    private readonly password: string,
  ) {
    redis.on('connect', () => {
      this.#inWrongDatabase = false;
      this.#lastError = 'the connection was closed';
    });
    redis.on('error', (error: Error & { code?: string; command?: { name: string } }) => {
      this.#lastError = error.message || String(error.code);
      if (error.command?.name === 'select') this.#inWrongDatabase = true;
    });
    this.tried = redis.connect().catch(() => {});
  }

  get isReady(): boolean {
    return this.redis.status === 'ready' && !this.#inWrongDatabase;
  }

  /** Why it is not ready, or why a command failed, without the password that a server may echo. */
  explain(error?: unknown): string {
    const reason = error instanceof Error && this.isReady ? error.message : this.#lastError;
    return this.password === '' ? reason : reason.replaceAll(this.password, '***');
  }

  meta(prefix: string): Promise<Record<string, string>> {
    return this.#ready.hgetall(`${prefix}meta`);
  }

  async entityNames(prefix: string): Promise<Set<string>> {
    const names = new Set<string>();
    let cursor = '0';
    do {
      const page = await this.#ready.sscan(`${prefix}entities`, cursor, 'COUNT', SCAN_COUNT);
      cursor = page[0];
      for (const name of page[1]) names.add(name);
    } while (cursor !== '0');
    return names;
  }

  /** False if the token was not the expected one, and so nothing was written. */
  async write(prefix: string, expected: string, json: string): Promise<boolean> {
    return (await this.#ready.eval(WRITE_SCRIPT, 1, `${prefix}meta`, prefix, expected, json)) === 1;
  }

  close(): void {
    this.redis.disconnect();
  }

  get #ready(): Redis {
    if (this.isReady) return this.redis;
    throw new OrreryError('UNAVAILABLE', this.explain());
  }
}
