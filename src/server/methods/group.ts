import { z } from 'zod';
import type { Bus, GroupInfo } from '../../bus/index.ts';
import { defineMethod, type Method } from '../rpc/method.ts';
import {
  type BusCounters,
  count,
  limit,
  MAX_WAIT_MS,
  pageLimit,
  pageResult,
  pump,
  readerRow,
  start,
  streamParams,
  text,
} from './bus-shapes.ts';

const group = { group: text, topic: text };
const member = { ...group, member: text };
const aliases = { name: 'member' };

function groupRow(info: GroupInfo) {
  return { ...readerRow(info), group: info.name, members: info.members, in_flight: info.inFlight };
}

export function groupMethods(bus: Bus, counters: BusCounters): Method[] {
  const { groups } = bus;
  return [
    defineMethod({
      name: 'group.register_member',
      description: 'Add a member to a queue group, creating the group if it is new',
      access: 'write',
      params: {
        ...member,
        start,
        ack_wait_ms: z.int().min(1).max(MAX_WAIT_MS).optional().describe('Default 30000'),
      },
      aliases,
      run({ start, ack_wait_ms, ...name }) {
        const { id, lastAcked } = groups.join(name, start, ack_wait_ms);
        counters.register_group_member++;
        return { registered: true, id, ...name, last_acked_seq: lastAcked };
      },
    }),
    defineMethod({
      name: 'group.drop_member',
      description: 'Remove a member, and give what it had not acknowledged to the others',
      access: 'write',
      params: member,
      aliases,
      run: (name) => ({ dropped: groups.leave(name) }),
    }),
    defineMethod({
      name: 'group.pending',
      description: 'Take a page of events for one member, its unacknowledged ones included',
      access: 'write',
      params: { ...member, limit },
      aliases,
      run: ({ limit, ...name }) => pageResult(groups.pending(name, pageLimit(limit))),
    }),
    defineMethod({
      name: 'group.ack',
      description: "Acknowledge a member's events up to a sequence; without a member, everyone's",
      access: 'write',
      fireAndForget: true,
      params: { ...group, member: text.nullish(), up_to_seq: count },
      aliases: { ...aliases, seq: 'up_to_seq' },
      run({ group, topic, member, up_to_seq }) {
        const { lastAcked } = groups.ack(topic, group, member ?? undefined, up_to_seq);
        counters.ack++;
        return { acked_to: lastAcked };
      },
    }),
    defineMethod({
      name: 'group.nack',
      description: 'Park an event that the group cannot handle',
      access: 'write',
      fireAndForget: true,
      params: { ...group, seq: count, reason: text.nullish() },
      run({ group, topic, seq, reason }) {
        const { id } = bus.parking.nack({ kind: 'group', topic, name: group }, seq, reason ?? '');
        counters.nack++;
        return { nacked: true, dlq_node: id };
      },
    }),
    defineMethod({
      name: 'group.reset',
      description: 'Move an existing group to a sequence, back or forward',
      access: 'write',
      params: { ...group, to_seq: count },
      aliases: { to: 'to_seq' },
      run: ({ group, topic, to_seq }) => groupRow(groups.reset(topic, group, to_seq)),
    }),
    defineMethod({
      name: 'group.list',
      description: 'List the queue groups, with their members and lag',
      access: 'read',
      params: {},
      run: () => ({ groups: groups.list().map(groupRow) }),
    }),
    defineMethod({
      name: 'group.drop',
      description: 'Delete a queue group',
      access: 'write',
      params: group,
      run: ({ group, topic }) => ({ dropped: groups.drop(topic, group) }),
    }),
    defineMethod({
      name: 'group.subscribe',
      description: "Stream a member's share of the events, registering it if it is new",
      access: 'write',
      params: { ...member, ...streamParams, max_in_flight: z.int().min(1).default(256) },
      aliases,
      run({ group, topic, member, auto_ack, max_in_flight }, call) {
        const name = { group, topic, member };
        const options = { autoAck: auto_ack, maxInFlight: max_in_flight };
        call.stream(pump(bus, () => groups.subscribe(name, options)));
        groups.join(name);
        return { streaming: true, mode: 'group' };
      },
    }),
  ];
}
