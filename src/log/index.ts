export { Archive } from './archive.ts';
export {
  type Checkpoint,
  type CheckpointHeader,
  CheckpointWriter,
  newestCheckpointHeader,
  readCheckpoint,
} from './checkpoint-file.ts';
export { DataDirectory, type HistoryFile } from './directory.ts';
export { type Disk, type DiskFile, withFile, writeInSteps, writeWhole } from './disk.ts';
export { damaged, FORMAT_VERSION, isDamage, refuseNewerFormat } from './format.ts';
export { decodeLine, encodeLine, isIntact, LineBuilder, splitLines } from './line.ts';
export { copyWorldFiles } from './live-copy.ts';
export { MemoryDisk } from './memory-disk.ts';
export { nodeDisk } from './node-disk.ts';
export { type PropertiesJson, readProperties } from './properties.ts';
export { type LogPlace, LogReader, segmentStart } from './reader.ts';
export * from './record.ts';
export { createLog, segmentHeader, Wal } from './wal.ts';
