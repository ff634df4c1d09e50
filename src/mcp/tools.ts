import { z } from 'zod';
import type { GraphAccess } from './access.ts';
import { type Bounds, boundedRows } from './bounded.ts';

interface ToolCall {
  readonly graph: GraphAccess;
  readonly bounds: Bounds;
  readonly signal: AbortSignal;
}

export interface Tool<Input extends z.ZodObject = z.ZodObject> {
  readonly name: string;
  readonly description: string;
  readonly input: Input;
  readonly writes?: boolean;
  run(input: z.output<Input>, call: ToolCall): Promise<object>;
}

function tool<Input extends z.ZodObject>(row: Tool<Input>): Tool {
  return row;
}

async function read(
  { graph, bounds, signal }: ToolCall,
  text: string,
  parameters?: Record<string, unknown>,
  asOf?: number,
) {
  return boundedRows(await graph.read(text, { parameters, asOf, signal }), bounds);
}

const seq = z.number().int().min(0);
const asOf = seq.optional().describe('Read the graph as it was after this seq');
const statement = {
  cypher: z.string().describe('openCypher text, with $name for each parameter'),
  params: z.record(z.string(), z.unknown()).optional().describe('The value of each $name'),
};
const entity = {
  label: z.string().describe("The entity's label, such as Person"),
  id: z.string().describe("The entity's id property"),
};

/** Inputs are strict: a misspelt `as_of` must not quietly answer about the present. */
export const TOOLS: readonly Tool[] = [
  tool({
    name: 'get_schema',
    description: 'List the labels, relationship types, property keys, indexes and constraints.',
    input: z.object({}),
    run: (_, call) => read(call, 'CALL db.schema()'),
  }),
  tool({
    name: 'read_query',
    description: 'Run a Cypher query that only reads, on the present graph or a past one.',
    input: z.strictObject({ ...statement, as_of: asOf }),
    run: ({ cypher, params, as_of }, call) => read(call, cypher, params, as_of),
  }),
  tool({
    name: 'write_query',
    description: 'Run Cypher that changes the graph, as one transaction.',
    input: z.strictObject(statement),
    writes: true,
    async run({ cypher, params }, { graph, bounds, signal }) {
      const result = await graph.write(cypher, { parameters: params, signal });
      return { ...boundedRows(result, bounds), changes: result.changes };
    },
  }),
  tool({
    name: 'graph_rag',
    description: 'Find entities by text or vector, with their neighbours, ranked by confidence.',
    input: z.strictObject({
      query: z.union([z.string(), z.array(z.number())]).describe('Words, or an embedding'),
      options: z.record(z.string(), z.unknown()).optional().describe('Options of algo.graphRAG'),
      as_of: asOf,
    }),
    async run({ query, options = {}, as_of }, call) {
      const text = 'CALL algo.graphRAG($query, $options)';
      const { rows, row_count, columns, ...rest } = await read(
        call,
        text,
        { query, options },
        as_of,
      );
      const echo = typeof query === 'string' ? query : undefined;
      return { query: echo, results: rows, result_count: row_count, ...rest };
    },
  }),
  tool({
    name: 'why',
    description: "Explain an entity: each source's claim on each field, and which claims counted.",
    input: z.strictObject({ ...entity, as_of: asOf }),
    run: ({ label, id, as_of = null }, call) =>
      read(call, 'CALL db.why($label, $id, $as_of)', { label, id, as_of }),
  }),
  tool({
    name: 'history',
    description: "List an entity's versions, and so its trajectory.",
    input: z.strictObject({
      ...entity,
      from_seq: seq.optional().describe('The first seq to show'),
      to_seq: seq.optional().describe('The last seq to show'),
    }),
    run: ({ label, id, from_seq = null, to_seq = null }, call) =>
      read(call, 'CALL db.history($label, $id, $from_seq, $to_seq)', {
        label,
        id,
        from_seq,
        to_seq,
      }),
  }),
  tool({
    name: 'diff',
    description: 'List what appeared, went and changed between two seqs.',
    input: z.strictObject({
      from_seq: seq.describe('The earlier seq'),
      to_seq: seq.describe('The later seq'),
    }),
    run: (range, call) => read(call, 'CALL db.diff($from_seq, $to_seq)', range),
  }),
];
