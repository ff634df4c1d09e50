import { createRequire } from 'node:module';
import { isIP, type Socket, connect as tcpConnect } from 'node:net';
import { connect as tlsConnect } from 'node:tls';
import kafkajs, { type ISocketFactory, type Kafka, type RetryOptions } from 'kafkajs';
import type { KafkaConnection } from './cluster.ts';

const CONNECT_TIMEOUT_MS = 5000;
const KEEP_ALIVE_MS = 60_000;

export interface Client {
  readonly kafka: Kafka;
  /** Drops every connection at once, where `disconnect` would wait for requests under way. */
  destroy(): void;
}

/** A silent kafkajs client. By default it tries each of the given brokers once, and no more. */
export function createClient(connection: KafkaConnection, retry: RetryOptions = {}): Client {
  const { brokers, tls, sasl } = connection;
  stopIdlePolling();

  const sockets = new Set<Socket>();
  let destroyed = false;
  const socketFactory: ISocketFactory = ({ host, port, ssl, onConnect }) => {
    if (destroyed) throw new Error('The client is closed');
    const servername = isIP(host) ? undefined : host;
    const socket = ssl
      ? tlsConnect({ host, port, servername, ...ssl }, onConnect)
      : tcpConnect({ host, port }, onConnect);
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
    return socket.setKeepAlive(true, KEEP_ALIVE_MS).setNoDelay(true);
  };
  const kafka = new kafkajs.Kafka({
    clientId: 'orrery',
    brokers: [...brokers],
    ssl: tls,
    // kafkajs writes to the object that it is given.
    sasl: sasl && ({ ...sasl } as kafkajs.SASLOptions),
    connectionTimeout: CONNECT_TIMEOUT_MS,
    retry: { retries: brokers.length - 1, initialRetryTime: 50, maxRetryTime: 2000, ...retry },
    logLevel: kafkajs.logLevel.NOTHING,
    socketFactory,
  });
  const destroy = () => {
    destroyed = true;
    // kafkajs fails its pending requests only on an error event.
    for (const socket of sockets) socket.destroy(new Error('The client is closed'));
  };
  return { kafka, destroy };
}

/** A module inside kafkajs. Its version is pinned exactly, and tests cover each use. */
export function kafkajsInternal<Module>(path: string): Module {
  return createRequire(import.meta.url)(`kafkajs/src/${path}`);
}

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests(): void;
}

let idlePollingStopped = false;

/**
 * With nothing queued, kafkajs 2.2.4 sets a timer with a negative delay, which sets itself again:
 * every connection wakes a thousand times a second. Queuing a request sets the timer anyway.
 */
function stopIdlePolling(): void {
  if (idlePollingStopped) return;
  idlePollingStopped = true;
  const { prototype } = kafkajsInternal<{ prototype: RequestQueue }>('network/requestQueue');
  const schedule = prototype.scheduleCheckPendingRequests;
  prototype.scheduleCheckPendingRequests = function (this: RequestQueue) {
    if (this.pending.length > 0) schedule.call(this);
  };
}
