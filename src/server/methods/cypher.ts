import { setImmediate as nextTurn } from 'node:timers/promises';
import { z } from 'zod';
import { OrreryError, stringifyJson, toOrreryError } from '../../core/index.ts';
import {
  type AsyncOptions,
  type Database,
  inSlices,
  microsecondsOf,
  type QueryResult,
  seqAt,
} from '../../database/index.ts';
import type { Metrics } from '../metrics.ts';
import { readOnlyCaller } from '../rpc/dispatcher.ts';
import { type Call, defineMethod, type Method, RawJson } from '../rpc/method.ts';
import type { Graphs } from '../worlds.ts';
import { record, world } from './graph-shapes.ts';

const ROWS_PER_TURN = 1000;
const MAX_RESULT_LENGTH = 256 << 20;

const params = {
  query: z.string(),
  params: record.nullish().describe('The value of each $parameter'),
  mode: z.enum(['auto', 'read', 'write']).default('auto').describe('`read` refuses writes'),
  world,
  as_of: z
    .union([z.int().min(0), z.string()])
    .nullish()
    .describe('Read the graph after this seq, or as it was believed at this date-time'),
  timeout_ms: z.number().positive().optional(),
  strict_labels: z.boolean().optional().describe('A label never seen is an error'),
};
type Params = z.output<z.ZodObject<typeof params>>;

/** The world that a query runs in, and whether it writes. Only a write creates a world. */
async function target(graphs: Graphs, { query, world, mode, as_of }: Params, call: Call) {
  let found: Database | undefined;
  try {
    found = await graphs.open(world, 'read');
  } catch (error) {
    const isNew = toOrreryError(error).code === 'WORLD_NOT_FOUND';
    if (!isNew || !(await graphs.open(null, 'read')).validate(query).writes) throw error;
  }
  if (found && !found.validate(query).writes) return { database: found, writes: false };

  if (call.access !== 'write') throw readOnlyCaller();
  if (mode === 'read') {
    const message = 'The query writes, and was sent as a read';
    const suggestion = "Send it in mode 'auto' or 'write'; over HTTP, by POST.";
    throw new OrreryError('MALFORMED_PARAMS', message, { field: 'mode', suggestion });
  }
  if (as_of != null) {
    throw new OrreryError('READ_ONLY', `The graph as of ${as_of} cannot be changed`);
  }
  return { database: await graphs.open(world, 'write'), writes: true };
}

function holdForDisk(database: Database, call: Call): void {
  const durable = database.durable();
  // Nobody looks at it until the result is ready, and nobody at all if the query fails.
  durable.catch(() => {});
  call.holdUntil(durable);
}

function believedAt({ world }: Database, time: string, options: AsyncOptions): Promise<number> {
  if (Number.isNaN(Number(time)))
    return inSlices(world, seqAt(world, microsecondsOf(time)), options);
  const message = 'as_of takes a seq as a whole number, or a date-time as text';
  throw new OrreryError('MALFORMED_PARAMS', message, { field: 'as_of' });
}

async function run(database: Database, writes: boolean, given: Params, call: Call) {
  const { query, as_of, timeout_ms } = given;
  // Only a writer may go past the daemon's limit.
  const ceilingMs = call.access === 'write' ? Infinity : database.world.settings.limits.timeoutMs;
  const options = {
    // A write that was sent by a client that did not stay for the reply still takes effect.
    signal: writes && call.signal.aborted ? undefined : call.signal,
    timeoutMs: timeout_ms && Math.min(timeout_ms, ceilingMs),
    strictLabels: given.strict_labels,
  };
  const values = given.params ?? undefined;
  if (writes) {
    const result = await database.mutateAsync(query, values, { ...options, early: true });
    holdForDisk(database, call);
    return result;
  }

  const seq = typeof as_of === 'string' ? await believedAt(database, as_of, options) : as_of;
  // The read is pinned now, so only the commits so far must be on disk before it is shown.
  holdForDisk(database, call);
  return (seq == null ? database : database.at(seq)).queryAsync(query, values, options);
}

async function rowsJson({ rows }: QueryResult): Promise<string> {
  let text = '';
  for (let start = 0; start < rows.length; start += ROWS_PER_TURN) {
    if (start > 0) await nextTurn();
    const slice = rows.slice(start, start + ROWS_PER_TURN).map(({ values }) => values);
    text += (start > 0 ? ',' : '') + stringifyJson(slice).slice(1, -1);
    if (text.length > MAX_RESULT_LENGTH) {
      throw new OrreryError('LIMIT_EXCEEDED', `The result is over ${MAX_RESULT_LENGTH >> 20} MiB`, {
        suggestion: 'Read it in pages, with SKIP and LIMIT and one as_of.',
      });
    }
  }
  return text;
}

async function resultJson(result: QueryResult, mutating: boolean): Promise<RawJson> {
  const { columns, rows: _, rowCount, computeMs, seq, warnings, ...counts } = result;
  const counters = Object.entries(counts)
    .filter(([, count]) => count > 0)
    .map(([name, count]) => [name.replace(/[A-Z]/g, '_$&').toLowerCase(), count]);
  const rest = JSON.stringify({
    row_count: rowCount,
    gqlstatus: rowCount === 0 ? '02000' : '00000',
    mutating,
    seq,
    compute_ms: computeMs,
    warnings,
    counters: Object.fromEntries(counters),
  });
  const rows = await rowsJson(result);
  return new RawJson(`{"columns":${JSON.stringify(columns)},"rows":[${rows}],${rest.slice(1)}`);
}

export function cypherMethod(graphs: Graphs, metrics: Metrics): Method {
  return defineMethod({
    name: 'cypher.execute',
    description: 'Run a query, or a script as one transaction',
    access: 'read',
    detailedErrors: true,
    params,
    aliases: { cypher: 'query', parameters: 'params' },
    async run(given, call) {
      const startMs = performance.now();
      try {
        const { database, writes } = await target(graphs, given, call);
        return await resultJson(await run(database, writes, given, call), writes);
      } finally {
        metrics.queryDuration.observe((performance.now() - startMs) / 1000);
      }
    },
  });
}
