import { z } from 'zod';
import { type Bus, type Delivery, REPLY_TOPIC_PREFIX } from '../../bus/index.ts';
import { OrreryError, toOrreryError } from '../../core/index.ts';
import { worldNameFault } from '../../database/index.ts';
import { isRecord } from '../rpc/dispatcher.ts';
import { defineMethod, type Method, type Push, RawJson } from '../rpc/method.ts';
import {
  type BusCounters,
  count,
  limit,
  pageLimit,
  pageResult,
  payload,
  pump,
  text,
} from './bus-shapes.ts';

const BY_NAME = { name: 'topic' };
const worldName = text.refine((name) => !worldNameFault(name), 'not a valid name for a world');
const retention = { max_events: count.nullish(), max_age_ms: count.nullish() };
const eventParams = {
  data: payload.nonoptional(),
  headers: payload.optional(),
  producer: text.nullish().describe('With `ordinal`, makes the publish safe to repeat'),
  ordinal: count.nullish(),
};

function retentionOf(given: { max_events?: number | null; max_age_ms?: number | null }) {
  return { maxEvents: given.max_events ?? null, maxAgeMs: given.max_age_ms ?? null };
}

function originOf({ producer, ordinal }: { producer?: unknown; ordinal?: unknown }) {
  if (producer == null && ordinal == null) return undefined;
  if (typeof producer === 'string' && Number.isSafeInteger(ordinal)) {
    return { producer, ordinal: ordinal as number };
  }
  const message = "'producer', a string, and 'ordinal', an integer, go together";
  throw new OrreryError('MALFORMED_PARAMS', message);
}

/** The sequence is the SSE id, so that a browser resumes where it was cut off. */
function resumablePushes({ events }: Delivery): Push[] {
  return events.map((json) => ({ name: 'event', json, id: /\d+/.exec(json)?.[0] }));
}

export function topicMethods(bus: Bus, counters: BusCounters, defaultWorld: string): Method[] {
  const { topics } = bus;

  function publishBatch(topic: string, events: readonly unknown[], producer?: string | null) {
    topics.info(topic);
    const sequences: (number | null)[] = [];
    let failure: object | undefined;
    try {
      for (const event of events) {
        const { data, headers, ordinal } = isRecord(event) ? event : ({} as Record<string, never>);
        sequences.push(topics.publish(topic, data, headers, originOf({ producer, ordinal })));
      }
    } catch (thrown) {
      const { code, message } = toOrreryError(thrown);
      failure = {
        partial: true,
        error: { code, message: `Event ${sequences.length}: ${message}` },
      };
    }
    const published = sequences.filter((sequence) => sequence !== null);
    counters.publish_batch++;
    counters.publish_batch_events += published.length;
    return { sequences, count: published.length, first_sequence: published[0] ?? null, ...failure };
  }

  return [
    defineMethod({
      name: 'topic.create',
      description: 'Create a topic, optionally with a retention',
      access: 'write',
      params: { name: text, ...retention },
      aliases: { topic: 'name' },
      run(params) {
        const { id, name } = topics.create(params.name, retentionOf(params));
        return { id, name };
      },
    }),
    defineMethod({
      name: 'topic.list',
      description: 'List the topics, with their retention and sequences',
      access: 'read',
      params: {},
      run: () => ({
        topics: topics.names().map((name) => {
          const { id, maxEvents, maxAgeMs, first, head, world } = topics.info(name);
          const bounds = { max_events: maxEvents, max_age_ms: maxAgeMs };
          return { id, name, ...bounds, head_seq: head, retained: head + 1 - first, world };
        }),
      }),
    }),
    defineMethod({
      name: 'topic.publish',
      description: 'Publish one event',
      access: 'write',
      fireAndForget: true,
      params: { topic: text, ...eventParams },
      run(params) {
        const { topic, data, headers } = params;
        if (topic.startsWith(REPLY_TOPIC_PREFIX)) {
          bus.requests.reply(topic.slice(REPLY_TOPIC_PREFIX.length), data, headers);
          return { sequence: 1 };
        }
        const sequence = topics.publish(topic, data, headers, originOf(params));
        if (sequence === null) return { sequence, duplicate: true };
        counters.publish++;
        return new RawJson(`{"sequence":${sequence}}`);
      },
    }),
    defineMethod({
      name: 'topic.publish_batch',
      description: 'Publish events in order, stopping at the first that fails',
      access: 'write',
      fireAndForget: true,
      params: {
        topic: text,
        events: z.array(z.unknown()).describe('Each has `data`, and may have `headers`, `ordinal`'),
        producer: eventParams.producer,
      },
      run: ({ topic, events, producer }) => publishBatch(topic, events, producer),
    }),
    defineMethod({
      name: 'topic.events_after',
      description: 'Read a page of the events after a sequence',
      access: 'read',
      params: { topic: text, after_seq: count.default(0), limit },
      run: ({ topic, after_seq, limit }) =>
        pageResult(topics.eventsAfter(topic, after_seq, pageLimit(limit))),
    }),
    defineMethod({
      name: 'topic.next_seq',
      description: 'The sequence that the next event will get',
      access: 'read',
      params: { topic: text },
      aliases: BY_NAME,
      run: ({ topic }) => ({ next_seq: topics.info(topic).head + 1 }),
    }),
    defineMethod({
      name: 'topic.subscribe',
      description: 'Stream a topic without a consumer, from now or after a sequence',
      access: 'read',
      params: { topic: text, after_seq: count.nullish() },
      run({ topic, after_seq }, call) {
        const { head } = topics.info(topic);
        const after = after_seq ?? head;
        call.stream(pump(bus, () => topics.subscribe(topic, after), resumablePushes));
        return { streaming: true, mode: 'topic', after_seq: after };
      },
    }),
    defineMethod({
      name: 'topic.set_retention',
      description: 'Replace the bounds on a topic, and evict what is beyond them',
      access: 'write',
      params: { topic: text, ...retention },
      aliases: BY_NAME,
      run(params) {
        const evicted = topics.setRetention(params.topic, retentionOf(params));
        return { updated: true, topic: params.topic, evicted };
      },
    }),
    defineMethod({
      name: 'topic.set_source',
      description: "Feed a topic's events to a world as observations; a null world stops it",
      access: 'write',
      params: { topic: text, world: worldName.nullable().default(defaultWorld) },
      run({ topic, world }) {
        topics.setSource(topic, world);
        return { topic, world };
      },
    }),
    defineMethod({
      name: 'topic.purge',
      description: 'Evict every event, keeping the sequence, retention and readers',
      access: 'write',
      params: { topic: text },
      aliases: BY_NAME,
      run({ topic }) {
        const evicted = topics.purge(topic);
        return { topic, evicted, purged: evicted };
      },
    }),
    defineMethod({
      name: 'topic.delete',
      description: 'Delete a topic with its events, readers and parked events',
      access: 'write',
      params: { topic: text },
      aliases: BY_NAME,
      run({ topic }) {
        const { events, consumers, groups } = topics.delete(topic);
        const dropped = { consumers_dropped: consumers, groups_dropped: groups };
        return { topic, events_evicted: events, ...dropped, deleted: true };
      },
    }),
  ];
}
