import { EVENT_STREAM, type Route } from '../http/route.ts';

const TOPIC = { topic: 'The topic' };
const POLL = { 'poll_ms?': 'Without effect: a publish wakes its subscribers' };

export const EVENT_ROUTES: readonly Route[] = [
  {
    method: 'GET',
    path: '/v1/sse/events',
    description: "Stream a consumer's events, acknowledging each as it is sent",
    access: 'write',
    query: { consumer: 'The consumer, which is registered if it is new', ...TOPIC, ...POLL },
    returns: EVENT_STREAM,
    handle: (exchange) =>
      exchange.subscribe('consumer.subscribe', {
        name: exchange.query('consumer'),
        topic: exchange.query('topic'),
      }),
  },
  {
    method: 'GET',
    path: '/v1/sse/group',
    description: "Stream a group member's share of the events, acknowledging each as it is sent",
    access: 'write',
    query: { group: 'The queue group', member: 'The member', ...TOPIC, ...POLL },
    returns: EVENT_STREAM,
    handle: (exchange) =>
      exchange.subscribe('group.subscribe', {
        group: exchange.query('group'),
        member: exchange.query('member'),
        topic: exchange.query('topic'),
      }),
  },
  {
    method: 'GET',
    path: '/v1/sse/topic',
    description: 'Stream a topic without a consumer, resuming from Last-Event-ID',
    access: 'read',
    query: { ...TOPIC, 'after_seq?': 'Start after this sequence, rather than from now' },
    returns: EVENT_STREAM,
    handle(exchange) {
      const resumed = exchange.request.headers['last-event-id'];
      return exchange.subscribe('topic.subscribe', {
        topic: exchange.query('topic'),
        after_seq: resumed ? Number(resumed) : exchange.queryNumber('after_seq'),
      });
    },
  },
];
