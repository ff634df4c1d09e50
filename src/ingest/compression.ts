import { createRequire } from 'node:module';
import { gunzipSync } from 'node:zlib';

/** The most that one Kafka batch or one block of a file may expand to. */
export const MAX_EXPANDED_BYTES = 64 << 20;

/** Each throws on damaged input, and before it would pass {@link MAX_EXPANDED_BYTES}. */
export const EXPANDERS = {
  gzip: expandGzip,
  snappy: expandSnappy,
  lz4: expandLz4,
  zstd: expandZstd,
} as const;

interface Libraries {
  snappyjs: { uncompress(compressed: Buffer): Buffer };
  'lz4-napi': typeof import('lz4-napi');
  fzstd: typeof import('fzstd');
}

const loaded: Partial<Libraries> = {};

/** A codec's library loads when a block first needs it. */
function library<Name extends keyof Libraries>(name: Name): Libraries[Name] {
  loaded[name] ??= createRequire(import.meta.url)(name);
  return loaded[name] as Libraries[Name];
}

function checkSize(expandedBytes: number): void {
  if (expandedBytes > MAX_EXPANDED_BYTES) throw new Error(tooLarge());
}

const tooLarge = () => `it expands past ${MAX_EXPANDED_BYTES >> 20} MiB`;

function expandGzip(compressed: Buffer): Buffer {
  try {
    return gunzipSync(compressed, { maxOutputLength: MAX_EXPANDED_BYTES });
  } catch (error) {
    throw error instanceof RangeError ? new Error(tooLarge()) : error;
  }
}

/** Java writes the Xerial stream, a header and sized chunks; librdkafka writes one bare block. */
function expandSnappy(compressed: Buffer): Buffer {
  const blocks: Buffer[] = [];
  if (compressed.toString('latin1', 0, 8) === '\x82SNAPPY\0') {
    for (let at = 16; at < compressed.length; ) {
      const end = at + 4 + compressed.readUInt32BE(at);
      blocks.push(compressed.subarray(at + 4, end));
      at = end;
    }
  } else blocks.push(compressed);
  checkSize(blocks.reduce((total, block) => total + snappyLength(block), 0));
  return Buffer.concat(blocks.map((block) => library('snappyjs').uncompress(block)));
}

function snappyLength(block: Buffer): number {
  let length = 0;
  for (let at = 0; at < 5; at++) {
    length += (block.readUInt8(at) & 0x7f) * 2 ** (7 * at);
    if (block[at] < 0x80) break;
  }
  return length;
}

/** The library takes no limit, so the frame's block headers are first summed to an upper bound. */
function expandLz4(compressed: Buffer): Buffer {
  const flags = compressed.readUInt8(4);
  const maxBlockBytes = 1 << (8 + 2 * ((compressed.readUInt8(5) >> 4) & 7));
  const checksumBytes = flags & 0x10 ? 4 : 0;
  let at = 7 + (flags & 0x08 ? 8 : 0) + (flags & 0x01 ? 4 : 0);
  let bound = 0;
  for (let header = compressed.readUInt32LE(at); header !== 0; ) {
    const size = header & 0x7fff_ffff;
    bound += header === size ? Math.min(maxBlockBytes, size * 255) : size;
    at += 4 + size + checksumBytes;
    header = compressed.readUInt32LE(at);
  }
  checkSize(bound);
  const end = at + 4 + (flags & 0x04 ? 4 : 0);
  return library('lz4-napi').decompressFrameSync(compressed.subarray(0, end));
}

function expandZstd(compressed: Buffer): Buffer {
  const parts: Uint8Array[] = [];
  let total = 0;
  for (let at = 0; at < compressed.length; ) {
    const { length, bound, hasWindow } = measureZstdFrame(compressed.subarray(at));
    total += bound;
    checkSize(total);
    const frame = Uint8Array.prototype.slice.call(compressed, at, at + length);
    // The library allocates the declared window and shifts it for every block. Nothing can refer
    // further back than the frame is long, so a window of that size gives the same bytes.
    if (hasWindow) frame[5] = Math.min(frame[5], Math.max(22 - Math.clz32(bound), 0) << 3);
    parts.push(library('fzstd').decompress(frame));
    at += length;
  }
  return Buffer.concat(parts);
}

/** A frame's length, and the most it can expand to, from its headers (RFC 8878). */
function measureZstdFrame(frame: Buffer) {
  if (frame.readUInt32LE(0) !== 0xfd2f_b528) throw new Error('it is no zstd frame');
  const flags = frame.readUInt8(4);
  const hasWindow = (flags & 0x20) === 0;
  const sizeBytes = [hasWindow ? 0 : 1, 2, 4, 8][flags >> 6];
  let at = (hasWindow ? 6 : 5) + [0, 1, 2, 4][flags & 3];
  let declared = sizeBytes === 2 ? 256 : 0;
  for (let index = 0; index < sizeBytes; index++) declared += frame.readUInt8(at++) * 256 ** index;

  let bound = 0;
  for (let last = false; !last; ) {
    const header = frame.readUIntLE(at, 3);
    const [size, type] = [header >> 3, (header >> 1) & 3];
    last = (header & 1) === 1;
    bound += type === 2 ? 128 << 10 : size;
    at += 3 + (type === 1 ? 1 : size);
  }
  return { length: at + (flags & 0x04 ? 4 : 0), bound: Math.max(bound, declared), hasWindow };
}
