import { ERROR_CODES, OrreryError, parseJson, stringifyJson } from '../core/index.ts';
import type { Found } from './directory.ts';
import type { PartitionStatus } from './host.ts';

/** Where a worker or replica says what it has. */
export const STATUS_PATH = '/v1/fleet';
const REQUESTS_PER_WORKER = 8;

export interface FleetQuery {
  readonly query: string;
  readonly params?: object;
  readonly token?: string;
  /** For each request. */
  readonly timeoutMs: number;
}

/** A world that gave no rows; with a null name, any worlds of that partition that are not known. */
export interface Unanswered {
  readonly world: string | null;
  readonly partition: number;
  readonly code: OrreryError['code'];
  readonly message: string;
}

export interface FleetResult {
  /** `world`, then the query's own. */
  readonly columns: readonly string[];
  /** In order of world. */
  readonly rows: readonly (readonly unknown[])[];
  /** The seq at which each world was read. */
  readonly seqs: Readonly<Record<string, number>>;
  readonly unanswered: readonly Unanswered[];
}

interface Answer {
  readonly columns: string[];
  readonly rows: unknown[][];
  readonly seq: number;
}

/** What is wrong with the request itself, and so would be in every world. */
const FAULTS_OF_ALL = /^(PARSE_FAILED|UNKNOWN_(VARIABLE|FUNCTION|PROCEDURE)|MISSING_PARAMETER)$/;
const REFUSALS = /^(MALFORMED_PARAMS|FORBIDDEN|UNAUTHORIZED)$/;

async function ask<T>(url: string, path: string, asked: FleetQuery, body?: object): Promise<T> {
  let reply: Record<string, string> & { ok?: false; line?: number; column?: number };
  try {
    const response = await fetch(new URL(path, url), {
      method: body ? 'POST' : 'GET',
      body: body && stringifyJson(body),
      headers: asked.token === undefined ? {} : { authorization: `Bearer ${asked.token}` },
      signal: AbortSignal.timeout(asked.timeoutMs),
    });
    reply = parseJson(await response.text(), { wholeFloats: true }) as typeof reply;
  } catch (thrown) {
    const { message } = ((thrown as Error).cause ?? thrown) as Error;
    throw new OrreryError('UNAVAILABLE', `${url} did not answer: ${message}`);
  }
  if (reply.ok !== false) return reply as T;
  const { code, message, recovery_suggestion: suggestion, line, column = 1, excerpt } = reply;
  if (reply.failing_field === 'mode' || code === 'FORBIDDEN') {
    throw new OrreryError('FORBIDDEN', `A fleet query only reads: ${message}`, {
      suggestion: "Send a write to one world, through any worker's /query.",
    });
  }
  const known = Object.hasOwn(ERROR_CODES, code) ? (code as OrreryError['code']) : 'INTERNAL';
  const place = line === undefined ? undefined : { line, column, excerpt };
  throw new OrreryError(known, message, { suggestion, place });
}

/** Runs a read in every world of a fleet, each at its own latest seq. */
export async function queryFleet(found: readonly Found[], asked: FleetQuery): Promise<FleetResult> {
  const answers = new Map<string, Answer>();
  const unanswered: Unanswered[] = [];
  const miss = (world: string | null, partition: number, error: OrreryError) => {
    if (FAULTS_OF_ALL.test(error.code) || REFUSALS.test(error.code)) throw error;
    unanswered.push({ world, partition, code: error.code, message: error.message });
  };
  const missAll = ({ partition, listing }: Found, error: OrreryError) => {
    for (const world of listing?.worlds ?? []) miss(world, partition, error);
    if (!listing?.worlds.length) miss(null, partition, error);
  };

  async function askWorker(url: string, listed: readonly Found[]): Promise<void> {
    let partitions: PartitionStatus[];
    try {
      ({ partitions } = await ask<{ partitions: PartitionStatus[] }>(url, STATUS_PATH, asked));
    } catch (error) {
      for (const each of listed) missAll(each, error as OrreryError);
      return;
    }
    // The worker's own list is fresher than the directory's.
    const waiting = listed.flatMap((each) => {
      const now = partitions.find(({ partition }) => partition === each.partition);
      if (now?.state === 'owner')
        return now.worlds.map((world) => [world, each.partition] as const);
      missAll(each, new OrreryError('UNAVAILABLE', 'its partition is moving or being restored'));
      return [];
    });
    const { query, params, timeoutMs } = asked;
    const work = async () => {
      for (let next = waiting.pop(); next; next = waiting.pop()) {
        const [world, partition] = next;
        const body = { query, params, world, mode: 'read', timeout_ms: timeoutMs };
        await ask<Answer>(url, '/query', asked, body).then(
          (answer) => answers.set(world, answer),
          (error) => miss(world, partition, error),
        );
      }
    };
    await Promise.all(Array.from({ length: REQUESTS_PER_WORKER }, work));
  }

  const byWorker = new Map<string, Found[]>();
  for (const each of found) {
    const url = each.isLive ? each.listing?.url : undefined;
    if (url === undefined) missAll(each, new OrreryError('UNAVAILABLE', 'it has no owner'));
    else byWorker.set(url, [...(byWorker.get(url) ?? []), each]);
  }
  await Promise.all(Array.from(byWorker, ([url, listed]) => askWorker(url, listed)));

  const byName = new Intl.Collator('en', { numeric: true }).compare;
  const sorted = [...answers].sort(([a], [b]) => byName(a, b));
  const columns = sorted[0]?.[1].columns ?? [];
  if (columns.includes('world')) {
    const message = "The query has a column 'world', which a fleet query adds itself";
    throw new OrreryError('INVALID_QUERY', message, { suggestion: 'Rename it with AS.' });
  }
  return {
    columns: ['world', ...columns],
    rows: sorted.flatMap(([world, { rows }]) => rows.map((row) => [world, ...row])),
    seqs: Object.fromEntries(sorted.map(([world, { seq }]) => [world, seq])),
    unanswered: unanswered.sort((a, b) => byName(a.world ?? '', b.world ?? '')),
  };
}
