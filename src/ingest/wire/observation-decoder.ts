import {
  DEFAULT_LABEL,
  OBSERVATION_CLASSES,
  type Observation,
  type Value,
} from '../../core/index.ts';
import * as tags from './tags.ts';
import { readProperty } from './value-decoder.ts';
import { Malformed, type WireReader } from './wire-reader.ts';

/** A `Timestamp` being read. Like the parts below, it is reused from one message to the next. */
export class TimePart {
  #present = false;
  #seconds = 0;
  #nanos = 0;

  clear(): void {
    this.#present = false;
    this.#seconds = 0;
    this.#nanos = 0;
  }

  read(reader: WireReader, end: number): void {
    this.#present = true;
    while (reader.at < end) {
      const tag = reader.varint(end);
      if (tag === tags.TIME_SECONDS) this.#seconds = reader.int64(end);
      else if (tag === tags.TIME_NANOS) this.#nanos = reader.varint(end);
      else reader.skip(tag, end);
    }
  }

  timeUs(whenAbsent: number): number {
    if (!this.#present) return whenAbsent;
    if (this.#nanos > 999_999_999) throw new Malformed('nanos lie outside 0..999999999');
    return this.#seconds * 1e6 + Math.floor(this.#nanos / 1000);
  }
}

class EntityPart {
  label = '';
  id = '';

  clear(): void {
    this.label = '';
    this.id = '';
  }

  read(reader: WireReader, end: number): void {
    while (reader.at < end) {
      const tag = reader.varint(end);
      if (tag === tags.ENTITY_LABEL) this.label = reader.text(end);
      else if (tag === tags.ENTITY_ID) this.id = reader.id(end);
      else reader.skip(tag, end);
    }
  }
}

/**
 * Reads the observations of frames. It follows protobuf's rules for fields that repeat: the
 * parts of a message are joined, and of a oneof's alternatives the last one counts.
 */
export class ObservationDecoder {
  readonly #from = new EntityPart();
  readonly #to = new EntityPart();
  readonly #time = new TimePart();
  #type = '';

  constructor(readonly reader: WireReader) {}

  /** One loop over plain locals, since this is where ingest spends its decoding time. */
  read(end: number, frame: Pick<Observation, 'source' | 'timeUs'>, offset: number): Observation {
    const { reader } = this;
    let subjectTag = 0;
    let positionTag = 0;
    let first = 0;
    let second = 0;
    let z: number | null = null;
    let confidence = 1;
    let classNumber = 0;
    let properties: Map<string, Value> | null = null;
    let retract = false;
    this.#time.clear();

    while (reader.at < end) {
      const tag = reader.varint(end);
      switch (tag) {
        case tags.OBSERVATION_ENTITY:
        case tags.OBSERVATION_RELATION:
          this.#readSubject(tag, reader.enter(end), tag !== subjectTag);
          subjectTag = tag;
          break;
        case tags.OBSERVATION_CONFIDENCE:
          confidence = reader.double(end);
          break;
        case tags.OBSERVATION_CARTESIAN:
        case tags.OBSERVATION_GEODETIC: {
          if (tag !== positionTag) {
            first = 0;
            second = 0;
            z = null;
          }
          positionTag = tag;
          const positionEnd = reader.enter(end);
          while (reader.at < positionEnd) {
            const axis = reader.varint(positionEnd);
            if (axis === tags.POSITION_FIRST) first = reader.double(positionEnd);
            else if (axis === tags.POSITION_SECOND) second = reader.double(positionEnd);
            else if (axis === tags.POSITION_THIRD) z = reader.double(positionEnd);
            else reader.skip(axis, positionEnd);
          }
          break;
        }
        case tags.OBSERVATION_PROPERTY:
          properties ??= new Map();
          readProperty(reader, reader.enter(end), properties);
          break;
        case tags.OBSERVATION_TIME:
          this.#time.read(reader, reader.enter(end));
          break;
        case tags.OBSERVATION_CLASS:
          classNumber = reader.varint(end);
          break;
        case tags.OBSERVATION_RETRACT:
          retract = reader.bool(end);
          break;
        default:
          reader.skip(tag, end);
      }
    }

    if (subjectTag === 0) throw new Malformed('it has neither an entity nor a relation');
    if (classNumber > OBSERVATION_CLASSES.length) {
      throw new Malformed(`class ${classNumber | 0} is unknown`);
    }
    const geodetic = positionTag === tags.OBSERVATION_GEODETIC;
    const x = geodetic ? second : first;
    const y = geodetic ? first : second;
    return {
      label: this.#from.label || DEFAULT_LABEL,
      id: this.#from.id,
      relation: subjectTag === tags.OBSERVATION_RELATION ? this.#relation() : null,
      source: frame.source,
      timeUs: this.#time.timeUs(frame.timeUs),
      confidence,
      class: OBSERVATION_CLASSES[classNumber === 0 ? 0 : classNumber - 1],
      position: positionTag === 0 ? null : { geodetic, x, y, z },
      properties,
      retract,
      offset,
    };
  }

  #readSubject(subjectTag: number, end: number, afresh: boolean): void {
    const { reader } = this;
    if (afresh) {
      this.#from.clear();
      this.#to.clear();
      this.#type = '';
    }
    if (subjectTag === tags.OBSERVATION_ENTITY) this.#from.read(reader, end);
    while (reader.at < end) {
      const tag = reader.varint(end);
      if (tag === tags.RELATION_FROM) this.#from.read(reader, reader.enter(end));
      else if (tag === tags.RELATION_TYPE) this.#type = reader.text(end);
      else if (tag === tags.RELATION_TO) this.#to.read(reader, reader.enter(end));
      else reader.skip(tag, end);
    }
  }

  #relation() {
    const { label, id } = this.#to;
    return { type: this.#type, targetLabel: label || DEFAULT_LABEL, targetId: id };
  }
}
