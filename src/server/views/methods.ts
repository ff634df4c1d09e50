import { z } from 'zod';
import { OrreryError } from '../../core/index.ts';
import type { LiveSource } from '../../database/index.ts';
import { type ViewLog, ViewReader, type ViewUpdate } from '../../sinks/index.ts';
import { record, world } from '../methods/graph-shapes.ts';
import { type Call, defineMethod, type Method, RawJson } from '../rpc/method.ts';
import type { Graphs } from '../worlds.ts';
import type { ViewLogs } from './logs.ts';
import { Subscriber } from './subscriber.ts';
import { Turns } from './turns.ts';

const DEFAULT_CREDIT = 64;
const MAX_CREDIT = 2 ** 31;

export class ViewCounters {
  subscribers = 0;
  deltas = 0;
  gaps = 0;

  readonly count = ({ gap }: ViewUpdate): void => {
    this.deltas++;
    if (gap) this.gaps++;
  };
}

const subject = {
  view: z.string().nullish().describe('A stored view'),
  query: z.string().nullish().describe('A query, in place of a stored view'),
  params: record.nullish().describe("The value of each of the query's $parameters"),
  world,
};
type Subject = z.output<z.ZodObject<typeof subject>>;

function sourceOf({ view, query }: Subject): LiveSource {
  if (view != null && query == null) return { view };
  if (query != null && view == null) return query;
  throw new OrreryError('MALFORMED_PARAMS', "Give either 'view' or 'query'", { field: 'view' });
}

function replay(log: ViewLog, fromSeq: number): RawJson | object {
  if (fromSeq < log.earliestSeq) {
    return {
      gap: true,
      requested_seq: fromSeq,
      earliest_available_seq: log.earliestSeq,
      dropped_count: log.evicted,
      recovery_hint: 'Subscribe again: the first delta holds all rows.',
    };
  }
  const replayed = [...log.after(0)]
    .filter(({ seq }) => seq >= fromSeq)
    .map(({ seq, added, removed }) => `{"seq":${seq},"added":[${added}],"removed":[${removed}]}`);
  const nextSeq = Math.max(fromSeq, log.database.seq + 1);
  return new RawJson(`{"gap":false,"replayed":[${replayed}],"next_seq":${nextSeq}}`);
}

export function viewMethods(graphs: Graphs, logs: ViewLogs, counters: ViewCounters): Method[] {
  const byConnection = new WeakMap<AbortSignal, Map<number, Subscriber>>();
  const turns = new Turns();
  let lastId = 0;

  const subscribersOf = ({ signal }: Call) => {
    const subscribers = byConnection.get(signal) ?? new Map<number, Subscriber>();
    byConnection.set(signal, subscribers);
    return subscribers;
  };
  const lease = async (given: Subject) => {
    const source = sourceOf(given);
    return logs.lease(await graphs.open(given.world, 'read'), source, given.params ?? undefined);
  };

  return [
    defineMethod({
      name: 'view.subscribe',
      description: "Push a view's rows, and then what each commit changes",
      access: 'read',
      detailedErrors: true,
      params: {
        ...subject,
        credit: z
          .int()
          .min(0)
          .max(MAX_CREDIT)
          .nullable()
          .default(DEFAULT_CREDIT)
          .describe('How many deltas may be sent; null for no limit'),
        cursor: z.string().nullish().describe('Go on after the delta that had this cursor'),
        snapshots: z.boolean().default(false).describe('Send all rows, in order, every time'),
      },
      async run(given, call) {
        const { log, release } = await lease(given);
        const id = ++lastId;
        const credit = given.credit ?? Number.POSITIVE_INFINITY;
        const reader = new ViewReader(log, given.cursor ?? undefined);
        const terms = { id, credit, snapshots: given.snapshots };
        const subscriber = new Subscriber(reader, terms, turns, counters.count);
        const subscribers = subscribersOf(call);
        try {
          call.stream(async (outlet) => {
            counters.subscribers++;
            await subscriber.run(outlet);
            counters.subscribers--;
            subscribers.delete(id);
            release();
          });
        } catch (error) {
          release();
          throw error;
        }
        subscribers.set(id, subscriber);
        return { subscribed: true, view: log.name, subscription_id: id, columns: log.columns };
      },
    }),
    defineMethod({
      name: 'view.credit',
      description: 'Let a subscription of this connection send more deltas',
      access: 'read',
      fireAndForget: true,
      params: { subscription_id: z.int(), n: z.int().min(1).max(MAX_CREDIT) },
      run({ subscription_id: id, n }, call) {
        const credit = subscribersOf(call).get(id)?.grant(n);
        if (credit !== undefined) return { credit: Number.isFinite(credit) ? credit : null };
        throw new OrreryError('MALFORMED_PARAMS', `This connection has no subscription ${id}`, {
          field: 'subscription_id',
        });
      },
    }),
    defineMethod({
      name: 'view.unsubscribe',
      description: 'End a subscription of this connection',
      access: 'read',
      params: { subscription_id: z.int() },
      run({ subscription_id: id }, call) {
        const subscribers = subscribersOf(call);
        subscribers.get(id)?.cancel();
        return { unsubscribed: subscribers.delete(id) };
      },
    }),
    defineMethod({
      name: 'view.replay',
      description: "A view's recent deltas, from a seq on",
      access: 'read',
      detailedErrors: true,
      params: { ...subject, from_seq: z.int().min(0).describe('Inclusive') },
      async run(given, call) {
        const { log, release } = await lease(given);
        const result = replay(log, given.from_seq);
        release();
        call.holdUntil(log.durable());
        return result;
      },
    }),
  ];
}
