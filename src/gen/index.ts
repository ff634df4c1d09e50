export * from './orrery/v1/frame_pb.ts';
