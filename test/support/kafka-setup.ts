import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type Broker, startBroker } from './kafka-broker.ts';

/**
 * Vitest's global set-up. Test files run in processes of their own, so they ask this loopback
 * server for the broker: it starts at the first request, and a run that needs none starts none.
 */
export default async function setup(): Promise<() => Promise<void>> {
  let broker: Promise<Broker> | undefined;
  const server = createServer((_request, response) => {
    broker ??= startBroker();
    broker.then(
      ({ address }) => response.end(address),
      (error) => response.writeHead(500).end(String(error)),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  process.env.TEST_BROKER_FINDER = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return async () => {
    server.close().closeAllConnections();
    await (await broker?.catch(() => undefined))?.stop();
  };
}
