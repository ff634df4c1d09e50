import { isUtf8 } from 'node:buffer';
import { batchOfRows, originOf, parseJson } from '../../core/index.ts';
import { type Decoded, MAX_FRAME_BYTES, MAX_FRAME_OBSERVATIONS } from './frame-decoder.ts';

/** Neither `{` nor `[` can open a protobuf message: both have a wire type that proto3 lacks. */
export function isJson(bytes: Uint8Array): boolean {
  return bytes[0] === 0x7b || bytes[0] === 0x5b;
}

/** Reads a record that holds a row of the flat form, or a list of them. It never throws. */
export function decodeJsonInto(into: Decoded, bytes: Uint8Array, offset: number): void {
  let rows: object[];
  try {
    rows = rowsOf(bytes);
  } catch (error) {
    const why = error instanceof RangeError ? 'it nests too deeply' : (error as Error).message;
    into.rejections.push({ offset, reason: `not JSON rows: ${why}`, bytes });
    return;
  }
  const { observations, rejections } = batchOfRows(rows);
  for (const observation of observations) into.observations.push({ ...observation, offset });
  for (const each of rejections) {
    into.rejections.push({ ...each, offset, ...originOf(rows[each.offset]) });
  }
}

function rowsOf(bytes: Uint8Array): object[] {
  if (bytes.length > MAX_FRAME_BYTES) throw new Error(`it is over ${MAX_FRAME_BYTES >> 20} MiB`);
  if (!isUtf8(bytes)) throw new Error('it is not UTF-8');
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
  const parsed = parseJson(text, { wholeFloats: true }) as object;
  const rows = Array.isArray(parsed) ? parsed : [parsed];
  if (rows.length <= MAX_FRAME_OBSERVATIONS) return rows;
  throw new Error(`it has over ${MAX_FRAME_OBSERVATIONS} rows`);
}
