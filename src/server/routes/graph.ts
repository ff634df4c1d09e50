import { OrreryError } from '../../core/index.ts';
import { decodeFrame } from '../../ingest/index.ts';
import type { Exchange } from '../http/exchange.ts';
import { paramsSchema } from '../http/openapi.ts';
import type { Route } from '../http/route.ts';
import { observeBatch } from '../methods/observe.ts';
import { textOf } from '../request-buffer.ts';
import { type Dispatcher, isRecord, readJson } from '../rpc/dispatcher.ts';
import type { Graphs } from '../worlds.ts';

const PROTOBUF_TYPES = [
  'application/x-protobuf',
  'application/protobuf',
  'application/octet-stream',
];
const LINES_TYPES = ['application/x-ndjson', 'application/jsonl'];
const WORLD = { 'world?': "The world; by default the daemon's --world" };
const AS_OF = { 'as_of?': 'Read the graph as it was after this seq, or at this date-time' };

const integer = { type: 'integer' };
const string = { type: 'string' };
const strings = { type: 'array', items: string };
const QUERY_RESULT = {
  'application/json': {
    type: 'object',
    properties: {
      columns: strings,
      rows: { type: 'array', items: { type: 'array' } },
      row_count: integer,
      gqlstatus: string,
      mutating: { type: 'boolean' },
      seq: integer,
      compute_ms: { type: 'number' },
      warnings: strings,
      counters: { type: 'object', additionalProperties: integer },
    },
  },
};
const RECEIPT = {
  type: 'object',
  properties: {
    accepted: integer,
    duplicates: integer,
    rejected: integer,
    seq: integer,
    rejections: {
      type: 'array',
      items: {
        type: 'object',
        properties: { offset: integer, reason: string, source: string, id: string },
      },
    },
  },
};

function queryOptions(exchange: Exchange) {
  return {
    world: exchange.query('world'),
    as_of: exchange.queryNumber('as_of') ?? exchange.queryNumber('at'),
  };
}

async function postQuery(exchange: Exchange): Promise<void> {
  const text = textOf(await exchange.body());
  // No Cypher starts with a brace, and `curl -d` calls everything a form.
  const body = /^\s*\{/.test(text) ? (readJson(text) as object) : { query: text };
  exchange.json(await exchange.call('cypher.execute', { ...queryOptions(exchange), ...body }));
}

function rowsOf(exchange: Exchange, text: string): object {
  if (LINES_TYPES.includes(exchange.type)) {
    const lines = text.split('\n').filter((line) => line.trim() !== '');
    return { rows: lines.map((line) => readJson(line)) };
  }
  const body = readJson(text);
  if (Array.isArray(body)) return { rows: body };
  if (!isRecord(body)) throw new OrreryError('INVALID_JSON', 'The body must hold rows');
  return 'id' in body ? { rows: [body] } : body;
}

async function postObservations(exchange: Exchange, graphs: Graphs): Promise<void> {
  const body = await exchange.body();
  const world = exchange.query('world');
  if (PROTOBUF_TYPES.includes(exchange.type)) {
    const batch = decodeFrame(body, world ?? graphs.defaultWorld);
    return exchange.json(await exchange.within((call) => observeBatch(graphs, batch, call)));
  }
  const [source, label, time_unit] = ['source', 'label', 'time_unit'].map((n) => exchange.query(n));
  const params = { world, source, label, time_unit, ...rowsOf(exchange, textOf(body)) };
  exchange.json(await exchange.call('observe', params));
}

export function graphRoutes(graphs: Graphs, dispatcher: Dispatcher): Route[] {
  const schemaOf = (method: string) => paramsSchema(dispatcher.find(method));
  const row = { type: 'object', required: ['id'] };
  return [
    {
      method: 'POST',
      path: '/query',
      description: 'Run Cypher, sent as text or as the parameters of cypher.execute',
      access: 'read',
      query: { ...WORLD, ...AS_OF },
      accepts: { 'text/plain': string, 'application/json': schemaOf('cypher.execute') },
      returns: QUERY_RESULT,
      handle: postQuery,
    },
    {
      method: 'GET',
      path: '/query',
      description: 'Run Cypher that only reads',
      access: 'read',
      query: { q: 'The query', ...WORLD, ...AS_OF },
      returns: QUERY_RESULT,
      async handle(exchange) {
        const query = exchange.query('q') ?? exchange.query('cypher');
        const params = { ...queryOptions(exchange), query, mode: 'read' };
        exchange.json(await exchange.call('cypher.execute', params));
      },
    },
    {
      method: 'POST',
      path: '/v1/observe',
      description: 'Commit observations: one protobuf Frame, or rows of the flat form',
      access: 'write',
      query: {
        ...WORLD,
        'source?': 'For rows that name none',
        'label?': 'For rows that name none',
        'time_unit?': 'Of epoch numbers: s, ms, us or ns',
      },
      accepts: {
        'application/x-protobuf': { description: 'An orrery.v1.Frame' },
        'application/json': { anyOf: [row, { type: 'array', items: row }, schemaOf('observe')] },
        'application/x-ndjson': string,
      },
      returns: { 'application/json': RECEIPT },
      handle: (exchange) => postObservations(exchange, graphs),
    },
    {
      method: 'GET',
      path: '/status',
      description: "The server's version, and the size of a world",
      access: 'read',
      query: WORLD,
      returns: { 'application/json': { type: 'object' } },
      async handle(exchange) {
        const stats = await exchange.call('graph.stats', { world: exchange.query('world') });
        const { version } = (await exchange.call('daemon.info', {})) as { version: string };
        exchange.json({ name: 'orrery', version, ...(stats as object) });
      },
    },
  ];
}
