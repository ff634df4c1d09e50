import { EXPANDERS } from '../compression.ts';
import { crc32c } from './crc32c.ts';

/** Where the fields of a batch's header lie. */
const LENGTH = 8;
const MAGIC = 16;
const CHECKSUM = 17;
const ATTRIBUTES = 21;
const LAST_OFFSET_DELTA = 23;
const BASE_TIMESTAMP = 27;
const MAX_TIMESTAMP = 35;
const PRODUCER_ID = 43;
const PRODUCER_EPOCH = 51;
const BASE_SEQUENCE = 53;
const RECORD_COUNT = 57;
const RECORDS = 61;
const TRANSACTIONAL = 0x10;
/** By the number that a batch carries. */
const CODECS = [undefined, 'gzip', 'snappy', 'lz4', 'zstd'] as const;

/** The most that a batch of one record adds to its value. */
export const SINGLE_RECORD_OVERHEAD = RECORDS + 16;

export interface Producer {
  readonly producerId: string;
  readonly producerEpoch: number;
}

export interface KafkaRecord {
  readonly offset: number;
  readonly timestampMs: number;
  /** Null for a tombstone. */
  readonly value: Uint8Array | null;
}

export function readInt64(bytes: Buffer, at: number): number {
  return bytes.readInt32BE(at) * 0x1_0000_0000 + bytes.readUInt32BE(at + 4);
}

/** The whole batches of a fetch. The broker may cut the last one short; it comes again. */
export function* recordBatches(bytes: Buffer): Generator<RecordBatch> {
  for (let at = 0; at + MAGIC < bytes.length; ) {
    const end = at + LENGTH + 4 + bytes.readUInt32BE(at + LENGTH);
    if (end > bytes.length) return;
    yield new RecordBatch(bytes.subarray(at, end));
    at = end;
  }
}

/**
 * Kafka's unit of storage, in message format 2. We read it ourselves since kafkajs checks no
 * checksum, hides the extent of a batch that compaction has emptied, and expands without a bound.
 */
export class RecordBatch {
  readonly baseOffset: number;
  /** Why the header cannot be trusted. */
  readonly damage: string | undefined;

  constructor(readonly bytes: Buffer) {
    this.baseOffset = readInt64(bytes, 0);
    if (bytes[MAGIC] !== 2 || bytes.length < RECORDS) {
      this.damage = 'is not in the message format of Kafka 0.11 and later';
    } else if (crc32c(bytes.subarray(ATTRIBUTES)) !== bytes.readUInt32BE(CHECKSUM)) {
      this.damage = 'fails its checksum';
    }
  }

  /** The offset after this batch, however few of its records remain. */
  get endOffset(): number {
    if (this.bytes.length < RECORDS || this.bytes[MAGIC] !== 2) return this.baseOffset + 1;
    const span = this.bytes.readInt32BE(LAST_OFFSET_DELTA) + 1;
    // A damaged header is believed only where two of its fields agree.
    const believed = !this.damage || span === this.bytes.readInt32BE(RECORD_COUNT);
    return this.baseOffset + (believed ? Math.max(span, 1) : 1);
  }

  get producerId(): bigint {
    return this.bytes.readBigInt64BE(PRODUCER_ID);
  }

  get isTransactional(): boolean {
    return (this.#attributes & TRANSACTIONAL) !== 0;
  }

  /** It holds the marker that ends a transaction. */
  get isControl(): boolean {
    return (this.#attributes & 0x20) !== 0;
  }

  get #attributes(): number {
    return this.bytes.readUInt16BE(ATTRIBUTES);
  }

  /** The records, and the bytes of memory that they hold on to. Throws if they cannot be read. */
  read(): { records: KafkaRecord[]; sizeBytes: number } {
    const body = this.#body();
    const { buffer, byteOffset } = body;
    const cursor = new VarintCursor(body);
    const baseTimestampMs = readInt64(this.bytes, BASE_TIMESTAMP);
    const records: KafkaRecord[] = [];
    for (let left = this.bytes.readInt32BE(RECORD_COUNT); left > 0; left--) {
      const end = cursor.next() + cursor.at;
      cursor.at++; // The record's attributes, which Kafka does not use.
      const timestampMs = baseTimestampMs + cursor.next();
      const offset = this.baseOffset + cursor.next();
      const keyLength = cursor.next();
      cursor.at += Math.max(keyLength, 0);
      const valueLength = cursor.next();
      const valueEnd = cursor.at + Math.max(valueLength, 0);
      if (valueEnd > end || end > body.length) throw new Error('a record is cut short');
      const value =
        valueLength < 0 ? null : new Uint8Array(buffer, byteOffset + cursor.at, valueLength);
      records.push({ offset, timestampMs, value });
      cursor.at = end;
    }
    return { records, sizeBytes: body.length };
  }

  #body(): Buffer {
    const body = this.bytes.subarray(RECORDS);
    const codecNumber = this.#attributes & 7;
    if (codecNumber === 0 || body.length === 0) return body;
    const codec = CODECS[codecNumber];
    if (codec === undefined) throw new Error(`compression type ${codecNumber} is unknown`);
    return EXPANDERS[codec](body);
  }
}

/** A batch of one record without a key, as part of a producer's transaction. */
export function transactionalBatch(value: Buffer, producer: Producer, sequence: number): Buffer {
  // Attributes, the deltas of time and offset, and a key of length -1. After the value, no headers.
  const fields = [0, 0, 0, 1, ...varint(value.length)];
  const record = Buffer.from([...varint(fields.length + value.length + 1), ...fields]);
  const bytes = Buffer.concat([Buffer.alloc(RECORDS), record, value, Buffer.of(0)]);
  const nowMs = BigInt(Date.now());
  bytes.writeInt32BE(bytes.length - LENGTH - 4, LENGTH);
  bytes[MAGIC] = 2;
  bytes.writeUInt16BE(TRANSACTIONAL, ATTRIBUTES);
  bytes.writeBigInt64BE(nowMs, BASE_TIMESTAMP);
  bytes.writeBigInt64BE(nowMs, MAX_TIMESTAMP);
  bytes.writeBigInt64BE(BigInt(producer.producerId), PRODUCER_ID);
  bytes.writeInt16BE(producer.producerEpoch, PRODUCER_EPOCH);
  bytes.writeInt32BE(sequence, BASE_SEQUENCE);
  bytes.writeInt32BE(1, RECORD_COUNT);
  bytes.writeUInt32BE(crc32c(bytes.subarray(ATTRIBUTES)), CHECKSUM);
  return bytes;
}

/** A length as a zigzag varint. */
function varint(length: number): number[] {
  const bytes: number[] = [];
  let rest = length * 2;
  for (; rest >= 0x80; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
  return [...bytes, rest];
}

class VarintCursor {
  at = 0;

  constructor(readonly bytes: Buffer) {}

  /** A zigzag varint. Arithmetic stands in for shifts, since a timestamp may pass 32 bits. */
  next(): number {
    const first = this.bytes[this.at++];
    let magnitude = (first & 0x7f) >> 1;
    for (let byte = first, scale = 64; byte >= 0x80; scale *= 128) {
      byte = this.bytes[this.at++];
      magnitude += (byte & 0x7f) * scale;
    }
    if (this.at > this.bytes.length) throw new Error('a record is cut short');
    return first & 1 ? -magnitude - 1 : magnitude;
  }
}
