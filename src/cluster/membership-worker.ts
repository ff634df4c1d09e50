/** The thread that joins the group and sends heartbeats, however long the main one is busy. */
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { toOrreryError } from '../core/index.ts';
import { createGroupMember } from '../ingest/index.ts';
import { assign, type Note, type Offer } from './assignor.ts';
import {
  clockMs,
  type FromThread,
  LEASE_GENERATION,
  LEASE_UNTIL_MS,
  MAIN_SEEN_MS,
  type ThreadData,
  type ToThread,
} from './membership-protocol.ts';

/** A main thread that is stuck for this long loses its partitions. */
const STUCK_MS = 300_000n;
const MAX_HEARTBEAT_MS = 500;

const { group, partitions, cells, ...wishes }: ThreadData = workerData;
const member = await createGroupMember({ ...group, protocol: 'orrery-sticky-1' });
const send = (message: FromThread) => parentPort?.postMessage(message);
let offer: Offer = { ...wishes, generation: -1, owned: [] };
let mustJoin = true;
let isLeaving = false;
let isTroubled = false;

parentPort?.on('message', async (message: ToThread) => {
  if (message !== 'leave') {
    offer = { ...offer, ...message };
    return;
  }
  isLeaving = true;
  await member.leave().catch(() => {});
  process.exit();
});

/** The session that Kafka renews on a request lasts at least this long from when it was sent. */
function renewLease(sentMs: bigint): void {
  Atomics.store(cells, LEASE_GENERATION, BigInt(offer.generation));
  Atomics.store(cells, LEASE_UNTIL_MS, sentMs + BigInt(Math.floor(group.sessionTimeoutMs)));
}

async function step(): Promise<void> {
  if (mustJoin) {
    const share = await member.join<Offer, Note>(offer, (offers) => assign(offers, partitions));
    if (share === undefined) return;
    const { generation, partitions: owned, note } = share;
    offer = { ...offer, generation, owned };
    send({ assignment: { generation, owned, ...note } });
  }
  const sentMs = clockMs();
  mustJoin = !(await member.heartbeat());
  if (!mustJoin) renewLease(sentMs);
}

while (!isLeaving) {
  try {
    if (clockMs() - Atomics.load(cells, MAIN_SEEN_MS) < STUCK_MS) await step();
    isTroubled = false;
  } catch (thrown) {
    const { code, message, suggestion } = toOrreryError(thrown);
    if (isLeaving) break;
    if (code !== 'UNAVAILABLE' && code !== 'BROKER_UNREACHABLE') {
      send({ fatal: { code, message, suggestion } });
      break;
    }
    if (!isTroubled) send({ warning: `${message}; trying again` });
    isTroubled = true;
  }
  const isUrgent = mustJoin && !isTroubled;
  await sleep(isUrgent ? 10 : Math.min(group.sessionTimeoutMs / 6, MAX_HEARTBEAT_MS));
}
