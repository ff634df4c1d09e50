import { OrreryError } from '../../core/index.ts';
import type { Worlds } from '../../database/index.ts';
import { type ObservationFile, openFile } from '../../ingest/index.ts';
import { mergeInto, paced, weigh } from '../../projector/index.ts';
import { defineCommand, type Invocation } from '../command.ts';
import { openAllWorlds } from '../database.ts';
import { FILE_OPTIONS, fileOptionsOf } from '../file-options.ts';
import { previewFiles } from '../file-preview.ts';
import { INGEST_OPTIONS, ingestDatabaseOptions, trustOf } from '../ingest-options.ts';
import {
  KAFKA_INGEST_OPTIONS,
  sourceOptionsOf,
  startKafkaIngest,
  wantsKafka,
} from '../kafka-ingest.ts';
import { invalidOption } from '../options.ts';
import { counted, Tally } from '../tally.ts';

const PROGRESS_MS = 200;
/** The shell's code for a program that SIGINT ended. */
const INTERRUPTED = 130;

const OPTIONS = {
  ...FILE_OPTIONS,
  ...INGEST_OPTIONS,
  ...KAFKA_INGEST_OPTIONS,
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
      description: 'A file of observations; - is stdin',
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
      throw invalidOption('--topic', 'Give files or --topic, not both');
    }
    if (args.length === 0 && !wantsKafka(options)) {
      throw invalidOption(
        'FILE',
        'Nothing to ingest',
        'Name a file, or pass --brokers and --topic.',
      );
    }
    if (options.dryRun) {
      if (args.length === 0) throw invalidOption('--dry-run', '--dry-run works on files only');
      await previewFiles(args, fileOptionsOf(options), context);
      return undefined;
    }
    await (args.length > 0 ? ingestFiles(context) : ingestTopics(context));
    const meantToEnd = args.length > 0 || options.untilEnd;
    return meantToEnd && context.stopSignal().aborted ? INTERRUPTED : undefined;
  },
});

async function ingestFiles(context: Ingest): Promise<void> {
  const { args, options, settings, out } = context;
  const tally = new Tally();
  const trust = trustOf(options);
  const signal = context.stopSignal();
  const onWarning = (text: string) => out.warn(text);
  const fileOptions = { ...fileOptionsOf(options), world: settings.world, signal, onWarning };
  let worlds: Worlds | undefined;
  let file: ObservationFile | undefined;
  showProgress(context, () => (file ? `${file.name} ${shareRead(file)}  ${tally}` : ''));

  for (const path of args) {
    file = await openFile(path, fileOptions).catch((error) => {
      if (signal.aborted) return undefined;
      throw error;
    });
    if (file === undefined) break;
    // Only now, so that a file that cannot be read leaves no directory behind.
    worlds ??= openAllWorlds(context, ingestDatabaseOptions(options));
    const usableBefore = tally.accepted + tally.duplicates;
    await paced(file.batches, worlds).pipe(weigh(trust), mergeInto(worlds)).forEach(tally.add);
    if (signal.aborted) break;
    if (tally.accepted + tally.duplicates === usableBefore) {
      throw new OrreryError('INVALID_INPUT', `No row of ${file.name} was accepted`, {
        suggestion: 'If its times lie in the future, check --time-unit or raise --max-future-skew.',
      });
    }
  }
  if (worlds) summarize(context, worlds, tally, {});
}

async function ingestTopics(context: Ingest): Promise<void> {
  const { options, settings, out } = context;
  const { topics } = sourceOptionsOf(options);
  const tally = new Tally();
  const worlds = openAllWorlds(context, ingestDatabaseOptions(options));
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
  summarize(context, worlds, tally, { tombstones: source.tombstones, lag: lag() });
}

function showProgress({ out, defer }: Ingest, line: () => string): void {
  const timer = setInterval(() => out.progress(line()), PROGRESS_MS);
  defer(() => clearInterval(timer));
}

function shareRead({ readBytes, sizeBytes }: ObservationFile): string {
  if (!sizeBytes) return `${(readBytes / 1e6).toFixed(1)} MB`;
  return `${Math.floor((100 * readBytes) / sizeBytes)}%`;
}

function summarize(
  { settings, out }: Ingest,
  worlds: Worlds,
  tally: Tally,
  kafka: { tombstones?: number; lag?: number },
): void {
  const { accepted, duplicates, rejected, elapsedMs } = tally;
  const { seq } = worlds.get(settings.world);
  const others = worlds.names().filter((name) => name !== settings.world).length;
  const state = others === 0 ? `seq ${seq}` : counted(others + (seq > 0 ? 1 : 0), 'world');
  out.report(
    { accepted, duplicates, rejected, ...kafka, seq, elapsed_ms: elapsedMs },
    `${tally} in ${(elapsedMs / 1000).toFixed(1)} s; ${state}.`,
  );
  if (kafka.tombstones) out.note(`Passed over ${counted(kafka.tombstones, 'tombstone')}.`);
  if (settings.dataDir === undefined)
    out.warn('Nothing was kept: pass --data-dir to keep the graph');
  else if (rejected > 0)
    out.note(
      `\`orrery dead-letters\` lists what ${others > 0 ? 'each --world' : 'was'} rejected, and why.`,
    );
}
