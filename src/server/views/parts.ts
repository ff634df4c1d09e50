import { EVENT_STREAM, type Route } from '../http/route.ts';
import { metric } from '../metrics.ts';
import { readJson } from '../rpc/dispatcher.ts';
import type { Parts } from '../server.ts';
import type { Graphs } from '../worlds.ts';
import { ViewLogs } from './logs.ts';
import { ViewCounters, viewMethods } from './methods.ts';

const VIEW_ROUTE: Route = {
  method: 'GET',
  path: '/v1/sse/view',
  description: "Stream a view's rows and then its deltas, resuming from Last-Event-ID",
  access: 'read',
  query: {
    'view?': 'A stored view',
    'q?': 'A query, in place of a stored view',
    'params?': "The query's parameters, as a JSON object",
    'world?': "By default the server's --world",
    'cursor?': 'Go on after the delta that had this cursor',
    'snapshots?': '`true` sends all rows, in order, every time',
  },
  returns: EVENT_STREAM,
  handle(exchange) {
    const params = exchange.query('params');
    const snapshots = exchange.query('snapshots');
    return exchange.subscribe('view.subscribe', {
      view: exchange.query('view'),
      query: exchange.query('q'),
      params: params === undefined ? undefined : readJson(params),
      world: exchange.query('world'),
      cursor: exchange.request.headers['last-event-id'] || exchange.query('cursor'),
      snapshots: snapshots === 'true' || (snapshots === 'false' ? false : snapshots),
      credit: null,
    });
  },
};

/** Live views, over the socket and as server-sent events. */
export function viewParts(graphs: Graphs): Parts {
  const logs = new ViewLogs();
  const counters = new ViewCounters();
  return {
    methods: viewMethods(graphs, logs, counters),
    routes: [VIEW_ROUTE],
    metrics: [
      metric('followed_views', 'Views and queries whose deltas are kept', () => logs.size),
      metric('view_subscribers', 'Subscriptions to views', () => counters.subscribers),
      metric('view_deltas_total', 'Deltas sent to subscribers', () => counters.deltas),
      metric('view_gaps_total', 'Fresh starts after missed deltas', () => counters.gaps),
    ],
  };
}
