export { type Disk, type DiskFile, withFile, writeWhole } from './disk.ts';
export { decodeLine, encodeLine, isIntact, LineBuilder, splitLines } from './line.ts';
export { MemoryDisk } from './memory-disk.ts';
export { nodeDisk } from './node-disk.ts';
