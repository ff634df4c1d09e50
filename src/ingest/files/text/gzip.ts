import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { OrreryError } from '../../../core/index.ts';
import { CHUNK_BYTES } from '../input.ts';

/** Recordings shrink 3 to 50 times, and gzip cannot pass 1,032. */
const MAX_RATIO = 250;
const ALWAYS_ALLOWED_BYTES = 8 << 20;

/** Expands gzip, and refuses a decompression bomb before it has cost much. */
export async function* gunzipped(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const gunzip = createGunzip({ chunkSize: CHUNK_BYTES });
  // A failure on either side destroys `gunzip`, and so comes out of the loop below.
  pipeline(Readable.from(chunks, { highWaterMark: 1 }), gunzip, () => {});
  let expandedBytes = 0;
  try {
    for await (const chunk of gunzip) {
      expandedBytes += chunk.length;
      if (expandedBytes > ALWAYS_ALLOWED_BYTES + MAX_RATIO * gunzip.bytesWritten) {
        throw new OrreryError('LIMIT_EXCEEDED', `it expands to over ${MAX_RATIO} times its size`, {
          suggestion: 'If you trust the file, unpack it first.',
        });
      }
      yield chunk;
    }
  } catch (cause) {
    if (!(cause instanceof Error && 'code' in cause && /^Z_/.test(String(cause.code)))) throw cause;
    const message = `its gzip data is damaged or cut short (${cause.message})`;
    throw new OrreryError('INVALID_INPUT', message, { cause, suggestion: 'Fetch it again.' });
  }
}
