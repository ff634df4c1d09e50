import { readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import {
  type Batch,
  encodeValue,
  fromJs,
  type JsValue,
  OrreryError,
  type Receipt,
  type StreamPosition,
  stringifyJson,
} from '../core/index.ts';
import {
  type AsyncOptions,
  createResult,
  type MergedRelationships,
  type Parameters,
  type QueryResult,
  type RelationshipRow,
  type RelationshipShape,
  Row,
} from '../database/index.ts';
import { Link, type LinkOptions } from './link.ts';
import type { Protocol, QueryReply } from './protocol.ts';

/** While a daemon holds a data directory, this file in it says where the daemon listens. */
export const DAEMON_FILE = 'daemon.json';

/** Also that of the methods which only commands call. */
const VERSION = 1;
const REFUSALS = ['FORBIDDEN', 'BUSY', 'FORMAT_TOO_NEW'];

export function daemonFileText(socket: string): string {
  return `${JSON.stringify({ format: 'orrery-daemon', version: VERSION, socket, pid: process.pid })}\n`;
}

/**
 * A world of the daemon that holds a data directory; undefined if none does. The file may be left
 * from a crash or have come with a copy, so the daemon is asked which directory is its own.
 */
export async function findDaemon(
  dataDir: string,
  { world, ...options }: LinkOptions & { readonly world?: string } = {},
): Promise<RemoteDatabase | undefined> {
  let link: Link | undefined;
  try {
    const { socket, version } = JSON.parse(readFileSync(join(dataDir, DAEMON_FILE), 'utf8'));
    link = await Link.open(String(socket), options);
    const info = (await link.call('daemon.info', {})) as Protocol['daemon.info']['result'];
    if (info.data_dir === realpathSync(dataDir)) {
      if (version > VERSION) {
        throw new OrreryError('FORMAT_TOO_NEW', `A newer daemon holds ${dataDir}`);
      }
      return new RemoteDatabase(String(socket), link, world, info.limits.max_line_bytes);
    }
  } catch (error) {
    // A daemon that is there and refuses is worth hearing of. Anything else means there is none.
    if (error instanceof OrreryError && REFUSALS.includes(error.code)) throw error;
  }
  link?.destroy();
  return undefined;
}

/** Keeps points, temporals and whole floats, which plain JSON would not. */
function tagged(row: object) {
  return encodeValue(fromJs(row));
}

/** The writing half of a `Database`, done by a daemon. Each call resolves once it is durable. */
export class RemoteDatabase {
  /** @internal */
  constructor(
    readonly socket: string,
    private readonly link: Link,
    private readonly world: string | undefined,
    private readonly maxLineBytes: number,
  ) {}

  /** Points and temporals in the result are in their JSON form. Aborting closes the connection. */
  async mutateAsync(
    query: string,
    params?: Parameters,
    { signal, timeoutMs, strictLabels }: AsyncOptions = {},
  ): Promise<QueryResult> {
    const cancel = () =>
      this.link.destroy(new OrreryError('QUERY_CANCELLED', 'The query was cancelled'));
    if (signal?.aborted) cancel();
    signal?.addEventListener('abort', cancel);
    const options = { timeout_ms: timeoutMs, strict_labels: strictLabels };
    const given = params instanceof Map ? Object.fromEntries(params) : params;
    const reply = await this.#call<QueryReply>('cypher.execute', {
      query,
      params: given,
      ...options,
    }).finally(() => signal?.removeEventListener('abort', cancel));
    const { columns, counters } = reply;
    const rows = reply.rows.map((values) => new Row(columns, values as JsValue[]));
    const counts = {
      nodesCreated: counters.nodes_created ?? 0,
      nodesDeleted: counters.nodes_deleted ?? 0,
      relationshipsCreated: counters.relationships_created ?? 0,
      relationshipsDeleted: counters.relationships_deleted ?? 0,
      propertiesSet: counters.properties_set ?? 0,
      labelsAdded: counters.labels_added ?? 0,
      labelsRemoved: counters.labels_removed ?? 0,
    };
    return createResult(columns, rows, counts, reply.seq, reply.compute_ms, reply.warnings);
  }

  commit({ world, position, observations, rejections }: Batch): Promise<Receipt> {
    return this.#call('graph.commit', {
      world,
      position,
      observations: observations.map((observation) => ({
        ...observation,
        properties: observation.properties && encodeValue(observation.properties),
      })),
      rejections: rejections.map((rejection) => ({
        ...rejection,
        bytes: Buffer.from(rejection.bytes).toString('base64'),
      })),
    });
  }

  async position(stream: string): Promise<StreamPosition | undefined> {
    const reply = await this.#call<{ position: StreamPosition | null }>('graph.position', {
      stream,
    });
    return reply.position ?? undefined;
  }

  async mergeNodes(label: string, keys: string | readonly string[], rows: Iterable<object>) {
    const params = { label, keys, rows: Array.from(rows, tagged) };
    return (await this.#call<{ ids: number[] }>('graph.merge_nodes', params)).ids;
  }

  async mergeRelationships(
    shape: RelationshipShape,
    rows: Iterable<RelationshipRow>,
  ): Promise<MergedRelationships> {
    const given = [...rows];
    const params = { shape, rows: given.map(tagged) };
    const { ids, missing } = await this.#call<MergedRelationships>(
      'graph.merge_relationships',
      params,
    );
    return { ids, missing: missing.map(({ row, end }) => ({ row, end, key: given[row][end] })) };
  }

  close(): Promise<void> {
    return this.link.end();
  }

  async #call<Result>(method: string, given: object): Promise<Result> {
    const params = { world: this.world, ...given };
    const json = stringifyJson(params);
    // A character takes at most six bytes of a line, which leaves room for the envelope.
    const step = this.maxLineBytes >> 3;
    if (json.length <= step) return (await this.link.call(method, params)) as Result;
    for (let at = 0; ; at += step) {
      const isLast = at + step >= json.length;
      const part = { text: json.slice(at, at + step), method: isLast ? method : undefined };
      const result = await this.link.call('daemon.call_in_parts', part);
      if (isLast) return result as Result;
    }
  }
}
