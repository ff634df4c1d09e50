export * from './files/index.ts';
export * from './kafka/index.ts';
export * from './simulator/index.ts';
export { decodeFrame } from './wire/frame-decoder.ts';
export { encodeFrame } from './wire/frame-encoder.ts';
export { decodeFrames, type FrameRecord, type FrameRecords } from './wire/frame-records.ts';
