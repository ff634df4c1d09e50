import { float, type Value } from '../../core/index.ts';
import * as tags from './tags.ts';
import { Malformed, type WireReader } from './wire-reader.ts';

const MAX_LIST_DEPTH = 16;

/** Reads one entry of `Observation.properties`, which ends at `end`, into a map. */
export function readProperty(reader: WireReader, end: number, into: Map<string, Value>): void {
  let key = '';
  let value: Value | undefined;
  while (reader.at < end) {
    const tag = reader.varint(end);
    if (tag === tags.PROPERTY_KEY) key = reader.text(end);
    else if (tag === tags.PROPERTY_VALUE) value = readValue(reader, reader.enter(end), 0);
    else reader.skip(tag, end);
  }
  if (value === undefined) throw new Malformed(`property '${key}' has no value of a known kind`);
  into.set(key, value);
}

/** Undefined when no known kind is set. */
function readValue(reader: WireReader, end: number, depth: number): Value | undefined {
  let value: Value | undefined;
  let kind = 0;
  while (reader.at < end) {
    const tag = reader.varint(end);
    switch (tag) {
      case tags.VALUE_STRING:
        value = reader.text(end);
        break;
      case tags.VALUE_DOUBLE:
        value = float(reader.double(end));
        break;
      case tags.VALUE_INT:
        value = reader.sint64(end);
        break;
      case tags.VALUE_BOOL:
        value = reader.bool(end);
        break;
      case tags.VALUE_NULL:
        reader.varint(end);
        value = null;
        break;
      case tags.VALUE_LIST:
      case tags.VALUE_VECTOR: {
        // Protobuf joins a message that comes in several parts.
        const items = kind === tag ? (value as Value[]) : [];
        if (tag === tags.VALUE_LIST) readList(reader, reader.enter(end), depth + 1, items);
        else readVector(reader, reader.enter(end), items);
        value = items;
        break;
      }
      default:
        reader.skip(tag, end);
        continue;
    }
    kind = tag;
  }
  return value;
}

function readList(reader: WireReader, end: number, depth: number, items: Value[]): void {
  if (depth > MAX_LIST_DEPTH) throw new Malformed(`lists nest deeper than ${MAX_LIST_DEPTH}`);
  while (reader.at < end) {
    const tag = reader.varint(end);
    if (tag === tags.LIST_ITEM) {
      const item = readValue(reader, reader.enter(end), depth);
      if (item === undefined) throw new Malformed('a list item has no value of a known kind');
      items.push(item);
    } else reader.skip(tag, end);
  }
}

function readVector(reader: WireReader, end: number, items: Value[]): void {
  while (reader.at < end) {
    const tag = reader.varint(end);
    if (tag === tags.VECTOR_PACKED) {
      const packedEnd = reader.enter(end);
      while (reader.at < packedEnd) items.push(float(reader.float(packedEnd)));
    } else if (tag === tags.VECTOR_ITEM) items.push(float(reader.float(end)));
    else reader.skip(tag, end);
  }
}
