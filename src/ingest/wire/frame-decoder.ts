import {
  type Batch,
  DEFAULT_WORLD,
  type Observation,
  originOf,
  type Rejection,
} from '../../core/index.ts';
import { ObservationDecoder, TimePart } from './observation-decoder.ts';
import * as tags from './tags.ts';
import { Malformed, WireReader } from './wire-reader.ts';

export const MAX_FRAME_BYTES = 16 << 20;
export const MAX_FRAME_OBSERVATIONS = 100_000;

/** One of each serves every frame, since making them costs more than decoding a small frame does. */
let shared: { reader: WireReader; header: Header; decoder: ObservationDecoder } | undefined;

function createShared() {
  const reader = new WireReader(Buffer.alloc(0));
  return { reader, header: new Header(), decoder: new ObservationDecoder(reader) };
}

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
  shared ??= createShared();
  const { reader, header, decoder } = shared;
  reader.bytes = bytes;
  reader.at = 0;
  try {
    header.read(reader);
  } catch (error) {
    const reason = `not an orrery.v1.Frame: ${reasonOf(error)}${hintFor(bytes)}`;
    decodedOf(worlds, fallbackWorld).rejections.push({ offset, reason, bytes });
    return fallbackWorld;
  }

  const world = header.world || fallbackWorld;
  const { observations, rejections } = decodedOf(worlds, world);
  const { source, spans, spanCount } = header;
  for (let index = 0; index < spanCount; index += 2) {
    reader.at = spans[index];
    try {
      observations.push(decoder.read(spans[index + 1], header, offset));
    } catch (error) {
      const reason = `observation ${index / 2 + 1} of the frame: ${reasonOf(error)}`;
      const part = bytes.subarray(spans[index], spans[index + 1]);
      rejections.push({ offset, reason, bytes: part, ...originOf({ source }) });
    }
  }
  return world;
}

/** What a frame says apart from its observations. */
class Header {
  world = '';
  source = '';
  timeUs = Number.NaN;
  /** The start and end of each observation. Fields come in any order, so these are read last. */
  readonly spans: number[] = [];
  spanCount = 0;
  readonly #time = new TimePart();

  read(reader: WireReader): void {
    const end = reader.bytes.length;
    if (end === 0) throw new Malformed('it is empty');
    if (end > MAX_FRAME_BYTES) throw new Malformed(`it is over ${MAX_FRAME_BYTES >> 20} MiB`);
    skipConfluentPrefix(reader, end);

    this.world = '';
    this.source = '';
    this.spanCount = 0;
    this.#time.clear();
    while (reader.at < end) {
      const tag = reader.varint(end);
      if (tag === tags.FRAME_OBSERVATION) this.#addSpan(reader, reader.enter(end));
      else if (tag === tags.FRAME_WORLD) this.world = reader.text(end);
      else if (tag === tags.FRAME_SOURCE) this.source = reader.text(end);
      else if (tag === tags.FRAME_TIME) this.#time.read(reader, reader.enter(end));
      else reader.skip(tag, end);
    }
    // Much that is no frame reads as unknown fields, and would otherwise vanish without a trace.
    if (this.spanCount === 0 && this.source === '') {
      throw new Malformed('it has no source or observations');
    }
    this.timeUs = this.#time.timeUs(Number.NaN);
  }

  #addSpan(reader: WireReader, end: number): void {
    if (this.spanCount === 2 * MAX_FRAME_OBSERVATIONS) {
      throw new Malformed(`it has over ${MAX_FRAME_OBSERVATIONS} observations`);
    }
    this.spans[this.spanCount++] = reader.at;
    this.spans[this.spanCount++] = end;
    reader.at = end;
  }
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
