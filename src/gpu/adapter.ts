import { existsSync } from 'node:fs';
import { OrreryError } from '../core/index.ts';

export interface AdapterInfo {
  readonly name: string;
  readonly description: string;
  /** It runs shaders on the CPU, more slowly than the CPU back end does the same work. */
  readonly software: boolean;
}

/** llvmpipe does not admit to being a fallback adapter. */
const SOFTWARE_NAMES = /llvmpipe|lavapipe|softpipe|swiftshader|basic.render|software/i;

/** Dawn aborts the process if an instance is collected while its device is in use. */
const instances = new Map<string, GPU>();

export function unavailable(message: string, cause?: unknown): OrreryError {
  return new OrreryError('BACKEND_UNAVAILABLE', message, { field: 'backend', cause });
}

/** False where looking for a GPU would only cost time, and make Dawn print warnings. */
export function mayHaveHardware(): boolean {
  const devices = ['/dev/dri', '/dev/nvidiactl', '/dev/dxg'];
  return process.platform !== 'linux' || devices.some((path) => existsSync(path));
}

export function describe({ info }: GPUAdapter): AdapterInfo {
  const { vendor, architecture, device, description } = info;
  const software = SOFTWARE_NAMES.test([architecture, device, description].join(' '));
  return {
    name: device.replace(/-+$/, '') || architecture || vendor,
    description,
    software: software || info.isFallbackAdapter,
  };
}

/** The platform's own API first, then OpenGL ES; and hardware before software. */
export async function findAdapter(): Promise<GPUAdapter> {
  const { create } = await import('webgpu').catch((cause: unknown) => {
    const message = "The optional package 'webgpu' is not installed, or cannot be loaded";
    const suggestion = 'Add it beside Orrery with: npm install webgpu';
    throw new OrreryError('BACKEND_UNAVAILABLE', message, { field: 'backend', suggestion, cause });
  });
  const request = (flags: string[], options: GPURequestAdapterOptions) => {
    const instance = instances.get(flags.join()) ?? create(flags);
    instances.set(flags.join(), instance);
    return instance.requestAdapter({ powerPreference: 'high-performance', ...options });
  };

  const native = await request([], {});
  if (native && !describe(native).software) return native;
  const gles =
    process.platform === 'linux'
      ? await headless(() => request(['backend=opengles'], { featureLevel: 'compatibility' }))
      : null;
  const adapter = gles && !describe(gles).software ? gles : (native ?? gles);
  if (!adapter) throw unavailable('WebGPU found no adapter on this machine');
  return adapter;
}

/** Mesa looks for a display unless told that none is needed. */
async function headless<Result>(work: () => Promise<Result>): Promise<Result> {
  if (process.env.EGL_PLATFORM !== undefined) return work();
  process.env.EGL_PLATFORM = 'surfaceless';
  try {
    return await work();
  } finally {
    delete process.env.EGL_PLATFORM;
  }
}
