/** What commands need in order to write to a directory that a daemon holds. */
import { z } from 'zod';
import {
  decodeValue,
  isMap,
  type Json,
  OBSERVATION_CLASSES,
  type ValueMap,
} from '../../core/index.ts';
import type { Database, RelationshipRow } from '../../database/index.ts';
import { type Access, type Call, defineMethod, type Method } from '../rpc/method.ts';
import type { Graphs } from '../worlds.ts';
import { world } from './graph-shapes.ts';

function decodeMap(json: unknown, context: z.RefinementCtx): ValueMap {
  try {
    const value = decodeValue(json as Json);
    if (isMap(value)) return value;
  } catch {
    // Whatever the fault, the caller is told what was expected.
  }
  context.addIssue('expected {"$map": [[key, value], …]}');
  return z.NEVER;
}

const taggedMap = z.unknown().transform(decodeMap).describe('A map, as the log encodes values');
/** JSON has no NaN or infinity, and a number that is one must still reach the dead letters. */
const anyNumber = z
  .union([z.number(), z.bigint(), z.enum(['NaN', 'Infinity', '-Infinity'])])
  .transform(Number);
const text = z.string();
const keys = z.union([text, z.array(text)]);
const endpoint = z.object({ label: text, keys });

const observation = z.object({
  label: text,
  id: text,
  relation: z.object({ type: text, targetLabel: text, targetId: text }).nullable(),
  source: text,
  timeUs: anyNumber,
  confidence: anyNumber,
  class: z.enum(OBSERVATION_CLASSES),
  position: z
    .object({ geodetic: z.boolean(), x: anyNumber, y: anyNumber, z: anyNumber.nullable() })
    .nullable(),
  properties: taggedMap.nullable(),
  retract: z.boolean(),
  offset: z.int(),
});
const rejection = z.object({
  offset: z.int(),
  reason: text,
  source: text.optional(),
  id: text.optional(),
  bytes: z.base64().transform((encoded) => Buffer.from(encoded, 'base64')),
});
const position = z.object({
  stream: text,
  name: text.optional(),
  next: z.int(),
  mark: text.optional(),
});

export function graphMethods(graphs: Graphs): Method[] {
  async function using<T>(
    name: string | null | undefined,
    purpose: Access,
    call: Call,
    work: (database: Database) => T,
  ): Promise<T> {
    const database = await graphs.open(name, purpose);
    if (purpose === 'write') await database.ready();
    const result = work(database);
    call.holdUntil(database.durable());
    return result;
  }

  return [
    defineMethod({
      name: 'graph.stats',
      description: "A world's size and seq, and the names of all worlds",
      access: 'read',
      params: { world },
      run: ({ world }, call) =>
        using(world, 'read', call, (database) => {
          const { nodes, relationships, seq, earliestSeq, clockMs, deadLetters } = database.stats();
          const past = { earliest_seq: earliestSeq, clock_ms: clockMs, dead_letters: deadLetters };
          const worlds = graphs.source.names();
          return { world: database.name, nodes, relationships, seq, ...past, worlds };
        }),
    }),
    defineMethod({
      name: 'graph.commit',
      internal: true,
      description: 'Commit decoded observations together with their stream position',
      access: 'write',
      params: {
        world: text,
        position: position.nullable(),
        observations: z.array(observation),
        rejections: z.array(rejection),
      },
      async run(batch, call) {
        const { receipt, durable } = await graphs.commit(batch);
        call.holdUntil(durable);
        return receipt;
      },
    }),
    defineMethod({
      name: 'graph.position',
      internal: true,
      description: 'How far a world has read a stream',
      access: 'write',
      params: { world, stream: text },
      run: ({ world, stream }, call) =>
        using(world, 'write', call, (database) => ({
          position: database.position(stream) ?? null,
        })),
    }),
    defineMethod({
      name: 'graph.merge_nodes',
      internal: true,
      description: 'Find or create nodes by their keys, and set their properties',
      access: 'write',
      params: { world, label: text, keys, rows: z.array(taggedMap) },
      run: ({ world, label, keys, rows }, call) =>
        using(world, 'write', call, (database) => ({
          ids: database.mergeNodes(label, keys, rows),
        })),
    }),
    defineMethod({
      name: 'graph.merge_relationships',
      internal: true,
      description: 'Find or create relationships between nodes that are found by their keys',
      access: 'write',
      params: {
        world,
        shape: z.object({
          type: text,
          from: endpoint,
          to: endpoint,
          keys: keys.optional(),
          createMissing: z.boolean().optional(),
        }),
        rows: z.array(
          taggedMap.transform((row) => Object.fromEntries(row) as object as RelationshipRow),
        ),
      },
      run: ({ world, shape, rows }, call) =>
        using(world, 'write', call, (database) => {
          const { ids, missing } = database.mergeRelationships(shape, rows);
          return { ids, missing: missing.map(({ row, end }) => ({ row, end })) };
        }),
    }),
  ];
}
