export { type GraphChunk, type GraphRow, readGraphFile } from './graph-file.ts';
export { type ObservationFile, openFile } from './observation-file.ts';
export { FILE_FORMATS, type FileFormat, type FileOptions, type TableOptions } from './options.ts';
