import { createHash, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { OrreryError } from '../core/index.ts';
import { MAX_REQUEST_BYTES } from './server.ts';

export interface HttpOptions {
  readonly host: string;
  readonly port: number;
  /** Required of every request when given, and of any host but loopback. */
  readonly token?: string;
}

const PATH = '/mcp';
const MAX_CONNECTIONS = 256;

function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|\[?::1\]?)$/i.test(host);
}

function hasToken(request: IncomingMessage, token: string): boolean {
  const digest = (text: string) => createHash('sha256').update(text).digest();
  const given = /^Bearer +(.*)$/i.exec(request.headers.authorization ?? '')?.[1] ?? '';
  return timingSafeEqual(digest(given), digest(token));
}

function refusal(request: IncomingMessage, token?: string): [number, string] | undefined {
  const { host = '', origin } = request.headers;
  // A web page can reach loopback too, directly or by rebinding a name of its own.
  if (origin !== undefined && origin !== `http://${host}`) return [403, 'Foreign origin'];
  if (token === undefined && !isLoopback(host.replace(/:\d+$/, ''))) return [403, 'Foreign host'];
  if (token !== undefined && !hasToken(request, token)) return [401, 'A valid token is required'];
  if (request.url?.split('?')[0] !== PATH) return [404, `The endpoint is ${PATH}`];
  return request.method === 'POST' ? undefined : [405, 'Only POST is served'];
}

function refuse(response: ServerResponse, status: number, message: string): void {
  if (status === 401) response.setHeader('www-authenticate', 'Bearer');
  if (status === 405) response.setHeader('allow', 'POST');
  response.writeHead(status, { 'content-type': 'application/json' });
  response.end(JSON.stringify({ jsonrpc: '2.0', id: null, error: { code: -32000, message } }));
}

/** Streamable HTTP without sessions: each request gets a server of its own, so nothing piles up. */
export async function serveHttp(newServer: () => McpServer, { host, port, token }: HttpOptions) {
  if (token === '' || (token === undefined && !isLoopback(host))) {
    throw new OrreryError('INVALID_OPTION', `Serving on ${host} needs a token that is not empty`, {
      field: '--token',
      suggestion: 'Set ORRERY_TOKEN, or serve on 127.0.0.1 without one.',
    });
  }
  const answer = async (request: IncomingMessage, response: ServerResponse) => {
    const refused = refusal(request, token);
    if (refused) return refuse(response, ...refused);
    const server = newServer();
    const transport = new StreamableHTTPServerTransport({
      enableJsonResponse: true,
      maxRequestBodySize: MAX_REQUEST_BYTES,
    });
    response.on('close', () => void server.close());
    await server.connect(transport);
    await transport.handleRequest(request, response);
  };
  const listener = createServer((request, response) => {
    answer(request, response).catch(() => response.destroy());
  });
  listener.maxConnections = MAX_CONNECTIONS;
  await once(listener.listen(port, host), 'listening');

  const bound = (listener.address() as AddressInfo).port;
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${bound}${PATH}`,
    async close(): Promise<void> {
      listener.close().closeAllConnections();
      await once(listener, 'close');
    },
  };
}
