/** Parameters and results that several families of bus methods share. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { z } from 'zod';
import type { Bus, Delivery, Page, PageLimit, ReaderInfo, Subscription } from '../../bus/index.ts';
import { type Push, RawJson, type Stream } from '../rpc/method.ts';

const DEFAULT_PAGE_EVENTS = 1000;
const MAX_PAGE_EVENTS = 100_000;
const MAX_PAGE_BYTES = 32 << 20;
/** What `setTimeout` can wait. */
export const MAX_WAIT_MS = 2 ** 31 - 1;

export const text = z.string();
export const count = z.int().min(0);
/** Checked by the bus, which has its own error code for it. */
export const payload = z.unknown().describe('A flat map');
export const limit = z
  .union([z.number(), z.bigint()])
  .nullish()
  .describe(`Default ${DEFAULT_PAGE_EVENTS}; clamped to 1..${MAX_PAGE_EVENTS}`);
export const start = z
  .union([z.enum(['beginning', 'latest']), count])
  .nullish()
  .transform((given) => given ?? 'beginning');
export const streamParams = {
  poll_ms: count.nullish().describe('Without effect: a publish wakes its subscribers'),
  auto_ack: z.boolean().default(true).describe('Acknowledge each event as it is sent'),
};

/** Counts the requests that succeeded, for `/metrics`. */
export class BusCounters {
  publish = 0;
  publish_batch = 0;
  publish_batch_events = 0;
  ack = 0;
  nack = 0;
  register_consumer = 0;
  register_group_member = 0;
  drop_consumer = 0;
  checkpoints = 0;
}

export function pageLimit(given: number | bigint | null | undefined): PageLimit {
  const events = Math.floor(Number(given ?? DEFAULT_PAGE_EVENTS));
  return { events: Math.max(1, Math.min(events, MAX_PAGE_EVENTS)), bytes: MAX_PAGE_BYTES };
}

export function pageResult({ events, hasMore }: Page): RawJson {
  return new RawJson(`{"events":[${events.join(',')}],"has_more":${hasMore}}`);
}

export function readerRow({ id, name, topic, lastAcked, head, lag }: ReaderInfo) {
  return { id, name, topic, last_acked_seq: lastAcked, cursor: lastAcked, head_seq: head, lag };
}

export function eventPushes({ events }: Delivery): Push[] {
  return events.map((json) => ({ name: 'event', json }));
}

/**
 * Pushes a subscription's events. Nothing is taken before the client can be written to, so a slow
 * one has its backlog on disk, and nothing is sent before it is durable.
 */
export function pump(bus: Bus, open: () => Subscription, pushesOf = eventPushes): Stream {
  return async (outlet) => {
    const subscription = open();
    const close = () => subscription.close();
    outlet.signal.addEventListener('abort', close);
    try {
      for (await outlet.ready(); !outlet.signal.aborted; await outlet.ready()) {
        const delivery = subscription.take();
        if (!delivery) {
          await subscription.changed();
          continue;
        }
        await bus.durable();
        outlet.send(pushesOf(delivery));
        await nextTurn();
      }
    } finally {
      outlet.signal.removeEventListener('abort', close);
      close();
    }
  };
}
