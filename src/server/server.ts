import { setMaxListeners } from 'node:events';
import type { Bus } from '../bus/index.ts';
import { DEFAULT_WORLD } from '../core/index.ts';
import { Guard, type GuardOptions } from './http/guard.ts';
import { listenOnHttp } from './http/listener.ts';
import type { Route } from './http/route.ts';
import { Capacity, DEFAULT_LIMITS, type Limits } from './limits.ts';
import type { Listener, Services } from './listener.ts';
import type { Log } from './log.ts';
import { busMethods } from './methods/bus.ts';
import { BusCounters } from './methods/bus-shapes.ts';
import type { Folders } from './methods/checkpoint.ts';
import { cypherMethod } from './methods/cypher.ts';
import { daemonMethods } from './methods/daemon.ts';
import { graphMethods } from './methods/graph.ts';
import { observeMethod } from './methods/observe.ts';
import { busMetrics, processMetrics } from './metric-tables.ts';
import { type Metric, Metrics } from './metrics.ts';
import { apiRoutes } from './routes/api.ts';
import { EVENT_ROUTES } from './routes/events.ts';
import { graphRoutes } from './routes/graph.ts';
import { busChecks, healthRoutes, type ReadyCheck } from './routes/health.ts';
import { Dispatcher } from './rpc/dispatcher.ts';
import { completed, type Method } from './rpc/method.ts';
import { listenOnSocket, type SocketOptions } from './socket/listener.ts';
import { TopicSources } from './topic-sources.ts';
import { viewParts } from './views/parts.ts';
import { Graphs, type WorldSource } from './worlds.ts';

/** How long the requests in hand get to finish when the server stops. */
const DRAIN_MS = 5000;

/** What a server is made of. A method or route takes the place of an earlier one of its name. */
export interface Parts {
  readonly methods?: readonly Method[];
  readonly routes?: readonly Route[];
  readonly metrics?: readonly Metric[];
  readonly checks?: readonly ReadyCheck[];
}

/** Adds parts to a server. To wrap a method, find it in the dispatcher and return its replacement. */
export type Extension = (server: Services & { readonly graphs: Graphs }) => Parts;

export interface HttpOptions extends GuardOptions {
  readonly port: number;
}

export interface ServerOptions extends Folders {
  readonly version: string;
  readonly log: Log;
  readonly worlds: WorldSource;
  /** The world of requests that name none. */
  readonly defaultWorld?: string;
  /** Factors for the confidences of observations, by source. */
  readonly trust?: Readonly<Record<string, number>>;
  /** Without one, the server has no methods or routes for topics. */
  readonly bus?: Bus | undefined;
  readonly socket?: SocketOptions | undefined;
  readonly http?: HttpOptions | undefined;
  readonly limits?: Partial<Limits>;
  /** Names metrics and SSE events as ArcFlow does. */
  readonly compat?: boolean;
  readonly extensions?: readonly Extension[];
  /** Stands between every route and its callers, such as to pass a request on to another server. */
  readonly wrapRoute?: (route: Route) => Route;
}

export interface Server {
  readonly graphs: Graphs;
  /** Where HTTP is served, with the port that it got. */
  readonly url: string | undefined;
  /** Runs a method on the server's own behalf. */
  call(method: string, params: object): Promise<unknown>;
  /** Stops accepting, and answers what is in hand. The bus and the worlds are the caller's to close. */
  close(): Promise<void>;
}

function busParts(bus: Bus, sources: TopicSources, options: ServerOptions): Parts {
  const counters = new BusCounters();
  return {
    methods: busMethods(bus, counters, options, options.defaultWorld ?? DEFAULT_WORLD),
    routes: EVENT_ROUTES,
    metrics: busMetrics(bus, counters, options.compat ?? false),
    checks: [...busChecks(bus), sources.check()],
  };
}

export async function startServer(options: ServerOptions): Promise<Server> {
  const { version, log, bus, socket, http } = options;
  const guard = http && new Guard(http);
  const prefix = options.compat ? 'arcflow' : 'orrery';
  const dispatcher = new Dispatcher(log);
  const capacity = new Capacity({ ...DEFAULT_LIMITS, ...options.limits });
  const services: Services = { dispatcher, capacity, log };
  const graphs = new Graphs(
    options.worlds,
    options.defaultWorld ?? DEFAULT_WORLD,
    options.trust ?? {},
    log,
  );
  const metrics = new Metrics(prefix);
  const routes: Route[] = [];
  const checks: ReadyCheck[] = [];
  const add = (parts: Parts) => {
    dispatcher.add(parts.methods ?? []);
    metrics.add(parts.metrics ?? []);
    routes.push(...(parts.routes ?? []).map((route) => options.wrapRoute?.(route) ?? route));
    checks.push(...(parts.checks ?? []));
  };

  const startMs = performance.now();
  const uptimeS = () => (performance.now() - startMs) / 1000;
  add({
    methods: daemonMethods(services, { version, dataDir: options.dataDir, uptimeS }, bus),
    routes: [...healthRoutes(checks, metrics), ...apiRoutes(() => routes, version)],
    metrics: processMetrics(services, version, uptimeS),
  });
  const sources = bus && new TopicSources(bus, graphs, log);
  if (bus && sources) add(busParts(bus, sources, options));
  add({ methods: [cypherMethod(graphs, metrics), observeMethod(graphs), ...graphMethods(graphs)] });
  add({
    routes: graphRoutes(graphs, dispatcher),
    metrics: graphs.metrics(),
    checks: [graphs.check()],
  });
  add(viewParts(graphs));
  for (const extension of options.extensions ?? []) add(extension({ ...services, graphs }));

  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const listeners: Listener[] = [];
  async function close(): Promise<void> {
    stopping.abort();
    const destroy = () => {
      for (const listener of listeners) listener.destroy();
    };
    const cutOff = setTimeout(destroy, DRAIN_MS);
    await Promise.all(listeners.map((listener) => listener.drain()));
    clearTimeout(cutOff);
    destroy();
    await sources?.close();
  }

  let url: string | undefined;
  try {
    if (http && guard) {
      const httpServices = { ...services, eventPrefix: prefix, stopping: stopping.signal };
      const listener = await listenOnHttp(
        { host: http.host, port: http.port },
        routes,
        guard,
        httpServices,
      );
      listeners.push(listener);
      url = listener.url;
    }
    if (socket) listeners.push(await listenOnSocket(socket, services));
  } catch (error) {
    await close();
    throw error;
  }

  const call = (method: string, params: object) =>
    completed('write', stopping.signal, (own) =>
      dispatcher.run(dispatcher.find(method), params, own),
    );
  return { graphs, url, call, close };
}
