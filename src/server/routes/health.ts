import type { Bus } from '../../bus/index.ts';
import { PLAIN_TEXT, type Route } from '../http/route.ts';
import type { Metrics } from '../metrics.ts';

interface Verdict {
  readonly ok: boolean;
  readonly detail?: string | number | undefined;
}

/** One line of `/readyz`. */
export interface ReadyCheck {
  readonly name: string;
  read(): Verdict | Promise<Verdict>;
}

const MAX_PENDING_OPERATIONS = 1_000_000;
const MAX_FLUSH_US = 5_000_000;

export function busChecks(bus: Bus): ReadyCheck[] {
  const below = (detail: number, limit: number) => ({ ok: detail < limit, detail });
  const pending = () => (bus.path === null ? 0 : bus.stats().buffered - bus.stats().flushed);
  return [
    {
      name: 'store_lock',
      read: () => ({ ok: !bus.stats().failure, detail: bus.stats().failure?.code }),
    },
    { name: 'wal_pending', read: () => below(pending(), MAX_PENDING_OPERATIONS) },
    { name: 'wal_last_flush_us', read: () => below(bus.stats().lastFlushUs, MAX_FLUSH_US) },
  ];
}

export function healthRoutes(checks: readonly ReadyCheck[], metrics: Metrics): Route[] {
  const live: Route = {
    method: 'GET',
    path: '/livez',
    description: 'Liveness: 200, or 503 while shutting down',
    access: 'open',
    returns: PLAIN_TEXT,
    handle(exchange) {
      if (exchange.services.stopping.aborted) exchange.text(503, 'shutting down\n');
      else exchange.text(200, 'ok\n');
    },
  };
  return [
    live,
    { ...live, path: '/healthz', description: 'The same as /livez' },
    {
      method: 'GET',
      path: '/readyz',
      description: 'Readiness: a line for each check, and 503 if any fails',
      access: 'open',
      returns: PLAIN_TEXT,
      async handle(exchange) {
        const verdicts = checks.map(async ({ name, read }) => ({ name, ...(await read()) }));
        const results = await Promise.all(verdicts);
        if (exchange.services.stopping.aborted) results.push({ name: 'serving', ok: false });
        const lines = results.map(
          ({ name, ok, detail }) =>
            `${name}: ${ok ? 'ok' : 'failed'}${detail === undefined ? '' : ` (${detail})`}\n`,
        );
        exchange.text(results.every(({ ok }) => ok) ? 200 : 503, lines.join(''));
      },
    },
    {
      method: 'GET',
      path: '/metrics',
      description: 'Metrics in the Prometheus text format',
      access: 'read',
      returns: PLAIN_TEXT,
      handle: async (exchange) => exchange.send(200, metrics.contentType, await metrics.text()),
    },
  ];
}
