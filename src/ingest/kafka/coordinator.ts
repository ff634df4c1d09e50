import { setTimeout as sleep } from 'node:timers/promises';
import type { Cluster } from 'kafkajs';
import { rootCause } from './failure.ts';

const KINDS = { group: 0, transaction: 1 };
/** How long a coordinator may stay busy with the transaction before, or with starting up. */
const BUSY_MS = 30_000;
const BUSY = /^(CONCURRENT_TRANSACTIONS|GROUP_LOAD_IN_PROGRESS|GROUP_COORDINATOR_NOT_AVAILABLE)$/;

interface Finder {
  findGroupCoordinator(fields: object): Promise<{ coordinator: { nodeId: number } }>;
}

/** kafkajs would back off for 300 ms, and the previous transaction is nearly always still closing. */
export async function whenFree<T>(request: () => Promise<T>): Promise<T> {
  for (let waitedMs = 0; ; ) {
    try {
      return await request();
    } catch (error) {
      if (!BUSY.test(rootCause(error).type ?? '') || waitedMs > BUSY_MS) throw error;
    }
    const pauseMs = Math.min(1 + waitedMs / 4, 250);
    await sleep(pauseMs);
    waitedMs += pauseMs;
  }
}

/** The cluster must have its metadata. kafkajs's own search hides why it failed, a denial included. */
export async function findCoordinator<Broker>(
  cluster: Cluster,
  kind: keyof typeof KINDS,
  key: string,
): Promise<Broker> {
  const finder = (await cluster.findControllerBroker()) as unknown as Finder;
  const asked = { groupId: key, coordinatorType: KINDS[kind] };
  const { coordinator } = await whenFree(() => finder.findGroupCoordinator(asked));
  return (await cluster.findBroker({ nodeId: String(coordinator.nodeId) })) as Broker;
}
