import { type Task, wait } from '../algebra/index.ts';
import type { Gpu } from './device.ts';
import { LANES } from './shaders/prelude.ts';

/** The commands of one run, gathered until something must be read, and the buffers that it made. */
export class Commands {
  readonly #owned: GPUBuffer[] = [];
  #encoder: GPUCommandEncoder | undefined;

  constructor(readonly gpu: Gpu) {}

  /** A buffer that lasts until the run is released. */
  buffer(contents: Uint32Array | Float32Array | number): GPUBuffer {
    const buffer = this.gpu.buffer(contents);
    this.#owned.push(buffer);
    return buffer;
  }

  dispatch(code: string, threads: number, buffers: readonly GPUBuffer[]): void {
    if (threads === 0) return;
    const pipeline = this.gpu.pipeline(code);
    const layout = pipeline.getBindGroupLayout(0);
    const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
    const groups = Math.ceil(threads / LANES);
    const layers = Math.ceil(groups / this.gpu.limits.workgroupsPerDimension);
    const pass = this.#open().beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, this.gpu.device.createBindGroup({ layout, entries }));
    pass.dispatchWorkgroups(Math.ceil(groups / layers), layers);
    pass.end();
  }

  zero(buffer: GPUBuffer): void {
    this.#open().clearBuffer(buffer);
  }

  /** A write jumps ahead of commands that are not yet submitted, so those go first. */
  write(buffer: GPUBuffer, words: Uint32Array): void {
    if (this.#encoder) this.gpu.device.queue.submit([this.#take().finish()]);
    this.gpu.write(buffer, words);
  }

  download(buffer: GPUBuffer): Task<ArrayBuffer> {
    return wait(this.gpu.download(this.#take(), buffer));
  }

  release(): void {
    this.#encoder = undefined;
    for (const buffer of this.#owned.splice(0)) buffer.destroy();
  }

  #open(): GPUCommandEncoder {
    this.#encoder ??= this.gpu.device.createCommandEncoder();
    return this.#encoder;
  }

  #take(): GPUCommandEncoder {
    const encoder = this.#open();
    this.#encoder = undefined;
    return encoder;
  }
}
