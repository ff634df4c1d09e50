/** The keys of `proto/orrery/v1/frame.proto` as they stand on the wire: number * 8 + wire type. */
export const VARINT = 0;
export const FIXED64 = 1;
export const BYTES = 2;
export const FIXED32 = 5;

export const FRAME_WORLD = 8 + BYTES;
export const FRAME_SOURCE = 16 + BYTES;
export const FRAME_TIME = 24 + BYTES;
export const FRAME_OBSERVATION = 32 + BYTES;

export const OBSERVATION_ENTITY = 8 + BYTES;
export const OBSERVATION_RELATION = 16 + BYTES;
export const OBSERVATION_CONFIDENCE = 24 + FIXED64;
export const OBSERVATION_CLASS = 32 + VARINT;
export const OBSERVATION_TIME = 40 + BYTES;
export const OBSERVATION_CARTESIAN = 48 + BYTES;
export const OBSERVATION_GEODETIC = 56 + BYTES;
export const OBSERVATION_PROPERTY = 64 + BYTES;
export const OBSERVATION_RETRACT = 72 + VARINT;

export const ENTITY_LABEL = 8 + BYTES;
export const ENTITY_ID = 16 + BYTES;

export const RELATION_FROM = 8 + BYTES;
export const RELATION_TYPE = 16 + BYTES;
export const RELATION_TO = 24 + BYTES;

export const TIME_SECONDS = 8 + VARINT;
export const TIME_NANOS = 16 + VARINT;

/** Both kinds of position: x or latitude, y or longitude, z or height. */
export const POSITION_FIRST = 8 + FIXED64;
export const POSITION_SECOND = 16 + FIXED64;
export const POSITION_THIRD = 24 + FIXED64;

export const PROPERTY_KEY = 8 + BYTES;
export const PROPERTY_VALUE = 16 + BYTES;

export const VALUE_NULL = 8 + VARINT;
export const VALUE_STRING = 16 + BYTES;
export const VALUE_INT = 24 + VARINT;
export const VALUE_DOUBLE = 32 + FIXED64;
export const VALUE_BOOL = 40 + VARINT;
export const VALUE_LIST = 48 + BYTES;
export const VALUE_VECTOR = 56 + BYTES;

export const LIST_ITEM = 8 + BYTES;
export const VECTOR_PACKED = 8 + BYTES;
export const VECTOR_ITEM = 8 + FIXED32;
