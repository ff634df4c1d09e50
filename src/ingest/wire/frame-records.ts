import { mergeMap, type OperatorFunction } from 'rxjs';
import { type Batch, DEFAULT_WORLD, type StreamPosition } from '../../core/index.ts';
import { type Decoded, decodedOf, decodeFrameInto } from './frame-decoder.ts';
import { decodeJsonInto, isJson } from './json-record.ts';

export interface FrameRecord {
  readonly offset: number;
  readonly value: Uint8Array;
  /** Why the transport could not deliver a frame here; `value` is then whatever it had. */
  readonly fault?: string;
}

/** Encoded frames that were read together from one stream, in ascending order of offset. */
export interface FrameRecords {
  readonly position: StreamPosition | null;
  readonly records: readonly FrameRecord[];
}

/**
 * One batch for each world, in the order read. Each has the position of the whole read, and all but
 * the last are `partial`. A read without records still gives a batch, so that its position commits.
 */
export function batchesOf({ position, records }: FrameRecords, fallbackWorld: string): Batch[] {
  const worlds = new Map<string, Decoded>();
  for (const { offset, value, fault } of records) {
    if (fault !== undefined) {
      decodedOf(worlds, fallbackWorld).rejections.push({ offset, reason: fault, bytes: value });
    } else if (isJson(value)) decodeJsonInto(decodedOf(worlds, fallbackWorld), value, offset);
    else decodeFrameInto(worlds, value, offset, fallbackWorld);
  }
  if (worlds.size === 0) decodedOf(worlds, fallbackWorld);
  return Array.from(worlds, ([world, decoded], index) => {
    const batch = { world, position, ...decoded };
    return index < worlds.size - 1 ? { ...batch, partial: true } : batch;
  });
}

/**
 * Decodes protobuf frames, and JSON rows of the flat form, into batches of observations. What cannot be read
 * becomes a rejection and never an error. `world` takes all that names no world; it defaults to `default`.
 */
export function decodeFrames(
  options: { readonly world?: string } = {},
): OperatorFunction<FrameRecords, Batch> {
  return mergeMap((read) => batchesOf(read, options.world ?? DEFAULT_WORLD));
}
