import assert from 'node:assert/strict';
import { type Backend, finishAsync, Matrix } from '../../../src/algebra/index.ts';
import { breadthFirst } from '../../../src/algorithms/index.ts';
import { Gpu, GpuBackend, sharedGpu } from '../../../src/gpu/index.ts';
import { type BackendChoice, onBackend } from '../../../src/query/procedures/algorithms/index.ts';
import { Fixture } from '../../algorithms/fixture.ts';

const HUGE = 1e12;
const UNAVAILABLE = { code: 'BACKEND_UNAVAILABLE' };
const line = Matrix.from(
  20,
  20,
  Array.from({ length: 19 }, (_, node) => [node, node + 1]),
);

/** A real device on the software adapter, which says that it is hardware. */
async function passingForHardware(): Promise<Gpu> {
  const gpu = await Gpu.open();
  return Object.assign(gpu, { adapter: { ...gpu.adapter, software: false } });
}

/** Runs a search, doing `midway` after its first wait on a GPU; gives the notes and warnings. */
async function search(choice: BackendChoice, steps: number, gpu: Gpu, midway?: () => void) {
  const said: string[] = [];
  const say = (text: string) => said.push(text);
  function* program(backend: Backend) {
    yield* backend.pause();
    if (backend instanceof GpuBackend) midway?.();
    return yield* breadthFirst(backend, line, 0);
  }
  const source = async () => ({
    GpuBackend,
    mayHaveHardware: () => true,
    sharedGpu: async () => gpu,
  });
  const context = { canAwait: true, note: say, warn: say };
  const depths = await finishAsync(onBackend(context, { choice, steps, program }, source));
  assert.deepEqual([...depths], [...Array(20).keys()]);
  return said.join('; ');
}

const CHECKS: Record<string, () => Promise<void>> = {
  async 'auto passes over a software adapter'() {
    assert.equal(await search('auto', HUGE, await sharedGpu()), 'backend cpu');
  },
  async 'auto takes hardware for much work only'() {
    const gpu = await passingForHardware();
    assert.equal(await search('auto', 1000, gpu), 'backend cpu');
    assert.match(await search('auto', HUGE, gpu), /^backend webgpu/);
    gpu.close();
  },
  async 'auto survives a lost device'() {
    const gpu = await passingForHardware();
    const said = await search('auto', HUGE, gpu, () => gpu.device.destroy());
    assert.match(said, /was lost.*The CPU did the work instead.; backend cpu$/s);
  },
  async 'webgpu reports a lost device, and the next call gets a new one'() {
    const gpu = await sharedGpu();
    await assert.rejects(
      search('webgpu', 1, gpu, () => gpu.device.destroy()),
      UNAVAILABLE,
    );
    assert.match(await search('webgpu', 1, await sharedGpu()), /^backend webgpu/);
  },
  async 'an error on the device gives no result'() {
    const gpu = await Gpu.open();
    const tooLarge = () => gpu.device.createBuffer({ size: 2 ** 50, usage: 128 });
    await assert.rejects(search('webgpu', 1, gpu, tooLarge), /The GPU failed/);
  },
  async 'what the device cannot hold is refused'() {
    const gpu = await Gpu.open({ bindingWords: 300 });
    assert.throws(() => new GpuBackend(gpu).vector(301, 'real'), UNAVAILABLE);
    gpu.close();
    const vast = new Fixture(2, [[0, 1, 1e200]]);
    await assert.rejects(
      vast.call('sssp', { source: 0, weight: 'w', backend: 'webgpu' }),
      /1e\+200/,
    );
  },
  async 'a negative cycle is found'() {
    const graph = new Fixture(2, [
      [0, 1, 1],
      [1, 0, -2],
    ]);
    const call = graph.call('sssp', { source: 0, weight: 'w', backend: 'webgpu' });
    await assert.rejects(call, /cycle of negative weight/);
  },
  async 'runs that overlap keep apart, while matrices come and go'() {
    const lengths = Array.from({ length: 40 }, (_, at) => at + 1);
    const lines = lengths.map((length) => {
      const edges = Array.from({ length }, (_, node) => [node, node + 1] as const);
      return new Fixture(0, edges);
    });
    for (let round = 0; round < 2; round++) {
      const calls = lines.map((graph) => graph.call('bfs', { source: 0, backend: 'webgpu' }));
      const deepest = (await Promise.all(calls)).map((rows) => rows.at(-1)?.depth);
      assert.deepEqual(deepest, lengths);
    }
  },
};

for (const [name, check] of Object.entries(CHECKS)) {
  await check();
  console.log(name);
}
