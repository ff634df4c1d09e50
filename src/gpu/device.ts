import type { OrreryError } from '../core/index.ts';
import { type AdapterInfo, describe, findAdapter, unavailable } from './adapter.ts';
import { Residents } from './residents.ts';

/** The values of `GPUBufferUsage`, which is no global in Node. */
const USAGE = { mapRead: 1, copySource: 4, copyTarget: 8, storage: 128 };
const MAP_READ = 1;

const ERROR_KINDS: readonly GPUErrorFilter[] = ['validation', 'out-of-memory', 'internal'];

export interface GpuLimits {
  /** The most 32-bit words that one buffer may give a shader. */
  readonly bindingWords: number;
  readonly workgroupsPerDimension: number;
  /** The most loop turns in one thread. Beyond it llvmpipe leaves the loop without a word. */
  readonly loopSteps: number;
}

/** One WebGPU device, with its compiled shaders and the matrices that stay on it. */
export class Gpu {
  readonly residents = new Residents();
  readonly #pipelines = new Map<string, GPUComputePipeline>();
  /** Settles once all errors raised up to the last download are known. */
  #checked: Promise<unknown> = Promise.resolve();
  #failure: OrreryError | undefined;
  readonly #closeOnExit = () => this.close();

  constructor(
    readonly device: GPUDevice,
    readonly adapter: AdapterInfo,
    readonly limits: GpuLimits,
  ) {
    for (const kind of ERROR_KINDS) device.pushErrorScope(kind);
    device.lost.then(({ message }) => this.#fail(`The GPU device was lost: ${message}`));
    process.once('exit', this.#closeOnExit);
  }

  /** `lower` narrows the device's own limits. Rejects with BACKEND_UNAVAILABLE. */
  static async open(lower: Partial<GpuLimits> = {}): Promise<Gpu> {
    const adapter = await findAdapter();
    const { maxStorageBufferBindingSize, maxBufferSize } = adapter.limits;
    const device = await adapter
      .requestDevice({ requiredLimits: { maxStorageBufferBindingSize, maxBufferSize } })
      .catch((cause: unknown) => {
        throw unavailable(`The GPU adapter gave no device: ${cause}`, cause);
      });
    const info = describe(adapter);
    return new Gpu(device, info, {
      bindingWords: Math.floor(Math.min(maxStorageBufferBindingSize, maxBufferSize, 2 ** 30) / 4),
      workgroupsPerDimension: device.limits.maxComputeWorkgroupsPerDimension,
      loopSteps: /llvmpipe/i.test(info.name) ? 65_535 : Number.POSITIVE_INFINITY,
      ...lower,
    });
  }

  /** After any error nothing on the device can be trusted, so it is not used again. */
  get failed(): boolean {
    return this.#failure !== undefined;
  }

  close(): void {
    this.#fail('The GPU device was closed');
  }

  pipeline(code: string): GPUComputePipeline {
    let pipeline = this.#pipelines.get(code);
    if (!pipeline) {
      const module = this.device.createShaderModule({ code });
      pipeline = this.device.createComputePipeline({ layout: 'auto', compute: { module } });
      this.#pipelines.set(code, pipeline);
    }
    return pipeline;
  }

  /** A storage buffer with these words, or with this many zeros. */
  buffer(contents: Uint32Array | Float32Array | number): GPUBuffer {
    const words = typeof contents === 'number' ? contents : contents.length;
    const { bindingWords } = this.limits;
    if (words > bindingWords) {
      throw unavailable(`This GPU binds ${bindingWords} values at most, and ${words} are needed`);
    }
    const usage = USAGE.storage | USAGE.copySource | USAGE.copyTarget;
    const buffer = this.device.createBuffer({ size: 4 * Math.max(words, 1), usage });
    if (typeof contents !== 'number' && words > 0) this.write(buffer, contents);
    return buffer;
  }

  write(buffer: GPUBuffer, words: Uint32Array | Float32Array): void {
    this.device.queue.writeBuffer(buffer, 0, words.buffer, words.byteOffset, words.byteLength);
  }

  /** Submits the commands, and gives what they leave in `source`, unless anything went wrong. */
  async download(commands: GPUCommandEncoder, source: GPUBuffer): Promise<ArrayBuffer> {
    if (this.#failure) throw this.#failure;
    const usage = USAGE.mapRead | USAGE.copyTarget;
    const staging = this.device.createBuffer({ size: source.size, usage });
    try {
      commands.copyBufferToBuffer(source, 0, staging, 0, source.size);
      this.device.queue.submit([commands.finish()]);
      const [mapped] = await Promise.allSettled([staging.mapAsync(MAP_READ), this.#check()]);
      if (mapped.status === 'rejected') this.#fail(`The GPU device was lost: ${mapped.reason}`);
      if (this.#failure) throw this.#failure;
      return staging.getMappedRange().slice(0);
    } finally {
      staging.destroy();
    }
  }

  /** Error scopes belong to the device, so one query may collect what another caused. Both fail. */
  #check(): Promise<unknown> {
    const reports = ERROR_KINDS.map(async () => {
      const error = await this.device.popErrorScope();
      if (error) this.#fail(`The GPU failed: ${error.message}`);
    });
    for (const kind of ERROR_KINDS) this.device.pushErrorScope(kind);
    this.#checked = Promise.allSettled([this.#checked, ...reports]).then(() => undefined);
    return this.#checked;
  }

  #fail(message: string): void {
    if (this.#failure) return;
    this.#failure = unavailable(message);
    process.off('exit', this.#closeOnExit);
    this.device.destroy();
  }
}

let shared: Promise<Gpu> | undefined;

/**
 * The process's one device, opened on first use and again after a failure. That there is no adapter
 * is remembered.
 */
export function sharedGpu(): Promise<Gpu> {
  shared = shared?.then((gpu) => (gpu.failed ? Gpu.open() : gpu)) ?? Gpu.open();
  return shared;
}
