import { once } from 'node:events';
import http, { type IncomingMessage, type ServerResponse } from 'node:http';
import https from 'node:https';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { OrreryError, systemCode } from '../core/index.ts';
import type { Host } from './host.ts';

/** Marks a request that one worker has passed to another, which never passes it further. */
const FORWARDED = 'orrery-forwarded';
/** The answer to such a request, from a worker that is not the owner. It has done nothing. */
const MISDIRECTED = 421;
const RETRY_MS = 100;
const NEVER_SENT = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|ENETUNREACH)$/;
const REQUEST_HEADERS = ['authorization', 'content-type', 'accept', 'last-event-id'];
const RESPONSE_HEADERS = [
  'content-type',
  'content-length',
  'x-accel-buffering',
  'www-authenticate',
];

/** A request about one world. */
export interface WorldRequest {
  readonly world: string;
  /** It is to be answered only once the world has reached this seq. */
  readonly minSeq: number;
  /** How long it may wait for an owner, a restore or that seq. */
  readonly waitMs: number;
  readonly request: IncomingMessage;
  readonly body: Buffer;
  readonly response: ServerResponse;
  /** Aborts when the client has gone or the server stops. */
  readonly signal: AbortSignal;
}

function pick({ headers }: IncomingMessage, names: readonly string[]) {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => names.includes(name)));
}

/** Answers through `serveHere` once the world is ready here, or passes the request to its owner. */
export async function routeRequest(
  host: Host,
  asked: WorldRequest,
  serveHere: () => void | Promise<void>,
): Promise<void> {
  const { world, minSeq, request, response } = asked;
  const partition = host.partitionOf(world);
  const isHere = () => host.serves(partition) && host.seqOf(world) >= minSeq;
  let patience: AbortSignal | undefined;
  while (!isHere()) {
    patience ??= AbortSignal.any([asked.signal, timeoutSignal(asked.waitMs, response)]);
    if (patience.aborted) throw tooLate(host, asked);
    await host.site.until(() => isHere() || host.elsewhere(partition), patience);
    const url = host.elsewhere(partition);
    if (url === undefined || asked.signal.aborted) continue;
    if (FORWARDED in request.headers) return void response.writeHead(MISDIRECTED).end();
    if (await forward(host, url, asked)) return;
    await sleep(RETRY_MS);
  }
  const unpin = host.site.budget.pin(world);
  try {
    await serveHere();
  } finally {
    unpin();
  }
}

/** Node 20 may collect the signal of `AbortSignal.timeout` while only `AbortSignal.any` refers to it. */
function timeoutSignal(ms: number, response: ServerResponse): AbortSignal {
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), ms);
  response.once('close', () => clearTimeout(timer));
  return timeout.signal;
}

function tooLate(host: Host, { world, minSeq, waitMs }: WorldRequest): OrreryError {
  const partition = host.partitionOf(world);
  const problem = host.serves(partition)
    ? `is at seq ${host.seqOf(world)}, not yet ${minSeq}`
    : `is in partition ${partition}, which is not being served`;
  return new OrreryError('UNAVAILABLE', `After ${waitMs} ms, world '${world}' ${problem}`, {
    suggestion: 'Nothing was done. Try again, or pass a greater wait_ms.',
  });
}

/**
 * The owner checks the caller's own token. False if it surely did nothing, so that another try is
 * safe. An owner that hangs is given up when the group replaces it.
 */
async function forward(host: Host, url: string, asked: WorldRequest): Promise<boolean> {
  const { world, request, body, response } = asked;
  const over = new AbortController();
  const { signal } = over;
  // A server that is stopping ends its streams, and lets other requests finish.
  const leave = () => (request.method === 'GET' || response.closed) && over.abort();
  asked.signal.addEventListener('abort', leave, { signal });
  const hasMoved = () => host.elsewhere(host.partitionOf(world)) !== url;
  host.site.until(hasMoved, signal).then(() => over.abort());

  const headers = { ...pick(request, REQUEST_HEADERS), [FORWARDED]: '1' };
  const client = url.startsWith('https:') ? https : http;
  const outgoing = client.request(url, { path: request.url, method: request.method, headers });
  const cutOff = () => outgoing.destroy(new Error('it is no longer the owner'));
  signal.addEventListener('abort', cutOff);
  outgoing.on('error', () => {}).end(body);
  try {
    const [answer]: IncomingMessage[] = await once(outgoing, 'response');
    if (answer.statusCode === MISDIRECTED) {
      answer.resume();
      return false;
    }
    response.writeHead(answer.statusCode as number, pick(answer, RESPONSE_HEADERS)).flushHeaders();
    await pipeline(answer, response);
    return true;
  } catch (cause) {
    if (response.headersSent) return true;
    if (NEVER_SENT.test(systemCode(cause) ?? '') || request.method === 'GET') return false;
    const message = `The owner of world '${world}', ${url}, did not answer`;
    throw new OrreryError('UNAVAILABLE', `${message}: ${(cause as Error).message}`, {
      suggestion: 'Try again. A write may or may not have taken effect.',
    });
  } finally {
    signal.removeEventListener('abort', cutOff);
    over.abort();
  }
}
