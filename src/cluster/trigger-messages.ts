/** What triggers publish goes to one Kafka topic, in the transaction that logs that they have run. */
import { stringifyJson } from '../core/index.ts';
import type { TransactionWriter } from '../ingest/index.ts';
import type { WorldCopy } from './world-copy.ts';

const VERSION = 1;
/** More than Kafka's header of a batch, and than that of a record. */
const BATCH_OVERHEAD_BYTES = 128;
const RECORD_OVERHEAD_BYTES = 32;

type Batches = Parameters<TransactionWriter['commit']>[3];

export interface MessageOptions {
  /** The topic's `max.message.bytes`. */
  readonly maxBatchBytes: number;
  warn(text: string): void;
}

/** Takes the worlds' new messages. One that no batch can hold would stop the partition, and is left out. */
export function takeMessages(worlds: readonly WorldCopy[], options: MessageOptions): Batches {
  const room = options.maxBatchBytes - BATCH_OVERHEAD_BYTES;
  const batches: Batches[number][number][][] = [];
  let left = 0;
  for (const world of worlds) {
    const key = world.name;
    for (const { ordinal, topic, data, headers } of world.takePublications()) {
      const value = stringifyJson({ version: VERSION, world: key, ordinal, topic, data, headers });
      const bytes = Buffer.byteLength(key) + Buffer.byteLength(value) + RECORD_OVERHEAD_BYTES;
      if (bytes > room) {
        const message = `a message of trigger '${headers.trigger}' in world '${key}'`;
        options.warn(`${message} is not sent: its ${bytes} bytes are more than Kafka takes`);
        continue;
      }
      if (bytes > left) {
        batches.push([]);
        left = room;
      }
      batches[batches.length - 1].push({ key, value });
      left -= bytes;
    }
  }
  return batches;
}
