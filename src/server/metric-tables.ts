import type { Bus } from '../bus/index.ts';
import type { Services } from './listener.ts';
import type { BusCounters } from './methods/bus-shapes.ts';
import { type Metric, metric } from './metrics.ts';

export function processMetrics(
  { dispatcher: { failures }, capacity }: Services,
  version: string,
  uptimeS: () => number,
): Metric[] {
  const cpuS = () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;
  return [
    { ...metric('build_info', 'The version', () => [[{ version }, 1]]), labels: ['version'] },
    metric('uptime_seconds', 'Time since the daemon began to serve', uptimeS),
    metric('cpu_seconds_total', 'CPU time used', cpuS),
    metric('resident_memory_bytes', 'Memory in use', () => process.memoryUsage.rss()),
    metric('active_connections', 'Open socket and HTTP connections', () => capacity.connections),
    metric('rejected_connections_total', 'Connections over the limit', () => capacity.rejected),
    metric('rpc_unknown_method_total', 'Calls of unknown methods', () => failures.UNKNOWN_METHOD),
    metric('rpc_invalid_json_total', 'Unreadable requests', () => failures.INVALID_JSON),
    metric('rpc_malformed_params_total', 'Calls with bad params', () => failures.MALFORMED_PARAMS),
    metric('rpc_typed_errors_total', 'Requests that ended in any error', () => failures.all),
  ];
}

const COUNTED_CALLS = {
  publish: 'Events published one at a time',
  publish_batch: 'Batches published',
  publish_batch_events: 'Events published in batches',
  ack: 'Acknowledgements',
  nack: 'Events refused by a reader',
  register_consumer: 'Consumer registrations',
  register_group_member: 'Group member registrations',
  drop_consumer: 'Requests to drop a consumer',
} as const;

export function busMetrics(bus: Bus, counters: BusCounters, compat: boolean): Metric[] {
  const maxLag = () =>
    [...bus.consumers.list(), ...bus.groups.list()].reduce((max, { lag }) => Math.max(max, lag), 0);
  return [
    ...Object.entries(COUNTED_CALLS).map(([name, help]) =>
      metric(`rpc_${name}_total`, help, () => counters[name as keyof typeof COUNTED_CALLS]),
    ),
    metric('topics', 'Topics', () => bus.stats().topics),
    metric('consumers', 'Consumers', () => bus.stats().consumers),
    metric('consumer_groups', 'Queue groups', () => bus.stats().groups),
    metric('dlq_nodes', 'Parked events', () => bus.stats().parked),
    metric('sliding_windows', 'Always 0: the bus has no windows', () => 0),
    metric('max_consumer_lag', 'The greatest lag of any consumer or group', maxLag),
    metric('wal_checkpoints_total', 'Checkpoints of the bus', () => counters.checkpoints),
    metric('wal_replay_entries', 'Journal entries replayed at start', () => bus.replayed),
    ...(bus.path === null ? [] : journalMetrics(bus, compat)),
  ];
}

function journalMetrics(bus: Bus, compat: boolean): Metric[] {
  const stats = () => bus.stats();
  const lastFlush = 'Duration of the latest flush';
  return [
    metric('wal_ops_buffered_total', 'Operations journaled', () => stats().buffered),
    metric('wal_ops_flushed_total', 'Operations synced', () => stats().flushed),
    metric('wal_pending', 'Operations not yet synced', () => stats().buffered - stats().flushed),
    metric('wal_bytes_written_total', 'Bytes journaled', () => stats().bytesWritten),
    metric('wal_flushes_total', 'Flushes completed', () => stats().flushes),
    metric('wal_last_flush_seconds', lastFlush, () => stats().lastFlushUs / 1e6),
    // `promtool check metrics` refuses a name in any unit but seconds.
    ...(compat ? [metric('wal_last_flush_us', lastFlush, () => stats().lastFlushUs)] : []),
  ];
}
