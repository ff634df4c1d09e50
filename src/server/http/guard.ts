import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { OrreryError } from '../../core/index.ts';
import type { Access } from '../rpc/method.ts';

export interface GuardOptions {
  readonly host: string;
  readonly writeTokens?: readonly string[];
  readonly readTokens?: readonly string[];
  /** Lets an address other than loopback be served without a token. */
  readonly insecure?: boolean;
  /** Web pages, such as `https://ops.example.com`, that may call the server. `*` is every page. */
  readonly allowedOrigins?: readonly string[];
  /** Names that the server may be called by, besides `localhost` and addresses. */
  readonly allowedHosts?: readonly string[];
}

function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));
}

/** Digests have one length, so comparing them tells nothing about a token's. */
function digest(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}

function originOf(url: string): string {
  return URL.canParse(url) ? new URL(url).origin : 'null';
}

function forbidden(message: string, suggestion: string): OrreryError {
  return new OrreryError('FORBIDDEN', message, { suggestion });
}

/** Decides who may call the HTTP server, and what they may do. */
export class Guard {
  readonly #tokens: { readonly digest: Buffer; readonly access: Access }[];
  readonly #origins: ReadonlySet<string>;
  readonly #hosts: ReadonlySet<string>;
  readonly #loopback: boolean;

  constructor(options: GuardOptions) {
    const { host, readTokens = [], writeTokens = [], allowedOrigins = [] } = options;
    if ([...readTokens, ...writeTokens].some((token) => !/^[!-~]+$/.test(token))) {
      throw new OrreryError('INVALID_OPTION', 'A token must be printable ASCII, without spaces');
    }
    this.#tokens = [
      ...readTokens.map((token) => ({ digest: digest(token), access: 'read' as const })),
      ...writeTokens.map((token) => ({ digest: digest(token), access: 'write' as const })),
    ];
    this.#loopback = isLoopback(host);
    if (!this.#loopback && this.#tokens.length === 0 && !options.insecure) {
      throw new OrreryError('INVALID_OPTION', `${host} is not loopback, so HTTP needs a token`, {
        field: '--http',
        suggestion: 'Set ORRERY_TOKEN or --token-file, or pass --insecure-http to serve everyone.',
      });
    }
    this.#origins = new Set(allowedOrigins.map(checkedOrigin));
    const hosts = ['localhost', host, ...(options.allowedHosts ?? [])];
    this.#hosts = new Set(hosts.map((name) => name.toLowerCase()));
  }

  /** What the request's token allows; undefined if it needs one and has none that is valid. */
  accessOf(request: IncomingMessage, url: URL): Access | undefined {
    if (this.#tokens.length === 0) return 'write';
    // EventSource cannot set a header.
    const token =
      /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1] ??
      (request.method === 'GET' ? url.searchParams.get('access_token') : null);
    if (token === null) return undefined;
    const given = digest(token);
    return this.#tokens.filter((known) => timingSafeEqual(known.digest, given)).at(-1)?.access;
  }

  /** Stops DNS rebinding, in which a foreign page reaches the server under the page's own name. */
  checkHost(request: IncomingMessage, access: Access | undefined): void {
    const hasToken = this.#tokens.length > 0 && access !== undefined;
    if (hasToken && !this.#loopback) return;
    const host = request.headers.host ?? 'localhost';
    const name = host.replace(/:\d*$/, '').replace(/^\[(.*)\]$/, '$1');
    if (isIP(name) !== 0 || this.#hosts.has(name.toLowerCase())) return;
    throw forbidden('The Host header is not allowed', 'Name the host with --allow-host.');
  }

  /** The origin to grant CORS access to, if any. Throws for a page that is not allowed. */
  checkOrigin({ headers }: IncomingMessage, isOpen: boolean): string | undefined {
    // An <img> or a link sends no Origin, and a GET of an event stream acknowledges events.
    const origin = headers.origin ?? (headers.referer && originOf(headers.referer));
    const site = headers['sec-fetch-site'];
    if (headers.origin === undefined && isOpen) return undefined;
    if (origin === undefined && (site === undefined || site === 'none')) return undefined;
    if (site === 'same-origin') return undefined;
    if (origin && origin.replace(/^https?:\/\//, '') === headers.host) return undefined;
    if (this.#origins.has('*') || (origin && this.#origins.has(origin))) return headers.origin;
    throw forbidden("The page's origin is not allowed", 'Name it with --allow-origin.');
  }
}

function checkedOrigin(text: string): string {
  if (text === '*') return text;
  if (originOf(text) !== 'null') return originOf(text);
  const message = `'${text}' is not an origin such as http://localhost:3000`;
  throw new OrreryError('INVALID_OPTION', message, { field: '--allow-origin' });
}
