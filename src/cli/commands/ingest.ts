import { relative } from 'node:path';
import { DEFAULT_WORLD, ERROR_CODES, OrreryError } from '../../core/index.ts';
import { type ObservationFile, openFile } from '../../ingest/index.ts';
import { withBagsOpened } from '../bag-folder.ts';
import { defineCommand, INTERRUPTED, type Invocation } from '../command.ts';
import { daemonOf, openAllWorlds } from '../database.ts';
import { FILE_OPTIONS, fileOptionsOf } from '../file-options.ts';
import { previewFiles } from '../file-preview.ts';
import { type FileSink, openFileSink } from '../file-sink.ts';
import { INGEST_OPTIONS, ingestDatabaseOptions, trustOf } from '../ingest-options.ts';
import {
  KAFKA_INGEST_OPTIONS,
  sourceOptionsOf,
  startKafkaIngest,
  wantsKafka,
} from '../kafka-ingest.ts';
import { flagName, invalidOption, type Option } from '../options.ts';
import { worldsNote } from '../overview.ts';
import { openRedisModel, REDIS_OPTIONS } from '../redis-options.ts';
import { counted, Tally } from '../tally.ts';
import { TrustCheck } from '../trust-check.ts';

const PROGRESS_MS = 200;
const REASONS_SHOWN = 3;

const OPTIONS = {
  ...FILE_OPTIONS,
  ...INGEST_OPTIONS,
  ...KAFKA_INGEST_OPTIONS,
  ...REDIS_OPTIONS,
  untilEnd: { type: 'flag', description: 'Stop at the end that the topics have now' },
} as const;

type Ingest = Invocation<typeof OPTIONS>;

export default defineCommand({
  details:
    'How far each file and partition has been read is saved with the data, so running it again ' +
    'goes on from there, and nothing counts twice.',
  arguments: [
    {
      name: 'FILE',
      optional: true,
      repeated: true,
      description: 'A file of observations, or a ROS 2 bag; - is stdin',
    },
  ],
  options: OPTIONS,
  examples: [
    'orrery ingest venue.jsonl --data-dir world --half-life 30s',
    'orrery ingest play.csv --map id=player,time=frame --fps 20 --label Player --data-dir world',
    'orrery ingest --brokers localhost:9092 --topic venue --data-dir world',
  ],

  async run(context) {
    const { args, options } = context;
    if (args.length > 0 && options.topic.length > 0) {
      const advice = '--topic is for Kafka. The topics of a ROS bag are chosen by --ros-topic.';
      throw invalidOption('--topic', 'Give files or --topic, not both', advice);
    }
    if (args.length === 0 && !wantsKafka(options)) {
      throw invalidOption(
        'FILE',
        'Nothing to ingest',
        'Name a file, or pass --brokers and --topic.',
      );
    }
    if (args.length === 0) refuseFileOptions(options);
    if (options.dryRun) {
      await previewFiles(withBagsOpened(args), fileOptionsOf(options), context);
      return undefined;
    }
    const tally = await (args.length > 0 ? ingestFiles(context) : ingestTopics(context));
    const meantToEnd = args.length > 0 || options.untilEnd;
    if (!meantToEnd) return undefined;
    if (context.stopSignal().aborted) return INTERRUPTED;
    const allRejected = tally.rejected > 0 && tally.accepted + tally.duplicates === 0;
    return allRejected ? ERROR_CODES.INVALID_INPUT.exitCode : undefined;
  },
});

function refuseFileOptions(options: Ingest['options']): void {
  for (const [key, option] of Object.entries<Option>(FILE_OPTIONS)) {
    const isGiven = [options[key as keyof typeof FILE_OPTIONS]].flat().some(Boolean);
    if (!isGiven || option.default !== undefined) continue;
    const flag = `--${flagName(key, option)}`;
    const advice =
      key === 'dryRun'
        ? 'To try a topic, ingest it with --until-end and no data directory: that keeps nothing.'
        : 'Frames and flat JSON rows need no flag. Pipe other JSON in: kcat -C … | orrery ingest - --map …';
    throw invalidOption(flag, `${flag} is for files, not Kafka`, advice);
  }
}

async function ingestFiles(context: Ingest): Promise<Tally> {
  const { args, options, settings, out } = context;
  const tally = new Tally();
  const trust = trustOf(options);
  const trustCheck = new TrustCheck(trust);
  const signal = context.stopSignal();
  const onWarning = (text: string) => out.warn(text);
  const fileOptions = { ...fileOptionsOf(options), world: settings.world, signal, onWarning };
  let sink: FileSink | undefined;
  let file: ObservationFile | undefined;
  showProgress(context, () => (file ? `${file.name} ${shareRead(file)}  ${tally}` : ''));

  for (const path of withBagsOpened(args)) {
    file = await openFile(path, fileOptions).catch((error) => {
      if (signal.aborted) return undefined;
      throw error;
    });
    if (file === undefined) break;
    // Only now, so that a file that cannot be read leaves no directory behind.
    sink ??= await openFileSink(context, options);
    const usableBefore = tally.accepted + tally.duplicates;
    await sink(trustCheck.watch(file.batches), trust).forEach(tally.add);
    if (signal.aborted) break;
    if (tally.accepted + tally.duplicates === usableBefore) {
      throw new OrreryError('INVALID_INPUT', `No row of ${file.name} was accepted`, {
        suggestion: 'If its times lie in the future, check --time-unit or raise --max-future-skew.',
      });
    }
  }
  if (!signal.aborted) for (const text of trustCheck.warnings(tally)) out.warn(text);
  summarize(context, tally, { seq: tally.seq });
  return tally;
}

async function ingestTopics(context: Ingest): Promise<Tally> {
  const { options, settings, out } = context;
  const { topics } = sourceOptionsOf(options);
  if (await daemonOf(context)) {
    throw new OrreryError('DB_LOCKED', `A daemon holds ${settings.dataDir}`, {
      suggestion: 'Give --brokers and --topic to the daemon instead.',
    });
  }
  const tally = new Tally();
  const redis = await openRedisModel(options, (text) => out.warn(text));
  const worlds = openAllWorlds(context, ingestDatabaseOptions(options));
  if (redis) {
    for (const name of worlds.names()) worlds.get(name);
    worlds.onOpen((database) => redis.follow(database));
    context.defer(() => redis.close());
  }
  const { done, source } = startKafkaIngest(options, worlds, {
    signal: context.stopSignal(),
    untilEnd: options.untilEnd,
    world: settings.world,
    onWarning: (text) => out.warn(text),
    onReceipt: tally.add,
  });
  const lag = () => source.lag().reduce((sum, partition) => sum + partition.lag, 0);
  showProgress(context, () => {
    const state = source.connected ? `${counted(lag(), 'record')} behind` : 'connecting';
    return `${topics.join()} (${state})  ${tally}`;
  });
  await done;
  const { seq } = worlds.get(settings.world);
  const used = worlds.names().filter((name) => name !== DEFAULT_WORLD || worlds.get().seq > 0);
  summarize(context, tally, {
    seq,
    worlds: used.length,
    tombstones: source.tombstones,
    lag: lag(),
  });
  if (used.some((name) => name !== settings.world)) out.note(worldsNote(used));
  return tally;
}

function showProgress({ out, defer }: Ingest, line: () => string): void {
  const timer = setInterval(() => out.progress(line()), PROGRESS_MS);
  defer(() => clearInterval(timer));
}

function shareRead({ readBytes, sizeBytes }: ObservationFile): string {
  if (!sizeBytes) return `${(readBytes / 1e6).toFixed(1)} MB`;
  return `${Math.floor((100 * readBytes) / sizeBytes)}%`;
}

interface Outcome {
  readonly seq: number;
  /** How many worlds the directory has, not counting an unused default world. */
  readonly worlds?: number;
  readonly tombstones?: number;
  readonly lag?: number;
}

function summarize({ settings, out }: Ingest, tally: Tally, outcome: Outcome): void {
  const { accepted, duplicates, rejected, elapsedMs } = tally;
  const { seq, worlds = 0, tombstones = 0 } = outcome;
  const reasons = tally.commonestReasons(REASONS_SHOWN);
  const hasOtherWorlds = worlds > (seq > 0 ? 1 : 0);
  const state = hasOtherWorlds ? counted(worlds, 'world') : `seq ${seq}`;
  out.report(
    { accepted, duplicates, rejected, reasons, ...outcome, elapsed_ms: elapsedMs },
    `${tally} in ${(elapsedMs / 1000).toFixed(1)} s; ${state}.`,
  );
  for (const { count, reason } of out.isJson ? [] : reasons) {
    out.note(
      `  ${count.toLocaleString('en')} rejected${count > 1 ? ', the first' : ''}: ${reason}`,
    );
  }
  if (tombstones > 0) out.note(`Passed over ${counted(tombstones, 'tombstone')}.`);
  if (settings.dataDir === undefined) {
    out.warn('Nothing was kept: pass --data-dir to keep the graph');
  } else if (rejected > 0) {
    const world = hasOtherWorlds ? 'NAME' : settings.world;
    const place = `--data-dir ${relative('.', settings.dataDir) || '.'}`;
    const flags = world === DEFAULT_WORLD ? place : `${place} --world ${world}`;
    out.note(`\`orrery dead-letters ${flags}\` lists what was rejected, and why.`);
  }
}
