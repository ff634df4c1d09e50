import { crc32 } from 'node:zlib';
import { OrreryError, type StreamPosition } from '../../core/index.ts';
import type { FrameRecord, FrameRecords } from '../wire/frame-records.ts';
import { type Extent, type Fetched, partitionName, type TopicPartition } from './cluster.ts';
import { type KafkaRecord, type RecordBatch, recordBatches } from './record-batch.ts';

/** About how many bytes of frames go into one commit. */
export const READ_BYTES = 256 << 10;
/** How finely partitions are merged by time. */
const SLICE_MS = 100;

/** Neighbouring records of a partition, and its position after them. */
export interface Slice extends FrameRecords {
  readonly position: StreamPosition;
  /** The start of the span of Kafka's timestamps that it covers. */
  readonly startMs: number;
  readonly bytes: number;
}

/** What to do when a partition no longer continues from the saved position. */
export interface RecoveryOptions {
  /** Go on past records that were deleted or damaged before they were read, leaving a dead letter. */
  readonly acceptGap?: boolean;
  /** Read a topic that was deleted and created again from its start, as new input. */
  readonly acceptNewTopic?: boolean;
  readonly onWarning?: (text: string) => void;
}

/** How many more bytes the partitions of one fetch may expand to between them. */
export interface Budget {
  bytes: number;
}

/**
 * Where we are in one partition, and what its fetched bytes mean. It does no I/O.
 *
 * Offsets alone cannot tell a topic from one created later under the same name, so a position's
 * `mark` holds the offset and a digest of the last record. After any break in reading, that record
 * is fetched again and compared. An accepted new topic becomes a new stream, `…#2`, because the
 * offsets of the old one count as duplicates for ever.
 */
export class PartitionCursor implements TopicPartition {
  /** Where the partition ended when we last heard. */
  end = 0;
  tombstones = 0;
  #generation = 1;
  /** Negative until the first {@link locate} of a partition never seen before. */
  #next = -1;
  #mark: string | undefined;
  #doubted = false;
  #slices: Slice[] = [];
  #startMs = Number.NEGATIVE_INFINITY;
  #records: FrameRecord[] = [];
  #recordBytes = 0;
  #flushedNext: number;

  constructor(
    readonly topic: string,
    readonly partition: number,
    positionOf: (stream: string) => StreamPosition | undefined,
    readonly options: RecoveryOptions,
  ) {
    while (positionOf(this.#stream(this.#generation + 1))) this.#generation++;
    const saved = positionOf(this.#stream(this.#generation));
    this.#next = saved?.next ?? -1;
    this.#mark = saved?.mark;
    this.#flushedNext = this.#next;
  }

  get next(): number {
    return Math.max(this.#next, 0);
  }

  get fetchOffset(): number {
    return this.#doubted ? this.#markOffset : this.#next;
  }

  hasReached(offset: number): boolean {
    return this.#next >= offset && !this.#doubted;
  }

  /** Makes the next fetch check that this is still the log that we were reading. */
  doubt(): void {
    this.#doubted = this.#mark !== undefined;
  }

  /** Compares the position with what the partition holds now. */
  locate({ start, end, since }: Extent): void {
    this.end = end;
    if (this.#next < 0 && this.#generation === 1) this.#next = since ?? -1;
    if (this.#next > end) {
      this.#replaced(`it ends at offset ${end}, but ${this.#next} had been reached`);
    }
    if (this.#next < 0) this.#next = start;
    else if (this.#next < start) this.#skipGap(start);
    if (this.#markOffset < start) this.#doubted = false;
    this.#flush();
  }

  /** Takes in an answer to a fetch at {@link fetchOffset}. False asks for a {@link locate}. */
  read(fetched: Fetched, budget: Budget): boolean {
    if (fetched.outOfRange || fetched.end < this.#next) return false;
    this.end = fetched.end;
    const upcoming = fetched.aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
    const aborting = new Set<bigint>();
    for (const batch of recordBatches(fetched.bytes)) {
      if (budget.bytes <= 0) break;
      if (batch.damage) {
        this.#skipDamaged(batch, batch.damage);
        continue;
      }
      // The broker lists where aborted transactions begin; each ends at its producer's next marker.
      while (upcoming.length > 0 && upcoming[upcoming.length - 1].firstOffset < batch.endOffset) {
        aborting.add(upcoming[upcoming.length - 1].producerId);
        upcoming.pop();
      }
      if (batch.isControl) aborting.delete(batch.producerId);
      const hidden = batch.isControl || (batch.isTransactional && aborting.has(batch.producerId));
      const records = this.#recordsOf(batch, budget);
      if (this.#doubted && !this.#confirm(records, batch.endOffset)) return false;
      if (!hidden) this.#take(records);
      this.#next = Math.max(this.#next, batch.endOffset);
    }
    this.#flush();
    return true;
  }

  /** What has been read since the last call. */
  drain(): Slice[] {
    return this.#slices.splice(0);
  }

  get #markOffset(): number {
    return Number.parseInt(this.#mark ?? '', 10);
  }

  #stream(generation: number): string {
    return `kafka:${partitionName(this)}${generation > 1 ? `#${generation}` : ''}`;
  }

  #recordsOf(batch: RecordBatch, budget: Budget): readonly KafkaRecord[] {
    try {
      const { records, sizeBytes } = batch.read();
      budget.bytes -= sizeBytes;
      return records;
    } catch (error) {
      this.#reject(batch, `cannot be read: ${(error as Error).message}`);
      return [];
    }
  }

  /** A marked record that compaction has since removed proves nothing, and is let pass. */
  #confirm(records: readonly KafkaRecord[], endOffset: number): boolean {
    const offset = this.#markOffset;
    if (endOffset <= offset) return true;
    this.#doubted = false;
    const record = records.find((each) => each.offset === offset);
    if (record === undefined || markOf(record) === this.#mark) return true;
    this.#replaced(`offset ${offset} holds another record than the one that was read`);
    return false;
  }

  #take(records: readonly KafkaRecord[]): void {
    const from = this.#next;
    let last: KafkaRecord | undefined;
    for (const record of records) {
      const { offset, value, timestampMs } = record;
      if (offset < from) continue;
      const startMs = Math.floor(timestampMs / SLICE_MS) * SLICE_MS;
      if (startMs !== this.#startMs || this.#recordBytes >= READ_BYTES) {
        if (last) this.#mark = markOf(last);
        this.#flush();
        this.#startMs = startMs;
      }
      this.#next = offset + 1;
      if (value === null) this.tombstones++;
      else this.#records.push({ offset, value });
      // Small records cost more than their bytes.
      this.#recordBytes += (value?.length ?? 0) + 32;
      last = record;
    }
    if (last) this.#mark = markOf(last);
  }

  #flush(): void {
    if (this.#next === this.#flushedNext) return;
    this.#slices.push({
      position: { stream: this.#stream(this.#generation), next: this.#next, mark: this.#mark },
      records: this.#records,
      startMs: this.#startMs,
      bytes: this.#recordBytes,
    });
    this.#records = [];
    this.#recordBytes = 0;
    this.#flushedNext = this.#next;
  }

  #reject(batch: RecordBatch, why: string): void {
    if (batch.endOffset <= this.#next) return;
    const fault = `the record batch at offsets ${batch.baseOffset} to ${batch.endOffset - 1} ${why}`;
    const offset = Math.max(batch.baseOffset, this.#next);
    this.#records.push({ offset, value: batch.bytes, fault });
  }

  #skipDamaged(batch: RecordBatch, damage: string): void {
    if (!this.options.acceptGap) {
      const place = `offset ${batch.baseOffset} of ${partitionName(this)}`;
      throw new OrreryError('DATA_DAMAGED', `The record batch at ${place} ${damage}`, {
        suggestion: 'Start again to fetch it anew; if it is still damaged, pass --accept-gap.',
      });
    }
    this.#doubted = false;
    this.#reject(batch, damage);
    this.#next = Math.max(this.#next, batch.endOffset);
  }

  #skipGap(start: number): void {
    const range = `${this.#next} to ${start - 1} of ${partitionName(this)}`;
    const fault = `offsets ${range} were deleted before they were read`;
    if (!this.options.acceptGap) {
      throw new OrreryError('STREAM_GAP', `Kafka ${fault}`, {
        suggestion: "Pass --accept-gap to go on without them, and lengthen the topic's retention.",
      });
    }
    this.options.onWarning?.(fault);
    this.#records.push({ offset: this.#next, value: new Uint8Array(), fault });
    this.#next = start;
    this.#mark = undefined;
    this.#doubted = false;
  }

  #replaced(evidence: string): void {
    const message = `${partitionName(this)} was created again or truncated: ${evidence}`;
    if (!this.options.acceptNewTopic) {
      throw new OrreryError('STREAM_REPLACED', `Kafka partition ${message}`, {
        suggestion: 'Pass --accept-new-topic to read it from its start, or use a new --data-dir.',
      });
    }
    this.options.onWarning?.(`${message}; reading it from its start`);
    this.#generation++;
    this.#next = -1;
    this.#flushedNext = -1;
    this.#mark = undefined;
    this.#doubted = false;
  }
}

function markOf({ offset, timestampMs, value }: KafkaRecord): string {
  return `${offset}:${crc32(value ?? '', crc32(String(timestampMs))).toString(16)}`;
}
