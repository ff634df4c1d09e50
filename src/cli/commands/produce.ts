import { type Observation, OrreryError, type Rejection } from '../../core/index.ts';
import { encodeFrame, openFile, openPublisher, type Publisher } from '../../ingest/index.ts';
import { withBagsOpened } from '../bag-folder.ts';
import { defineCommand } from '../command.ts';
import { FILE_OPTIONS, fileOptionsOf } from '../file-options.ts';
import { previewFiles } from '../file-preview.ts';
import { PUBLISH_OPTIONS, publisherOptionsOf } from '../kafka-options.ts';
import { counted } from '../tally.ts';

const FRAME_OBSERVATIONS = 500;
/** Within the 1 MiB that a broker takes by default. */
const MAX_FRAME_BYTES = 900_000;
const MAX_WARNINGS = 10;

export default defineCommand({
  details: 'Records are keyed by world, so all of one world goes to one partition.',
  arguments: [
    {
      name: 'FILE',
      repeated: true,
      description: 'A file of observations, or a ROS 2 bag; - is stdin',
    },
  ],
  options: { ...PUBLISH_OPTIONS, ...FILE_OPTIONS },
  examples: [
    'orrery produce venue.jsonl --brokers localhost:9092 --topic venue',
    'orrery produce play.csv --map id=player,time=frame --fps 20 --brokers kafka:9092 --topic play',
  ],

  async run(context) {
    const { options, settings, out } = context;
    const paths = withBagsOpened(context.args);
    if (options.dryRun) return previewFiles(paths, fileOptionsOf(options), context);
    const { world } = settings;
    const target = publisherOptionsOf(options);
    const onWarning = (text: string) => out.warn(text);
    const totals = { observations: 0, frames: 0, rejected: 0 };
    let publisher: Publisher | undefined;
    context.defer(() => publisher?.close());

    for (const path of paths) {
      const file = await openFile(path, { ...fileOptionsOf(options), world, onWarning });
      context.defer(() => file.close());
      // Only now, so that a file that cannot be read leaves no topic behind.
      publisher ??= await openPublisher(target);
      for await (const { observations, rejections } of file.batches) {
        const unsendable: Refusal[] = [];
        const frames = groupsOf(observations).flatMap((group) =>
          framesOf(group, world, unsendable),
        );
        await publisher.send(frames.map((value) => ({ key: world, value })));
        for (const { offset, reason } of [...rejections, ...unsendable]) {
          if (totals.rejected++ < MAX_WARNINGS) out.warn(`${file.name}:${offset}: ${reason}`);
        }
        totals.frames += frames.length;
        totals.observations += observations.length - unsendable.length;
        out.progress(`${file.name}  ${counted(totals.observations, 'observation')} sent`);
      }
    }

    if (totals.observations === 0) {
      throw new OrreryError('INVALID_INPUT', 'No row could be sent', {
        suggestion: 'Leave out the columns named above, with --skip-columns.',
      });
    }
    const created = publisher?.created === true;
    const sent = `${counted(totals.observations, 'observation')} in ${counted(totals.frames, 'frame')}`;
    const topic = `${created ? 'new ' : ''}topic '${target.topic}'`;
    out.report(
      { ...totals, topic: target.topic, created },
      `Sent ${sent} to ${topic}; ${totals.rejected} rejected.`,
    );
  },
});

type Refusal = Pick<Rejection, 'offset' | 'reason'>;

/** A frame has one source. */
function groupsOf(observations: readonly Observation[]): Observation[][] {
  const groups: Observation[][] = [];
  const open = new Map<string, Observation[]>();
  for (const observation of observations) {
    let group = open.get(observation.source);
    if (group === undefined || group.length === FRAME_OBSERVATIONS) {
      group = [];
      groups.push(group);
      open.set(observation.source, group);
    }
    group.push(observation);
  }
  return groups;
}

/** Halves a group that does not fit in a frame, until the observations at fault stand alone. */
function framesOf(group: readonly Observation[], world: string, refused: Refusal[]): Uint8Array[] {
  let reason = 'the row is too large for a Kafka record';
  try {
    const frame = encodeFrame(group, world);
    if (frame.length <= MAX_FRAME_BYTES) return [frame];
  } catch (error) {
    if (!(error instanceof OrreryError)) throw error;
    reason = error.message;
  }
  if (group.length === 1) {
    refused.push({ offset: group[0].offset, reason });
    return [];
  }
  const half = group.length >> 1;
  return [group.slice(0, half), group.slice(half)].flatMap((part) =>
    framesOf(part, world, refused),
  );
}
