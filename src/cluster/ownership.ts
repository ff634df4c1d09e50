import { setTimeout as sleep } from 'node:timers/promises';
import { OrreryError } from '../core/index.ts';
import {
  createTransactionWriter,
  decodeFrames,
  KafkaSource,
  type RecoveryOptions,
} from '../ingest/index.ts';
import { decay, paced, weigh } from '../projector/index.ts';
import { Committer } from './committer.ts';
import { Intake } from './intake.ts';
import type { OnOwned, PartitionCopy } from './partition-copy.ts';
import { type Site, triggersTopic } from './site.ts';

/** How long an owner that must go waits for its last transaction. */
const PARTING_MS = 2000;

/** What an owner needs to know, beyond what a follower does. */
export interface OwnerOptions extends Omit<RecoveryOptions, 'onWarning'> {
  readonly topic: string;
  /** Takes frames that name no world. */
  readonly defaultWorld: string;
  readonly trust: Readonly<Record<string, number>>;
  readonly maxMessageBytes: number;
  /** Of the topic for what triggers publish. */
  readonly triggers: { readonly partitions: number; readonly maxBatchBytes: number };
  readonly onOwned?: OnOwned;
}

export interface OwnerSteps {
  /** Brings the copy to the end of the changelog. */
  restore(): Promise<void>;
  /** The worlds can be used from now on. */
  onLeading(source: KafkaSource): void;
  onAccepted(count: number): void;
}

/**
 * One spell as the owner of a partition: fence, restore, then fold the input in until `signal`
 * aborts or something fails. The caller then drops the worlds' memory, which may be ahead.
 */
export async function own(
  site: Site,
  partition: number,
  copy: PartitionCopy,
  options: OwnerOptions,
  steps: OwnerSteps,
  signal: AbortSignal,
): Promise<void> {
  const { connection, group, log } = site.options;
  const { topic, defaultWorld, trust, acceptGap, acceptNewTopic, maxMessageBytes, triggers } =
    options;
  const writer = await createTransactionWriter({
    ...connection,
    topic: site.changelog,
    partition,
    transactionalId: `${site.changelog}-${partition}`,
    maxMessageBytes,
    side: { topic: triggersTopic(group), partition: partition % triggers.partitions },
  });
  const ending = new AbortController();
  const stopping = AbortSignal.any([signal, ending.signal]);
  const parting = async () => {
    await sleep(PARTING_MS, undefined, { signal: ending.signal }).catch(() => {});
    writer.close();
  };
  signal.addEventListener('abort', parting);
  let committer: Committer | undefined;
  try {
    signal.throwIfAborted();
    await writer.fence();
    await steps.restore();
    const input = { group, topic, partition };
    const messages = { maxBatchBytes: triggers.maxBatchBytes, warn: log.warn };
    committer = new Committer(copy, writer, { partitions: site.partitions, input, messages });
    // Where this lands proves that the copy has all that came before.
    await Promise.race([committer.ended, committer.pulse()]);
    copy.lead(committer, options.onOwned);

    const source = new KafkaSource(
      {
        ...connection,
        topics: [topic],
        partition: { index: partition, of: site.partitions },
        acceptGap,
        acceptNewTopic,
        signal: stopping,
        onWarning: log.warn,
      },
      { position: (asked) => copy.inputs.find(({ stream }) => stream === asked) },
    );
    const intake = new Intake(site, partition, copy, committer, steps.onAccepted);
    steps.onLeading(source);
    const reading = paced(source, intake)
      .pipe(decodeFrames({ world: defaultWorld }), weigh(trust), decay())
      .forEach((batch) => {
        if (!stopping.aborted) intake.take(batch);
      });
    await Promise.race([committer.ended, reading]);
    await committer.flush();
  } finally {
    signal.removeEventListener('abort', parting);
    ending.abort();
    committer?.stop(new OrreryError('UNAVAILABLE', 'it has moved, or the worker is stopping'));
    writer.close();
  }
}
