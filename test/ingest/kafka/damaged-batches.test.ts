import { gzipSync } from 'node:zlib';
import { compressFrameSync } from 'lz4-napi';
import { describe, expect, it } from 'vitest';
import { EXPANDERS, MAX_EXPANDED_BYTES } from '../../../src/ingest/compression.ts';
import { crc32c } from '../../../src/ingest/kafka/crc32c.ts';
import {
  PartitionCursor,
  type RecoveryOptions,
} from '../../../src/ingest/kafka/partition-cursor.ts';

/** A record batch of `count` records whose value is "v", covering `span` offsets. */
function batch(baseOffset: number, count: number, { span = count, codec = 0 } = {}): Buffer {
  const varint = (value: number) => {
    const zigzag = value * 2;
    return [zigzag | 0x80, (zigzag >> 7) | 0x80, zigzag >> 14];
  };
  const record = (delta: number) => Buffer.from([18, 0, 0, ...varint(delta), 1, 2, 118, 0]);
  const records = Array.from({ length: count }, (_, delta) => record(delta));
  const bytes = Buffer.concat([Buffer.alloc(61), ...records]);
  bytes.writeBigInt64BE(BigInt(baseOffset));
  bytes.writeInt32BE(bytes.length - 12, 8);
  bytes[16] = 2;
  bytes[22] = codec;
  bytes.writeInt32BE(span - 1, 23);
  bytes.writeInt32BE(count, 57);
  bytes.writeUInt32BE(crc32c(bytes.subarray(21)), 17);
  return bytes;
}

function read(batches: Buffer[], options: RecoveryOptions = {}, budgetBytes = 1 << 30) {
  const cursor = new PartitionCursor('t', 0, () => undefined, options);
  const end = 1_000_000;
  cursor.locate({ start: 0, end });
  const bytes = Buffer.concat(batches);
  cursor.read(
    { topic: 't', partition: 0, outOfRange: false, end, aborted: [], bytes },
    { bytes: budgetBytes },
  );
  const reads = cursor.drain();
  const records = reads.flatMap((each) => each.records);
  return { reads, next: cursor.next, seen: records.map(({ offset, fault }) => fault ?? offset) };
}

describe('record batches', () => {
  it('have the standard checksum', () => {
    expect(crc32c(Buffer.from('123456789'))).toBe(0xe3069283);
  });

  it('are stepped over when compaction has emptied them', () => {
    expect(read([batch(0, 0, { span: 40 })])).toMatchObject({ next: 40, seen: [] });
  });

  it('wait for the next fetch when cut short, or when this one has expanded enough', () => {
    expect(read([batch(0, 2), batch(2, 2).subarray(0, -1)])).toMatchObject({
      next: 2,
      seen: [0, 1],
    });
    expect(read([batch(0, 2), batch(2, 2)], {}, 1)).toMatchObject({ next: 2, seen: [0, 1] });
  });

  it('may hold very many records, which commit in parts', () => {
    const { reads, next, seen } = read([batch(0, 150_000)]);
    expect([next, seen.length]).toEqual([150_000, 150_000]);
    expect(reads.length).toBeGreaterThan(10);
    for (const { position, records } of reads.slice(1)) {
      expect(position?.next).toBe(records[records.length - 1].offset + 1);
    }
  });

  it('stop the reading when a bit has flipped, unless gaps are accepted', () => {
    const batches = [batch(0, 1), batch(1, 3), batch(4, 1)];
    batches[1][69] ^= 1;
    expect(() => read(batches)).toThrow('offset 1 of t/0 fails its checksum');
    expect(read(batches, { acceptGap: true }).seen).toEqual([
      0,
      'the record batch at offsets 1 to 3 fails its checksum',
      4,
    ]);
  });

  it('lose no neighbour to a damaged extent', () => {
    const batches = [batch(0, 3), batch(3, 1)];
    batches[0][24] = 9;
    expect(read(batches, { acceptGap: true }).seen).toEqual([expect.any(String), 3]);
  });

  it.each([1, 2, 3, 4, 7])('become a dead letter when codec %i cannot expand them', (codec) => {
    const { seen } = read([batch(0, 2, { codec }), batch(2, 1)]);
    expect(seen).toEqual([expect.stringContaining('offsets 0 to 1 cannot be read'), 2]);
  });
});

describe('expansion', () => {
  const tooMuch = () => Buffer.alloc(MAX_EXPANDED_BYTES + 1);
  /** Blocks that each repeat one byte 128 Ki times. */
  const zstd = (blocks: number, window: number) => {
    const block = (last: boolean) => [last ? 3 : 2, 0, 0x10, 7];
    const body = Array.from({ length: blocks }, (_, index) => block(index === blocks - 1));
    return Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, window, ...body.flat()]);
  };

  it.each([
    ['gzip', 'gzip', () => gzipSync(tooMuch(), { level: 1 })],
    ['snappy', 'snappy', () => Buffer.from([0x80, 0x80, 0x80, 0x80, 4])],
    ['lz4', 'lz4', () => compressFrameSync(tooMuch())],
    ['zstd', 'zstd', () => zstd(513, 0x38)],
    ['zstd in several frames', 'zstd', () => Buffer.concat([zstd(1, 0x38), zstd(512, 0x38)])],
  ])('of %s is bounded', (_, codec, compressed) => {
    expect(() => EXPANDERS[codec](compressed())).toThrow('expands past 64 MiB');
  });

  it('of zstd needs no more window than the content', () => {
    expect(EXPANDERS.zstd(zstd(2, 0xf8)).equals(Buffer.alloc(256 << 10, 7))).toBe(true);
  });
});
