import type { Bus } from '../../bus/index.ts';
import { defineMethod, type Method } from '../rpc/method.ts';
import {
  type BusCounters,
  count,
  limit,
  pageLimit,
  pageResult,
  pump,
  readerRow,
  start,
  streamParams,
  text,
} from './bus-shapes.ts';

const consumer = { name: text, topic: text };
const aliases = { consumer: 'name' };

export function consumerMethods(bus: Bus, counters: BusCounters): Method[] {
  const { consumers } = bus;
  return [
    defineMethod({
      name: 'consumer.register',
      description: 'Create a consumer; one that exists keeps its place',
      access: 'write',
      params: { ...consumer, start },
      aliases,
      run({ name, topic, start }) {
        const { id, lastAcked } = consumers.register(topic, name, start);
        counters.register_consumer++;
        return { registered: true, id, name, topic, last_acked_seq: lastAcked };
      },
    }),
    defineMethod({
      name: 'consumer.pending',
      description: 'Read a page of the events not yet acknowledged',
      access: 'read',
      params: { ...consumer, limit },
      aliases,
      run: ({ name, topic, limit }) => pageResult(consumers.pending(topic, name, pageLimit(limit))),
    }),
    defineMethod({
      name: 'consumer.ack',
      description: 'Acknowledge every event up to a sequence',
      access: 'write',
      fireAndForget: true,
      params: { ...consumer, up_to_seq: count },
      aliases: { ...aliases, seq: 'up_to_seq' },
      run({ name, topic, up_to_seq }) {
        const { lastAcked } = consumers.ack(topic, name, up_to_seq);
        counters.ack++;
        return { acked_to: lastAcked };
      },
    }),
    defineMethod({
      name: 'consumer.nack',
      description: 'Park an event that cannot be handled',
      access: 'write',
      fireAndForget: true,
      params: { ...consumer, seq: count, reason: text.nullish() },
      aliases,
      run({ name, topic, seq, reason }) {
        const { id } = bus.parking.nack({ kind: 'consumer', topic, name }, seq, reason ?? '');
        counters.nack++;
        return { nacked: true, dlq_node: id };
      },
    }),
    defineMethod({
      name: 'consumer.reset',
      description: 'Move an existing consumer to a sequence, back or forward',
      access: 'write',
      params: { ...consumer, to_seq: count },
      aliases: { ...aliases, to: 'to_seq' },
      run({ name, topic, to_seq }) {
        const { id, lastAcked } = consumers.reset(topic, name, to_seq);
        return { id, name, topic, last_acked_seq: lastAcked, reset_to: lastAcked };
      },
    }),
    defineMethod({
      name: 'consumer.list',
      description: 'List the consumers, with their lag',
      access: 'read',
      params: {},
      run: () => ({ consumers: consumers.list().map(readerRow) }),
    }),
    defineMethod({
      name: 'consumer.drop',
      description: 'Delete a consumer',
      access: 'write',
      params: consumer,
      aliases,
      run({ name, topic }) {
        const dropped = consumers.drop(topic, name);
        counters.drop_consumer++;
        return { dropped };
      },
    }),
    defineMethod({
      name: 'consumer.subscribe',
      description: "Stream a consumer's events, registering it if it is new",
      access: 'write',
      params: { ...consumer, ...streamParams },
      aliases,
      run({ name, topic, auto_ack }, call) {
        call.stream(pump(bus, () => consumers.subscribe(topic, name, auto_ack)));
        consumers.register(topic, name);
        return { streaming: true, mode: 'consumer' };
      },
    }),
  ];
}
