export { Bell } from './bell.ts';
export type { Mirror } from './redis/mirror.ts';
export { DEFAULT_REDIS_PREFIX, RedisModel, type RedisModelOptions } from './redis/model.ts';
export { type Destination, ViewForwarder } from './view-forwarder.ts';
export { VIEW_LOG_BYTES, ViewLog } from './view-log.ts';
export { updateFields, ViewReader, type ViewUpdate } from './view-reader.ts';
