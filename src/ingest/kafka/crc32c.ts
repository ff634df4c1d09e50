const POLYNOMIAL = 0x82f6_3b78;

let tables: Int32Array | undefined;

/** Table `n` holds the checksum of each byte followed by `n` zeros. */
function buildTables(): Int32Array {
  const built = new Int32Array(8 * 256);
  for (let index = 0; index < built.length; index++) {
    let crc = index < 256 ? index : built[index - 256];
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? POLYNOMIAL : 0);
    built[index] = crc;
  }
  return built;
}

/** The Castagnoli checksum that guards a Kafka record batch, eight bytes at a time. */
export function crc32c(bytes: Uint8Array): number {
  tables ??= buildTables();
  const table = tables;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let crc = -1;
  let at = 0;
  for (; at + 8 <= bytes.length; at += 8) {
    const low = crc ^ view.getInt32(at, true);
    const high = view.getInt32(at + 4, true);
    crc =
      table[1792 + (low & 255)] ^
      table[1536 + ((low >>> 8) & 255)] ^
      table[1280 + ((low >>> 16) & 255)] ^
      table[1024 + (low >>> 24)] ^
      table[768 + (high & 255)] ^
      table[512 + ((high >>> 8) & 255)] ^
      table[256 + ((high >>> 16) & 255)] ^
      table[high >>> 24];
  }
  for (; at < bytes.length; at++) crc = (crc >>> 8) ^ table[(crc ^ bytes[at]) & 255];
  return ~crc >>> 0;
}
