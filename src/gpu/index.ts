export { type AdapterInfo, mayHaveHardware } from './adapter.ts';
export { GpuBackend } from './backend.ts';
export { Gpu, type GpuLimits, sharedGpu } from './device.ts';
