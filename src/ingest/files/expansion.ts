import { EXPANDERS } from '../compression.ts';

/** Expands one block with the bounded codecs that Kafka's batches use too. */
export function expand(name: 'gzip' | 'lz4' | 'zstd', bytes: Uint8Array): Uint8Array {
  const expanded = EXPANDERS[name](Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  // A small Buffer is a view of a shared pool, which readers that align by offset do not expect.
  return new Uint8Array(expanded);
}
