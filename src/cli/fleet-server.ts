import { type Directory, type Host, routeRequest, STATUS_PATH } from '../cluster/index.ts';
import { OrreryError, VERSION } from '../core/index.ts';
import { decodeFrame } from '../ingest/index.ts';
import {
  consoleExtension,
  type Exchange,
  type Extension,
  type Log,
  metric,
  type Route,
  type Server,
  type ServerOptions,
  startServer,
} from '../server/index.ts';
import type { Context } from './command.ts';
import { httpOptionsOf } from './daemon-options.ts';
import type { SiteFlags } from './fleet-options.ts';
import { decodeText } from './text-file.ts';

const DEFAULT_WAIT_MS = 30_000;
const MAX_WAIT_MS = 600_000;
const WAITING = {
  'min_seq?': 'Answer only once the world has reached this seq',
  'wait_ms?': `How long to wait for that, or for an owner; by default ${DEFAULT_WAIT_MS}`,
};

type Fields = Readonly<Record<string, unknown>>;

/** What a body says beside its content, as the route will read it. Undefined if it is about no world. */
function fieldsOf(
  route: Route,
  exchange: Exchange,
  body: Buffer,
  world: string,
): Fields | undefined {
  if (route.path === '/v1/observe') {
    if (/protobuf|octet-stream/.test(exchange.type))
      return { world: decodeFrame(body, world).world };
    if (/ndjson|jsonl/.test(exchange.type)) return {};
  }
  let json: Fields & { params?: Fields };
  try {
    const text = decodeText(body);
    json = /^\s*\{/.test(text) ? JSON.parse(text) : {};
  } catch {
    // The route says what is wrong with it.
    return undefined;
  }
  // A lone row's `world` is one of its properties.
  if (route.path !== '/v1/rpc') return route.path === '/v1/observe' && 'id' in json ? {} : json;
  const method = exchange.services.dispatcher.list().find(({ name }) => name === json.method);
  const takesWorld = method && 'world' in ((method.params as { shape?: object }).shape ?? {});
  return takesWorld ? { world: null, ...json.params } : undefined;
}

function wholeNumber(name: string, given: unknown, most: number): number {
  if (typeof given === 'number' && Number.isInteger(given) && given >= 0 && given <= most) {
    return given;
  }
  const message = `'${name}' must be a whole number from 0 to ${most}`;
  throw new OrreryError('MALFORMED_PARAMS', message, { field: name });
}

/** Makes a route that is about a world wait until that is ready here, or go to its owner. */
function placed(host: Host, defaultWorld: string, route: Route): Route {
  const { query = {} } = route;
  if (!('world?' in query) && route.path !== '/v1/rpc') return route;
  async function handle(exchange: Exchange): Promise<void> {
    const { request, response, services } = exchange;
    const body = await exchange.body();
    const named = exchange.query('world') ?? defaultWorld;
    const fields = route.method === 'GET' ? {} : fieldsOf(route, exchange, body, named);
    if (fields === undefined) return route.handle(exchange);
    const number = (name: string, otherwise: number, most: number) =>
      wholeNumber(name, fields[name] ?? exchange.queryNumber(name) ?? otherwise, most);
    const given = fields.world === undefined ? named : fields.world;
    const gone = new AbortController();
    const abort = () => gone.abort();
    services.stopping.addEventListener('abort', abort);
    exchange.signal.addEventListener('abort', abort);
    const asked = {
      world: typeof given === 'string' ? given : defaultWorld,
      minSeq: number('min_seq', 0, Number.MAX_SAFE_INTEGER),
      waitMs: number('wait_ms', DEFAULT_WAIT_MS, MAX_WAIT_MS),
      request,
      body,
      response,
      signal: gone.signal,
    };
    await routeRequest(host, asked, () => route.handle(exchange)).finally(() =>
      services.stopping.removeEventListener('abort', abort),
    );
  }
  return { ...route, query: { ...query, ...WAITING }, handle };
}

function fleetParts(host: Host): Extension {
  const { budget } = host.site;
  const each = (name: string, help: string, field: 'lag' | 'commit') => ({
    ...metric(name, help, () =>
      host.status().map(({ partition, state, [field]: value }) => [{ partition, state }, value]),
    ),
    labels: ['partition', 'state'],
  });
  const status: Route = {
    method: 'GET',
    path: STATUS_PATH,
    description: 'The partitions that this process has, and their worlds',
    access: 'read',
    returns: { 'application/json': { type: 'object' } },
    handle: (exchange) => exchange.json({ partitions: host.status() }),
  };
  return () => ({
    routes: [status],
    metrics: [
      each('partition_lag', 'Offsets not yet read', 'lag'),
      each('partition_commit', 'The last commit of the changelog that is held', 'commit'),
      metric('open_worlds', 'Worlds in memory', () => budget.openCount),
      metric(
        'open_world_bytes',
        'The memory that they are reckoned to take',
        () => budget.usedBytes,
      ),
    ],
    checks: [{ name: 'partitions', read: () => ({ ok: host.isReady }) }],
  });
}

/** Serves a worker's or replica's worlds over HTTP, until the command ends. */
export async function serveHost(
  host: Host,
  flags: SiteFlags,
  { settings, defer }: Context,
  log: Log,
  { trust, directory }: { trust?: ServerOptions['trust']; directory?: Directory } = {},
): Promise<Server & { readonly url: string }> {
  const { maxLineBytes, maxConnections, writeTimeoutMs } = flags;
  const allWorlds = async () => {
    const found = (await directory?.read().catch(() => undefined)) ?? [];
    const listed = found.flatMap(({ listing }) => listing?.worlds ?? []);
    return [...new Set([...listed, ...host.names()])].sort();
  };
  const server = await startServer({
    version: VERSION,
    log,
    worlds: host,
    defaultWorld: settings.world,
    trust,
    http: httpOptionsOf(flags),
    limits: { maxLineBytes, maxConnections, writeTimeoutMs },
    compat: settings.compat === 'arcflow',
    extensions: [fleetParts(host), consoleExtension(allWorlds)],
    wrapRoute: (route) => placed(host, settings.world, route),
  });
  defer(() => server.close());
  log.info(`HTTP listening on ${server.url}`);
  return { ...server, url: server.url as string };
}

/** Resolves when it is time to stop, and rejects if the host cannot go on. */
export async function untilStopped(host: Host, stop: AbortSignal): Promise<void> {
  await host.site.until(() => host.failed.aborted, stop);
  host.failed.throwIfAborted();
}
