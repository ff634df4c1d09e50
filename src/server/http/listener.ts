import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { ERROR_CODES, type ErrorCode, OrreryError } from '../../core/index.ts';
import { busy, tooLarge } from '../limits.ts';
import { type Listener, listening } from '../listener.ts';
import { readOnlyCaller } from '../rpc/dispatcher.ts';
import { Exchange, type HttpServices } from './exchange.ts';
import type { Guard } from './guard.ts';
import { Heads } from './heads.ts';
import type { Route } from './route.ts';

/** Proxies reuse a connection for 60 s, and a request fails if the server closes it just then. */
const KEEP_ALIVE_MS = 65_000;

const STATUSES: Partial<Record<ErrorCode, number>> = {
  UNAUTHORIZED: 401,
  FORBIDDEN: 403,
  TOPIC_NOT_FOUND: 404,
  CONSUMER_NOT_FOUND: 404,
  VIEW_NOT_FOUND: 404,
  WORLD_NOT_FOUND: 404,
  UNKNOWN_METHOD: 404,
  RESOURCE_EXHAUSTED: 503,
  UNAVAILABLE: 503,
  DB_CLOSED: 503,
};

const PREFLIGHT = {
  'Access-Control-Allow-Methods': 'GET, POST',
  'Access-Control-Allow-Headers': 'Authorization, Content-Type, Last-Event-ID, Cache-Control',
  'Access-Control-Max-Age': '600',
};

/** A whole response, for a connection that is closed without a request having been served. */
function lastResponse(status: number, text: string): string {
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'Content-Type: text/plain; charset=utf-8',
    `Content-Length: ${text.length + 1}`,
    'Connection: close',
  ];
  return `${head.join('\r\n')}\r\n\r\n${text}\n`;
}

function routesAt(routes: readonly Route[], path: string): Route[] {
  const exact = routes.filter((route) => route.path === path);
  if (exact.length > 0) return exact;
  return routes.filter(
    (route) => route.path.endsWith('/*') && path.startsWith(route.path.slice(0, -1)),
  );
}

async function serve(
  exchange: Exchange,
  signedIn: boolean,
  routes: readonly Route[],
  guard: Guard,
) {
  const { request, response, url } = exchange;
  const candidates = routesAt(routes, url.pathname);
  // A later route takes the place of an earlier one.
  const route = candidates.findLast(({ method, access }) =>
    request.method === 'HEAD' ? method === 'GET' && access === 'open' : method === request.method,
  );
  guard.checkHost(request, signedIn ? exchange.access : undefined);
  const origin = guard.checkOrigin(request, route?.access === 'open');
  if (origin !== undefined) response.setHeader('Access-Control-Allow-Origin', origin);

  if (request.method === 'OPTIONS') {
    response.writeHead(204, PREFLIGHT).end();
  } else if (candidates.length === 0) {
    exchange.text(404, 'not found\n');
  } else if (!route) {
    response.setHeader('Allow', [...new Set(candidates.map(({ method }) => method))].join(', '));
    exchange.text(405, 'method not allowed\n');
  } else if (route.access !== 'open' && !signedIn) {
    response.setHeader('WWW-Authenticate', 'Bearer');
    throw new OrreryError('UNAUTHORIZED', 'This route needs a valid token');
  } else if (route.access === 'write' && exchange.access !== 'write') {
    throw readOnlyCaller();
  } else if (route.access !== 'open' && exchange.services.stopping.aborted) {
    throw new OrreryError('UNAVAILABLE', 'The server is shutting down');
  } else {
    await route.handle(exchange);
  }
}

function refuse(exchange: Exchange, thrown: unknown): void {
  const { request, response, services } = exchange;
  const error = services.dispatcher.failure(thrown);
  if (response.headersSent) {
    response.destroy();
  } else if (error.code === 'LINE_TOO_LARGE') {
    services.capacity.dismiss(request.resume().socket, lastResponse(413, error.message));
  } else {
    const status = STATUSES[error.code] ?? (ERROR_CODES[error.code].exitCode === 2 ? 500 : 400);
    if (status === 500 && error.code !== 'INTERNAL') {
      services.log.warn(`${request.method} ${exchange.url.pathname} failed — ${error.message}`);
    }
    exchange.send(status, 'application/json', `${JSON.stringify(error)}\n`);
  }
}

export async function listenOnHttp(
  address: { readonly host: string; readonly port: number },
  routes: readonly Route[],
  guard: Guard,
  services: HttpServices,
): Promise<Listener & { readonly url: string }> {
  const { capacity, log, stopping } = services;
  const { maxLineBytes, writeTimeoutMs, idleTimeoutMs } = capacity.limits;
  const inHand = new Map<ServerResponse, Promise<unknown>>();
  const answering = new WeakSet<Socket>();
  const heads = new Heads(capacity);

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const target = `http://orrery${request.url}`;
    const url = new URL(URL.canParse(target) ? target : 'http://orrery/-');
    const access = guard.accessOf(request, url);
    const exchange = new Exchange(request, response, url, access ?? 'read', services);
    response.setHeader('Cache-Control', 'no-store').setHeader('X-Content-Type-Options', 'nosniff');
    if (stopping.aborted) response.setHeader('Connection', 'close');
    answering.add(request.socket);
    await serve(exchange, access !== undefined, routes, guard).catch((e) => refuse(exchange, e));
    answering.delete(request.socket);
  }

  const server = createServer(
    {
      maxHeaderSize: maxLineBytes,
      requireHostHeader: false,
      headersTimeout: 10_000,
      requestTimeout: 60_000,
      keepAliveTimeout: Math.min(KEEP_ALIVE_MS, idleTimeoutMs),
      connectionsCheckingInterval: 5000,
    },
    (request, response) => {
      heads.arrived(request);
      if (request.socket.writableEnded) return void request.resume();
      const closed = once(response, 'close').catch(() => {});
      const done = Promise.all([answer(request, response), closed]);
      inHand.set(response, done);
      done.then(() => inHand.delete(response));
    },
  );
  server.on('connection', (socket) => {
    if (!capacity.admit(socket)) capacity.dismiss(socket, lastResponse(503, busy().message));
    heads.watch(socket, ({ message }) => {
      if (socket.writable) socket.write(lastResponse(503, message));
      socket.destroy();
    });
  });
  server.on('clientError', (error: NodeJS.ErrnoException, socket: Socket) => {
    if (socket.writableEnded) return;
    if (!socket.writable || answering.has(socket)) return void socket.destroy();
    const status = error.code === 'ERR_HTTP_REQUEST_TIMEOUT' ? 408 : 400;
    const text =
      error.code === 'HPE_HEADER_OVERFLOW'
        ? lastResponse(413, tooLarge(maxLineBytes).message)
        : lastResponse(status, `${STATUS_CODES[status]}`.toLowerCase());
    capacity.dismiss(socket, text);
  });
  // A quiet socket is spared only while the server is the one keeping it waiting.
  server.setTimeout(writeTimeoutMs, (socket) => {
    if (!answering.has(socket) || socket.writableLength > 0) socket.destroy();
  });

  server.listen({ ...address, backlog: 4096 });
  await listening(server, 'HTTP', log);
  const { address: host, port, family } = server.address() as AddressInfo;
  return {
    url: `http://${family === 'IPv6' ? `[${host}]` : host}:${port}`,
    // It listens to the last, so that the probes can say what is happening.
    async drain() {
      await Promise.all(inHand.values());
    },
    destroy: () => server.close().closeAllConnections(),
  };
}
