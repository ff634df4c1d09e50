/**
 * A file in `history/` is a series of gzip members, which any gzip reader takes as one text. Each holds
 * whole lines and states its own length in its header's extra field, so they can be unpacked one by one.
 */
import { promisify } from 'node:util';
import { gunzipSync, gzip, gzipSync } from 'node:zlib';
import { LINE_FEED } from './line.ts';

/** Unpacking this much keeps the main thread for a few milliseconds. */
const BLOCK_BYTES = 2 << 20;
/** Each block comes back through the event loop, and a second lane works while the first waits for it. */
const LANES = 2;

const HEADER_BYTES = 10;
const FLAGS_AT = 3;
const HAS_EXTRA_FIELD = 4;
/** The length of the extra field, then the id and length of its one subfield. */
const EXTRA_FIELD = Buffer.from('\x08\x00Or\x04\x00', 'latin1');
const LENGTH_AT = HEADER_BYTES + EXTRA_FIELD.length;
const DATA_AT = LENGTH_AT + 4;

/** The fastest level, to keep up with ingest; and one chunk, so that the main thread is needed only once. */
const gzipOptions = ({ length }: Buffer) => ({ level: 1, chunkSize: 1024 + (length >> 1) });

export function blocksOf(text: Buffer): Buffer[] {
  const blocks: Buffer[] = [];
  for (let start = 0; start < text.length || blocks.length === 0; ) {
    const end = text.indexOf(LINE_FEED, start + BLOCK_BYTES) + 1 || text.length;
    blocks.push(text.subarray(start, end));
    start = end;
  }
  return blocks;
}

function withLength(packed: Buffer): Buffer {
  const [header, data] = [packed.subarray(0, HEADER_BYTES), packed.subarray(HEADER_BYTES)];
  const member = Buffer.concat([header, EXTRA_FIELD, Buffer.alloc(4), data]);
  member[FLAGS_AT] |= HAS_EXTRA_FIELD;
  member.writeUInt32LE(member.length, LENGTH_AT);
  return member;
}

export function pack(block: Buffer): Buffer {
  return withLength(gzipSync(block, gzipOptions(block)));
}

/** Off the main thread. Once `isWanted` says no, it stops early and its result means nothing. */
export async function packAll(blocks: readonly Buffer[], isWanted: () => boolean) {
  const members: Buffer[] = [];
  let next = 0;
  async function lane(): Promise<void> {
    for (let at = next++; at < blocks.length && isWanted(); at = next++) {
      members[at] = withLength(await promisify(gzip)(blocks[at], gzipOptions(blocks[at])));
    }
  }
  await Promise.all(Array.from({ length: LANES }, lane));
  return members;
}

/** What does not state its length, such as a file that someone has compressed anew, counts as one. */
export function membersOf(packed: Buffer): Buffer[] {
  const members: Buffer[] = [];
  for (let rest = packed; rest.length > 0 || members.length === 0; ) {
    const states =
      rest.length > DATA_AT && EXTRA_FIELD.compare(rest, HEADER_BYTES, LENGTH_AT) === 0;
    const length = states ? Math.max(rest.readUInt32LE(LENGTH_AT), DATA_AT) : rest.length;
    members.push(rest.subarray(0, length));
    rest = rest.subarray(length);
  }
  return members;
}

/** The size that a member ends with, which only unpacking it can confirm. */
export function statedSize(member: Buffer): number {
  return member.length >= 4 ? member.readUInt32LE(member.length - 4) : 0;
}

/** Into one buffer of the stated size, within reason, since that may be damaged. */
export function unpack(member: Buffer): Buffer {
  return gunzipSync(member, { chunkSize: 1024 + Math.min(statedSize(member), member.length * 16) });
}
