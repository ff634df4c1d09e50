import type { Bus } from '../../bus/index.ts';
import { paramsSchema } from '../http/openapi.ts';
import type { Services } from '../listener.ts';
import { defineMethod, type Method } from '../rpc/method.ts';
import { partsMethod } from './parts.ts';

export interface Identity {
  readonly version: string;
  readonly dataDir: string | undefined;
  uptimeS(): number;
}

export function daemonMethods(
  { dispatcher, capacity: { limits } }: Services,
  identity: Identity,
  bus: Bus | undefined,
): Method[] {
  return [
    defineMethod({
      name: 'ping',
      description: 'Check that the daemon answers',
      access: 'read',
      params: {},
      run: () => ({ pong: true }),
    }),
    defineMethod({
      name: 'daemon.info',
      description: 'The version, uptime, limits and counts',
      access: 'read',
      params: {},
      run() {
        const { topics = 0, consumers = 0, groups = 0 } = bus?.stats() ?? {};
        const replayed = bus?.replayed ?? 0;
        const started_at = new Date(Date.now() - identity.uptimeS() * 1000).toISOString();
        return {
          version: identity.version,
          pid: process.pid,
          uptime_seconds: Math.floor(identity.uptimeS()),
          wal_durability: identity.dataDir !== undefined,
          data_dir: identity.dataDir ?? null,
          limits: { max_line_bytes: limits.maxLineBytes, max_connections: limits.maxConnections },
          counts: { topics, consumers, consumer_groups: groups },
          // Nothing is served before replay has ended.
          replay: { replayed_seq: replayed, target_seq: replayed, started_at, complete: true },
          degradation: bus?.stats().failure?.code ?? null,
        };
      },
    }),
    defineMethod({
      name: 'daemon.rpcCatalog',
      description: 'The methods, and for each its description and the schema of its parameters',
      access: 'read',
      params: {},
      run: () => ({
        methods: dispatcher.catalog().map(({ name }) => name),
        details: dispatcher.catalog().map((method) => {
          const { name, description, access } = method;
          return { name, description, access, params: paramsSchema(method) };
        }),
      }),
    }),
    partsMethod(dispatcher),
  ];
}
