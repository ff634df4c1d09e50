import { CODECS } from '../kafka/codecs.ts';

/** Expands one block with the bounded codecs that Kafka's batches use too. */
export function expand(name: 'gzip' | 'lz4' | 'zstd', bytes: Uint8Array): Uint8Array {
  const codec = Object.values(CODECS).find((candidate) => candidate?.name === name);
  if (!codec) throw new Error(`${name} is not supported`);
  const expanded = codec.expand(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  // A small Buffer is a view of a shared pool, which readers that align by offset do not expect.
  return new Uint8Array(expanded);
}
