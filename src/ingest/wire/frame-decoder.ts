import { type Batch, DEFAULT_WORLD, type Observation, type Rejection } from '../../core/index.ts';
import { ObservationDecoder, TimePart } from './observation-decoder.ts';
import * as tags from './tags.ts';
import { Malformed, WireReader } from './wire-reader.ts';

const MAX_FRAME_BYTES = 16 << 20;
const MAX_FRAME_OBSERVATIONS = 100_000;

/** What has been decoded for one world so far. */
export interface Decoded {
  readonly observations: Observation[];
  readonly rejections: Rejection[];
}

/**
 * Decodes one frame, bare or in Confluent framing, into a batch with no stream position. It never
 * throws: an observation that cannot be read is a rejection beside its neighbours, and a frame that
 * cannot be read is one rejection in `fallbackWorld`, which also takes frames that name no world.
 */
export function decodeFrame(bytes: Uint8Array, fallbackWorld: string = DEFAULT_WORLD): Batch {
  const worlds = new Map<string, Decoded>();
  const world = decodeFrameInto(worlds, bytes, 0, fallbackWorld);
  return { world, position: null, ...decodedOf(worlds, world) };
}

export function decodedOf(worlds: Map<string, Decoded>, world: string): Decoded {
  let decoded = worlds.get(world);
  if (decoded === undefined) {
    decoded = { observations: [], rejections: [] };
    worlds.set(world, decoded);
  }
  return decoded;
}

/** As {@link decodeFrame}, adding to what is there already. Returns the frame's world. */
export function decodeFrameInto(
  worlds: Map<string, Decoded>,
  bytes: Uint8Array,
  offset: number,
  fallbackWorld: string,
): string {
  const reader = new WireReader(bytes);
  let header: Header;
  try {
    header = readHeader(reader);
  } catch (error) {
    const reason = `not an orrery.v1.Frame: ${reasonOf(error)}${hintFor(bytes)}`;
    decodedOf(worlds, fallbackWorld).rejections.push({ offset, reason, bytes });
    return fallbackWorld;
  }

  const world = header.world || fallbackWorld;
  const { observations, rejections } = decodedOf(worlds, world);
  const decoder = new ObservationDecoder(reader, header.source, header.timeUs, offset);
  const { spans } = header;
  for (let index = 0; index < spans.length; index += 2) {
    reader.at = spans[index];
    try {
      observations.push(decoder.read(spans[index + 1]));
    } catch (error) {
      const reason = `observation ${index / 2 + 1} of the frame: ${reasonOf(error)}`;
      rejections.push({ offset, reason, bytes: bytes.subarray(spans[index], spans[index + 1]) });
    }
  }
  return world;
}

interface Header {
  readonly world: string;
  readonly source: string;
  readonly timeUs: number;
  /** The start and end of each observation. Fields come in any order, so these are read last. */
  readonly spans: readonly number[];
}

function readHeader(reader: WireReader): Header {
  const end = reader.bytes.length;
  if (end === 0) throw new Malformed('it is empty');
  if (end > MAX_FRAME_BYTES) throw new Malformed(`it is over ${MAX_FRAME_BYTES >> 20} MiB`);
  skipConfluentPrefix(reader, end);

  let world = '';
  let source = '';
  const time = new TimePart();
  const spans: number[] = [];
  while (reader.at < end) {
    const tag = reader.varint(end);
    if (tag === tags.FRAME_OBSERVATION) {
      if (spans.length === 2 * MAX_FRAME_OBSERVATIONS) {
        throw new Malformed(`it has over ${MAX_FRAME_OBSERVATIONS} observations`);
      }
      const observationEnd = reader.enter(end);
      spans.push(reader.at, observationEnd);
      reader.at = observationEnd;
    } else if (tag === tags.FRAME_WORLD) world = reader.text(end);
    else if (tag === tags.FRAME_SOURCE) source = reader.text(end);
    else if (tag === tags.FRAME_TIME) time.read(reader, reader.enter(end));
    else reader.skip(tag, end);
  }
  // Much that is no frame reads as unknown fields, and would otherwise vanish without a trace.
  if (spans.length === 0 && source === '') throw new Malformed('it has no source or observations');
  return { world, source, timeUs: time.timeUs(Number.NaN), spans };
}

/**
 * Protobuf has no field 0, so a first byte of 0 (a 4-byte schema id follows) or 1 (a 16-byte GUID)
 * can only be Confluent's. Then comes the message's place in its file: a zigzag count of indexes.
 */
function skipConfluentPrefix(reader: WireReader, end: number): void {
  const magic = reader.bytes[0];
  if (magic > 1) return;
  reader.at = magic === 0 ? 5 : 17;
  const count = reader.sint64(end);
  if (count < 0) throw new Malformed('its Confluent prefix is damaged');
  for (let index = 0; index < count; index++) reader.varint(end);
}

function reasonOf(error: unknown): string {
  if (error instanceof Malformed) return error.reason;
  throw error;
}

function hintFor(bytes: Uint8Array): string {
  return bytes[0] === '{'.charCodeAt(0) ? ' (it looks like JSON)' : '';
}
