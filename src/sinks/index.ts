export { Bell } from './bell.ts';
export { VIEW_LOG_BYTES, ViewLog } from './view-log.ts';
export { updateFields, ViewReader, type ViewUpdate } from './view-reader.ts';
