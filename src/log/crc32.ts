import { crc32 as nativeCrc32 } from 'node:zlib';

/** Up to here, computing in JavaScript costs a short-lived process less than loading zlib does. */
let bytesLeftForTable = 48 << 10;
let table: Int32Array | undefined;

function makeTable(): Int32Array {
  const entries = new Int32Array(256);
  // The checksum is linear, so the entries for single bits give all the others.
  for (let bit = 128, entry = 1; bit > 0; bit >>= 1) {
    entry = (entry >>> 1) ^ (entry & 1 ? 0xedb88320 : 0);
    for (let at = 0; at < 256; at += 2 * bit) entries[at + bit] = entries[at] ^ entry;
  }
  return entries;
}

/** The CRC-32 of zlib. */
export function crc32(bytes: Uint8Array): number {
  const { length } = bytes;
  bytesLeftForTable -= length;
  if (bytesLeftForTable < 0) return nativeCrc32(bytes);
  table ??= makeTable();
  const entries = table;
  let crc = -1;
  for (let at = 0; at < length; at++) crc = entries[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}
