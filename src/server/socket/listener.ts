import { once } from 'node:events';
import { chmodSync, lstatSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { OrreryError, systemCode } from '../../core/index.ts';
import { busy } from '../limits.ts';
import { type Listener, listening, type Services } from '../listener.ts';
import { farewell } from '../rpc/envelope.ts';
import { Connection } from './connection.ts';

export interface SocketOptions {
  readonly path: string;
  /** Who may connect. Default 0o600, the owner alone. */
  readonly mode?: number;
}

/** What every platform's `sun_path` holds. A longer path would be cut short without a word. */
const MAX_PATH_BYTES = process.platform === 'linux' ? 107 : 103;
const BACKLOG = 4096;

function unusable(message: string): OrreryError {
  return new OrreryError('IO_ERROR', message, {
    field: '--socket',
    suggestion: 'Choose another path with --socket.',
  });
}

/** Removes a socket that nobody listens on, and refuses to touch anything else. */
async function clearStale(path: string): Promise<void> {
  const entry = lstatSync(path, { throwIfNoEntry: false });
  if (!entry) return;
  if (!entry.isSocket()) throw unusable(`${path} exists and is not a socket`);
  const probe = connect({ path });
  const code = await once(probe, 'connect').then(() => undefined, systemCode);
  probe.destroy();
  if (code === 'ECONNREFUSED' || code === 'ENOENT') rmSync(path, { force: true });
  else if (code === 'EACCES') throw unusable(`${path} belongs to another user`);
  else throw unusable(`Another process is listening on ${path}`);
}

export async function listenOnSocket(
  { path, mode = 0o600 }: SocketOptions,
  { dispatcher, capacity, log }: Services,
): Promise<Listener> {
  if (Buffer.byteLength(path) > MAX_PATH_BYTES) {
    throw unusable(`A socket path may have ${MAX_PATH_BYTES} bytes, and ${path} has more`);
  }
  await clearStale(path);

  const connections = new Set<Connection>();
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    if (!capacity.admit(socket)) return capacity.dismiss(socket, farewell(busy()));
    const connection = new Connection(socket, dispatcher, capacity);
    connections.add(connection);
    connection.finished.then(() => connections.delete(connection));
  });
  // The socket is private from its first moment: a chmod afterwards would leave a gap.
  const umask = process.umask(0o177);
  try {
    server.listen({ path, backlog: BACKLOG });
  } finally {
    process.umask(umask);
  }
  await listening(server, 'UDS', log);
  chmodSync(path, mode);

  return {
    async drain() {
      server.close();
      for (const connection of connections) connection.drain();
      await Promise.all([...connections].map(({ finished }) => finished));
    },
    destroy() {
      for (const connection of connections) connection.destroy();
    },
  };
}
