/** Random histories, with restarts and compactions anywhere, against a model made of plain lists. */
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Bus, parseEvent } from '../../src/bus/index.ts';
import { SequenceSet } from '../../src/bus/sequence-set.ts';
import { MemoryDisk } from '../../src/log/index.ts';

const ALL = { events: 1e6, bytes: 1e9 };
const TOPICS = ['a', 'b'];
const MEMBERS = ['m0', 'm1'];

class ModelTopic {
  events: { sequence: number; timeMs: number }[] = [];
  head = 0;
  maxEvents: number | null = null;
  maxAgeMs: number | null = null;
  ordinal = -1;
  readonly consumed = new Set<number>();
  /** The member that holds an event, or `done`. */
  readonly owners = new Map<number, string>();

  retained(nowMs: number): number[] {
    this.events = this.events.filter(
      ({ sequence, timeMs }) =>
        sequence > this.head - (this.maxEvents ?? Infinity) &&
        timeMs >= nowMs - (this.maxAgeMs ?? Infinity),
    );
    return this.events.map(({ sequence }) => sequence);
  }
}

const step = fc.record({
  kind: fc.constantFrom(
    ...(['publish', 'publish', 'publish', 'repeat', 'retain', 'purge', 'recreate'] as const),
    ...([
      'ack',
      'nack',
      'take',
      'take',
      'settle',
      'leave',
      'wait',
      'flush',
      'compact',
      'restart',
    ] as const),
  ),
  topic: fc.constantFrom(...TOPICS),
  member: fc.constantFrom(...MEMBERS),
  n: fc.integer({ min: 1, max: 12 }),
  bound: fc.option(fc.nat(20)),
});

it('matches the model', async () => {
  const property = fc.asyncProperty(
    fc.array(step, { minLength: 30, maxLength: 80 }),
    async (steps) => {
      let nowMs = 1000;
      const options = { disk: new MemoryDisk(), now: () => nowMs };
      let bus = new Bus('bus', options);
      const models = new Map<string, ModelTopic>();
      const create = (topic: string) => {
        models.set(topic, new ModelTopic());
        bus.topics.create(topic);
        bus.consumers.register(topic, 'c');
        for (const member of MEMBERS) bus.groups.join({ topic, group: 'g', member });
      };
      const sequences = (events: string[]) => events.map((event) => parseEvent(event).sequence);
      TOPICS.forEach(create);

      for (const { kind, topic, member, n, bound } of steps) {
        const model = models.get(topic) as ModelTopic;
        const retained = model.retained(nowMs);
        const name = { topic, group: 'g', member };
        const held = retained.filter((each) => model.owners.get(each) === member);
        const published = () =>
          model.events.push({ sequence: ++model.head, timeMs: nowMs }) && model.head;
        switch (kind) {
          case 'publish':
            for (let i = 0; i < n; i++) {
              expect(bus.topics.publish(topic, { pad: 'x'.repeat(n ** 3 * 4) })).toBe(published());
            }
            break;
          case 'repeat': {
            const sequence = bus.topics.publish(topic, {}, null, { producer: 'p', ordinal: n });
            expect(sequence).toBe(n > model.ordinal ? published() : null);
            model.ordinal = Math.max(model.ordinal, n);
            break;
          }
          case 'retain':
            model.maxEvents = n % 2 ? bound : null;
            model.maxAgeMs = n % 3 ? null : bound;
            bus.topics.setRetention(topic, {
              maxEvents: model.maxEvents,
              maxAgeMs: model.maxAgeMs,
            });
            break;
          case 'purge':
            expect(bus.topics.purge(topic)).toBe(retained.length);
            model.events = [];
            break;
          case 'recreate':
            expect(bus.topics.delete(topic).events).toBe(retained.length);
            create(topic);
            break;
          case 'ack':
            bus.consumers.ack(topic, 'c', n * 3);
            for (let i = 1; i <= Math.min(n * 3, model.head); i++) model.consumed.add(i);
            break;
          case 'nack':
            if (retained[n] === undefined) break;
            bus.parking.nack({ kind: 'consumer', topic, name: 'c' }, retained[n], 'why');
            model.consumed.add(retained[n]);
            break;
          case 'take': {
            const wanted = retained.filter((each) => (model.owners.get(each) ?? member) === member);
            const page = bus.groups.pending(name, { ...ALL, events: n });
            expect([sequences(page.events), page.hasMore]).toEqual([
              wanted.slice(0, n),
              wanted.length > n,
            ]);
            for (const each of wanted.slice(0, n)) model.owners.set(each, member);
            break;
          }
          case 'settle':
            bus.groups.ack(topic, 'g', member, held.slice(0, n).at(-1) ?? 0);
            for (const each of held.slice(0, n)) model.owners.set(each, 'done');
            break;
          case 'leave':
            bus.groups.leave(name);
            bus.groups.join(name);
            for (const each of held) model.owners.delete(each);
            break;
          case 'wait':
            nowMs += n;
            break;
          case 'flush':
            await bus.durable();
            break;
          case 'compact':
            await bus.compact();
            break;
          case 'restart': {
            const facts = () => [bus.consumers.list(), bus.groups.list(), bus.parking.list()];
            const before = facts();
            await bus.close();
            bus = new Bus('bus', options);
            expect(facts()).toEqual(before);
          }
        }
        const after = models.get(topic) as ModelTopic;
        expect(sequences(bus.topics.eventsAfter(topic, 0, ALL).events)).toEqual(
          after.retained(nowMs),
        );
        expect(sequences(bus.consumers.pending(topic, 'c', ALL).events)).toEqual(
          after.retained(nowMs).filter((each) => !after.consumed.has(each)),
        );
      }
      await bus.close();
    },
  );
  await fc.assert(property, { seed: 6, numRuns: 100 });
});

it('a sequence set matches a plain set', () => {
  const edit = fc.tuple(
    fc.boolean(),
    fc.integer({ min: 1, max: 40 }),
    fc.integer({ min: -1, max: 8 }),
  );
  const spread = (ranges: readonly (readonly [number, number])[]) =>
    ranges.flatMap(([low, high]) => Array.from({ length: high - low + 1 }, (_, i) => low + i));
  const property = fc.property(fc.array(edit, { maxLength: 30, size: 'max' }), (edits) => {
    const set = new SequenceSet();
    const model = new Set<number>();
    for (const [adding, low, length] of edits) {
      set[adding ? 'add' : 'remove']([[low, low + length]]);
      for (const each of spread([[low, low + length]])) model[adding ? 'add' : 'delete'](each);
    }
    const window = spread([[5, 35]]);
    expect(spread(set.within(5, 35))).toEqual(window.filter((each) => model.has(each)));
    expect(spread(set.gaps(5, 35))).toEqual(window.filter((each) => !model.has(each)));
    expect(set.size).toBe(model.size);
    expect(set.prefix).toBe(spread([[1, 50]]).findIndex((each) => !model.has(each)));
  });
  fc.assert(property, { seed: 6, numRuns: 300 });
});
