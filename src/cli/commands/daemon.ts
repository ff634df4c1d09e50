import { mkdirSync, realpathSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Bus } from '../../bus/index.ts';
import { DAEMON_FILE, daemonFileText } from '../../client/index.ts';
import { ERROR_CODES, toOrreryError, VERSION } from '../../core/index.ts';
import { openWorlds } from '../../database/index.ts';
import {
  consoleExtension,
  createLog,
  forwardTriggers,
  type Log,
  localWorlds,
  type Server,
  startServer,
} from '../../server/index.ts';
import { defineCommand, type Invocation } from '../command.ts';
import { DaemonIngest } from '../daemon-ingest.ts';
import {
  checkpointMsOf,
  DAEMON_OPTIONS,
  httpOptionsOf,
  limitsOf,
  socketModeOf,
} from '../daemon-options.ts';
import { DaemonSinks, SINK_OPTIONS } from '../daemon-sinks.ts';
import { databaseOptions } from '../database.ts';
import { INGEST_OPTIONS, ingestDatabaseOptions, trustOf } from '../ingest-options.ts';
import { KAFKA_INGEST_OPTIONS } from '../kafka-ingest.ts';
import { SESSION_OPTIONS } from '../query-options.ts';
import { writeAtomically } from '../text-file.ts';

const OPTIONS = {
  ...DAEMON_OPTIONS,
  timeoutMs: SESSION_OPTIONS.timeoutMs,
  maxMemoryBytes: SESSION_OPTIONS.maxMemoryBytes,
  ...INGEST_OPTIONS,
  ...KAFKA_INGEST_OPTIONS,
  ...SINK_OPTIONS,
} as const;

type Daemon = Invocation<typeof OPTIONS> & { readonly log: Log };

export default defineCommand({
  details: 'Without a data directory or a workspace, everything lives in memory.',
  options: OPTIONS,
  examples: [
    'orrery daemon --socket /tmp/orrery.sock',
    'orrery daemon --data-dir /var/lib/orrery --http 127.0.0.1:7771',
    'orrery daemon --data-dir world --brokers localhost:9092 --topic observations',
  ],
  async run(invocation) {
    const log = createLog((line) => process.stderr.write(line));
    const steps: (() => unknown)[] = [];
    let exitCode = 0;
    const attempt = async (step: () => unknown) => {
      try {
        await step();
      } catch (thrown) {
        const { code, message, suggestion } = toOrreryError(thrown);
        log.error(`${code}: ${message.replace(/\.$/, '')}. ${suggestion}`);
        exitCode ||= ERROR_CODES[code].exitCode;
      }
    };
    let served = false;
    await attempt(async () => {
      await serve({ ...invocation, log, defer: (step) => steps.push(step) });
      served = true;
    });
    const drains = served && invocation.settings.dataDir !== undefined;
    if (drains) log.info('draining WAL on shutdown…');
    for (const step of steps.reverse()) await attempt(step);
    if (drains && exitCode === 0) log.info('WAL drained — exit clean');
    return exitCode;
  },
});

/** Returns when it is time to stop. Everything that it has opened is deferred. */
async function serve(daemon: Daemon): Promise<void> {
  const { options, settings, log, defer } = daemon;
  const signal = daemon.stopSignal();
  const socket = { path: resolve(options.socket), mode: socketModeOf(options) };
  const http = httpOptionsOf(options);
  const checkpointMs = checkpointMsOf(options);
  const trust = trustOf(options);
  const onlyPublishes = options.viewToKafka.length > 0 && options.topic.length === 0;
  const ingest = new DaemonIngest(onlyPublishes ? { ...options, brokers: undefined } : options);
  const sinks = await DaemonSinks.open(options, log);
  if (options.backupDir !== undefined) mkdirSync(options.backupDir, { recursive: true });

  const bus = openBus(daemon);
  const worlds = openEveryWorld(daemon);
  worlds.onOpen((database) => forwardTriggers(database, bus, log));
  sinks.start(worlds, bus, daemon);
  const dataDir = settings.dataDir && realpathSync(settings.dataDir);
  const server = await startServer({
    version: VERSION,
    log,
    worlds: localWorlds(worlds),
    defaultWorld: settings.world,
    trust,
    bus,
    socket,
    http,
    dataDir,
    backupDir: options.backupDir,
    limits: limitsOf(options),
    compat: settings.compat === 'arcflow',
    extensions: [ingest.extension, sinks.extension, consoleExtension()],
  });
  defer(() => server.close());

  if (dataDir) {
    keepFile(daemon, join(dataDir, DAEMON_FILE), daemonFileText(socket.path));
    if (checkpointMs > 0) checkpointEvery(daemon, server, checkpointMs);
  }
  if (options.readyFile !== undefined) keepFile(daemon, options.readyFile, `${process.pid}\n`);
  if (server.url) {
    log.info(`the console is at ${server.url}/`);
    log.info(`HTTP listening on ${server.url}`);
  }
  log.info(`UDS listening on ${socket.path} (Ctrl+C to stop)`);
  await ingest.run(worlds, server, log, signal);
}

function openBus({ options, settings, log, defer }: Daemon): Bus {
  const { walFlushCount: count, walFlushIntervalMs: intervalMs } = options;
  const bus = new Bus(settings.dataDir === undefined ? null : join(settings.dataDir, 'bus'), {
    durability: settings.durability,
    flush: { count, intervalMs },
    memoryBytes: options.memoryCapBytes,
    onWarning: log.warn,
  });
  defer(() => bus.close());
  if (bus.path !== null) {
    const { path, replayed } = bus;
    const policy = `flush_count=${count}, flush_interval_ms=${intervalMs}`;
    if (replayed > 0) log.info(`replaying ${replayed} WAL entries from ${path}`);
    log.info(`WAL durability enabled at ${path} (replayed ${replayed} entries; ${policy})`);
  }
  for (const topic of options.sourceTopic) {
    if (!bus.topics.has(topic)) bus.topics.create(topic);
    bus.topics.setSource(topic, settings.world);
  }
  return bus;
}

/** Opening them now takes their locks, and keeps their replay out of the way of requests. */
function openEveryWorld(daemon: Daemon) {
  const { options, settings, log, defer } = daemon;
  const worlds = openWorlds(settings.dataDir ?? null, {
    ...databaseOptions(daemon),
    ...ingestDatabaseOptions(options),
    limits: { timeoutMs: options.timeoutMs, memoryBytes: options.maxMemoryBytes },
    onWarning: log.warn,
  });
  defer(() => worlds.close());
  for (const name of [settings.world, ...worlds.names()]) worlds.get(name);
  return worlds;
}

function keepFile({ defer }: Daemon, path: string, text: string): void {
  writeAtomically(path, [text]);
  defer(() => rmSync(path, { force: true }));
}

function checkpointEvery({ log, defer }: Daemon, server: Server, periodMs: number): void {
  const timer = setTimeout(async () => {
    await server
      .call('topic.checkpoint', { truncate_wal: true })
      .catch((error) => log.warn(`auto-checkpoint failed — ${toOrreryError(error).message}`));
    timer.refresh();
  }, periodMs);
  defer(() => clearTimeout(timer));
}
