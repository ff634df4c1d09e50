import type { Bus, Parked } from '../../bus/index.ts';
import { defineMethod, type Method, RawJson } from '../rpc/method.ts';
import { count, limit, pageLimit, text } from './bus-shapes.ts';

const aliases = { dlq_node: 'id' };

function parkedJson({ id, reader, sequence, reason, parkedAtMs, event }: Parked): string {
  const facts = { id, topic: reader.topic, [reader.kind]: reader.name, seq: sequence, reason };
  return `${JSON.stringify(facts).slice(0, -1)},"parked_at_ms":${parkedAtMs},"event":${event}}`;
}

export function parkedMethods({ parking }: Bus): Method[] {
  return [
    defineMethod({
      name: 'dlq.list',
      description: 'List a page of the parked events',
      access: 'read',
      params: { topic: text.nullish(), after_id: count.default(0), limit },
      run({ topic, after_id, limit }) {
        const bounds = pageLimit(limit);
        const wanted = parking
          .list()
          .filter(({ id, reader }) => id > after_id && (topic ?? reader.topic) === reader.topic);
        const rows: string[] = [];
        for (let bytes = 0; rows.length < Math.min(wanted.length, bounds.events); ) {
          bytes += wanted[rows.length].event.length;
          rows.push(parkedJson(wanted[rows.length]));
          if (bytes >= bounds.bytes) break;
        }
        const hasMore = rows.length < wanted.length;
        return new RawJson(`{"entries":[${rows.join(',')}],"has_more":${hasMore}}`);
      },
    }),
    defineMethod({
      name: 'dlq.redrive',
      description: 'Publish a parked event again, for the reader that parked it',
      access: 'write',
      params: { id: count },
      aliases,
      run: ({ id }) => ({ redriven: true, sequence: parking.redrive(id) }),
    }),
    defineMethod({
      name: 'dlq.drop',
      description: 'Discard a parked event',
      access: 'write',
      params: { id: count },
      aliases,
      run({ id }) {
        parking.drop(id);
        return { dropped: true };
      },
    }),
  ];
}
