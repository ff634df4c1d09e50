import { z } from 'zod';
import type { Bus, Delivery } from '../../bus/index.ts';
import { defineMethod, type Method, type Push } from '../rpc/method.ts';
import { pump, start, streamParams, text } from './bus-shapes.ts';

const follower = { name: text, pattern: text };

function pushesWithTopic({ topic, events }: Delivery): Push[] {
  const opening = `{"topic":${JSON.stringify(topic)},`;
  return events.map((event) => ({ name: 'event', json: opening + event.slice(1) }));
}

export function patternMethods(bus: Bus): Method[] {
  const { consumers } = bus;
  const streaming = new Set<{ name: string; pattern: string }>();
  return [
    defineMethod({
      name: 'pattern.topics_matching',
      description: 'List the topics that match a pattern',
      access: 'read',
      params: { pattern: text },
      run: ({ pattern }) => ({ topics: consumers.topicsMatching(pattern) }),
    }),
    defineMethod({
      name: 'pattern.register_consumer',
      description: 'Register a consumer on every topic that matches, now or later',
      access: 'write',
      params: { ...follower, start },
      run: ({ start, ...follower }) => ({
        registered: true,
        matched_topics: consumers.registerPattern(follower, start),
      }),
    }),
    defineMethod({
      name: 'pattern.drop_consumer',
      description: 'Delete a pattern consumer, and its consumer on each topic',
      access: 'write',
      params: follower,
      run: (follower) => ({ dropped: consumers.dropPattern(follower) }),
    }),
    defineMethod({
      name: 'pattern.list_consumers',
      description: 'List the pattern consumers, with the topics they match',
      access: 'read',
      params: {},
      run: () => ({
        consumers: consumers
          .patterns()
          .map((each) => ({ ...each, matched_topics: consumers.topicsMatching(each.pattern) })),
      }),
    }),
    defineMethod({
      name: 'pattern.subscribe',
      description: "Stream a pattern consumer's events, registering it if it is new",
      access: 'write',
      params: {
        ...follower,
        ...streamParams,
        query: z.literal('', 'events cannot be filtered by a query').nullish(),
      },
      run({ name, pattern, auto_ack }, call) {
        const follower = { name, pattern };
        const open = () => consumers.subscribePattern(follower, auto_ack);
        call.stream(async (outlet) => {
          streaming.add(follower);
          await pump(bus, open, pushesWithTopic)(outlet).finally(() => streaming.delete(follower));
        });
        const matched_topics = consumers.registerPattern(follower);
        return { subscribed: true, streaming: true, mode: 'pattern', matched_topics };
      },
    }),
    defineMethod({
      name: 'pattern.list_subscriptions',
      description: 'List the pattern streams that are open',
      access: 'read',
      params: {},
      run: () => ({ subscriptions: [...streaming] }),
    }),
  ];
}
