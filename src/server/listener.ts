import { once } from 'node:events';
import type { Server } from 'node:net';
import type { Capacity } from './limits.ts';
import type { Log } from './log.ts';
import type { Dispatcher } from './rpc/dispatcher.ts';

/** What the socket and the HTTP listener share. */
export interface Services {
  readonly dispatcher: Dispatcher;
  readonly capacity: Capacity;
  readonly log: Log;
}

export interface Listener {
  /** Takes no more requests, and resolves once the requests in hand have been answered. */
  drain(): Promise<void>;
  /** Stops listening, cuts off the clients that are left, and cancels their queries. */
  destroy(): void;
}

/** Waits for a server that has been told to listen, and from then on logs its failures to accept. */
export async function listening(server: Server, name: string, log: Log): Promise<void> {
  await once(server, 'listening');
  server.on('error', (error) => log.warn(`${name} accept failed — ${error.message}`));
}
