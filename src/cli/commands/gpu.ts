import { finishAsync, Matrix, plusTimes } from '../../algebra/index.ts';
import { toOrreryError } from '../../core/index.ts';
import { type Gpu, GpuBackend, sharedGpu } from '../../gpu/index.ts';
import { defineCommand } from '../command.ts';

/** An adapter can be listed and still be unable to compile or run a shader. */
async function computesRight(gpu: Gpu): Promise<boolean> {
  const backend = new GpuBackend(gpu);
  try {
    const product = backend.vector(1, 'real');
    const row = Matrix.from(1, 2, [
      [0, 0, 2],
      [0, 1, 3],
    ]);
    backend.mxv(product, plusTimes, row, backend.load(Float64Array.of(5, 7), 'real'));
    return (await finishAsync(backend.read(product)))[0] === 2 * 5 + 3 * 7;
  } finally {
    backend.release();
  }
}

async function status() {
  try {
    const gpu = await sharedGpu();
    if (!(await computesRight(gpu))) throw new Error('A test shader gave a wrong result');
    const { name, description, software } = gpu.adapter;
    return {
      available: true,
      adapter: name,
      description,
      software,
      max_binding_bytes: 4 * gpu.limits.bindingWords,
      auto: software ? 'cpu' : 'webgpu for large graphs',
    };
  } catch (error) {
    return { available: false, reason: toOrreryError(error).message, auto: 'cpu' };
  }
}

export default defineCommand({
  details: "It runs a test shader, and says what {backend: 'auto'} chooses on this machine.",
  arguments: [{ name: 'ACTION', description: 'What to do', choices: ['status'] }],
  examples: ['orrery gpu status', 'orrery gpu status --json'],
  async run({ out }) {
    out.report(await status());
  },
});
