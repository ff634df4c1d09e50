import { BinaryWriter } from '@bufbuild/protobuf/wire';
import {
  DEFAULT_LABEL,
  DEFAULT_WORLD,
  isInteger,
  isList,
  numberOf,
  OBSERVATION_CLASSES,
  type Observation,
  OrreryError,
  type Position,
  typeName,
  type Value,
} from '../../core/index.ts';
import * as tags from './tags.ts';

/**
 * Encodes observations, which must share one source, as a bare `orrery.v1.Frame`. The frame takes
 * the time of the first; the others carry their own where it differs.
 */
export function encodeFrame(
  observations: readonly Observation[],
  world: string = DEFAULT_WORLD,
): Uint8Array {
  const [first] = observations;
  if (first === undefined || observations.some(({ source }) => source !== first.source)) {
    throw new OrreryError('INVALID_ARGUMENT', 'A frame holds observations of exactly one source');
  }
  // An observation without a time must not inherit one.
  const timeUs = observations.some((each) => Number.isNaN(each.timeUs)) ? Number.NaN : first.timeUs;
  const writer = new BinaryWriter();
  if (world !== DEFAULT_WORLD) writer.uint32(tags.FRAME_WORLD).string(world);
  writer.uint32(tags.FRAME_SOURCE).string(first.source);
  writeTime(writer, tags.FRAME_TIME, timeUs);
  for (const observation of observations) {
    writer.uint32(tags.FRAME_OBSERVATION).fork();
    writeObservation(writer, observation, timeUs);
    writer.join();
  }
  return writer.finish();
}

function writeObservation(writer: BinaryWriter, observation: Observation, frameTimeUs: number) {
  const { label, id, relation, confidence, timeUs, position, properties } = observation;
  if (relation === null) writeEntity(writer, tags.OBSERVATION_ENTITY, label, id);
  else {
    writer.uint32(tags.OBSERVATION_RELATION).fork();
    writeEntity(writer, tags.RELATION_FROM, label, id);
    writer.uint32(tags.RELATION_TYPE).string(relation.type);
    writeEntity(writer, tags.RELATION_TO, relation.targetLabel, relation.targetId);
    writer.join();
  }
  if (confidence !== 1) writer.uint32(tags.OBSERVATION_CONFIDENCE).double(confidence);
  if (observation.class !== 'observed') {
    writer.uint32(tags.OBSERVATION_CLASS).int32(OBSERVATION_CLASSES.indexOf(observation.class) + 1);
  }
  if (timeUs !== frameTimeUs) writeTime(writer, tags.OBSERVATION_TIME, timeUs);
  if (position !== null) writePosition(writer, position);
  for (const [key, value] of properties ?? []) {
    writer.uint32(tags.OBSERVATION_PROPERTY).fork().uint32(tags.PROPERTY_KEY).string(key);
    writeValue(writer, tags.PROPERTY_VALUE, value, key);
    writer.join();
  }
  if (observation.retract) writer.uint32(tags.OBSERVATION_RETRACT).bool(true);
}

function writeEntity(writer: BinaryWriter, tag: number, label: string, id: string): void {
  writer.uint32(tag).fork();
  if (label !== DEFAULT_LABEL) writer.uint32(tags.ENTITY_LABEL).string(label);
  writer.uint32(tags.ENTITY_ID).string(id).join();
}

function writeTime(writer: BinaryWriter, tag: number, timeUs: number): void {
  if (Number.isNaN(timeUs)) return;
  const micros = ((timeUs % 1e6) + 1e6) % 1e6;
  writer.uint32(tag).fork();
  writer.uint32(tags.TIME_SECONDS).int64(Math.round((timeUs - micros) / 1e6));
  if (micros !== 0) writer.uint32(tags.TIME_NANOS).int32(micros * 1000);
  writer.join();
}

function writePosition(writer: BinaryWriter, { geodetic, x, y, z }: Position): void {
  writer.uint32(geodetic ? tags.OBSERVATION_GEODETIC : tags.OBSERVATION_CARTESIAN).fork();
  writer.uint32(tags.POSITION_FIRST).double(geodetic ? y : x);
  writer.uint32(tags.POSITION_SECOND).double(geodetic ? x : y);
  if (z !== null) writer.uint32(tags.POSITION_THIRD).double(z);
  writer.join();
}

function writeValue(writer: BinaryWriter, tag: number, value: Value, key: string): void {
  writer.uint32(tag).fork();
  const number = numberOf(value);
  if (value === null) writer.uint32(tags.VALUE_NULL).int32(0);
  else if (typeof value === 'string') writer.uint32(tags.VALUE_STRING).string(value);
  else if (typeof value === 'boolean') writer.uint32(tags.VALUE_BOOL).bool(value);
  else if (isInteger(value)) writer.uint32(tags.VALUE_INT).sint64(value as number | bigint);
  else if (number !== undefined) writer.uint32(tags.VALUE_DOUBLE).double(number);
  else if (isList(value)) {
    writer.uint32(tags.VALUE_LIST).fork();
    for (const item of value) writeValue(writer, tags.LIST_ITEM, item, key);
    writer.join();
  } else {
    const message = `Property '${key}' holds a ${typeName(value)}, which a frame cannot carry`;
    throw new OrreryError('INVALID_INPUT', message, { field: key });
  }
  writer.join();
}
